import { LOST, ask, write } from "./poll.js";

const panel = document.getElementById("replay");
panel?.addEventListener("toggle", load, { once: true });

// Two minutes of landmarks are a long answer for a busy Pi, or a weak signal.
function load() {
  const note = panel.querySelector("[role=status]");
  ask(panel.dataset.url, {}, 30000).then(
    (replay) => {
      write(note, "");
      play(replay);
    },
    () => {
      write(note, LOST);
      setTimeout(load, 2000);
    },
  );
}

// The scale and shift that keep nearly all of the movement inside the canvas.
function fit(frames, canvas) {
  const numbers = frames.filter(Boolean).flat(2);
  const [xs, ys] = [0, 1].map((axis) => {
    const sorted = Float32Array.from(numbers.filter((_, index) => index % 2 === axis)).sort();
    return [0.002, 0.998].map((share) => sorted[Math.floor(share * sorted.length)]);
  });
  const scale = 0.8 * Math.min(canvas.width / (xs[1] - xs[0]), canvas.height / (ys[1] - ys[0]));
  return (x, y) => [
    canvas.width / 2 + scale * (x - (xs[0] + xs[1]) / 2),
    canvas.height / 2 + scale * (y - (ys[0] + ys[1]) / 2),
  ];
}

function draw(canvas, place, frame) {
  const pen = canvas.getContext("2d");
  const colour = (name) => getComputedStyle(canvas).getPropertyValue(name);
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.lineCap = pen.lineJoin = "round";
  frame?.forEach((line, index) => {
    const isHead = index === frame.length - 1;
    pen.strokeStyle = colour(index === 0 ? "--second" : "--accent");
    pen.lineWidth = isHead ? 46 : 12;
    pen.beginPath();
    for (let at = 0; at < line.length; at += 2) pen.lineTo(...place(line[at] + at / 99, line[at + 1]));
    pen.stroke();
  });
}

function play({ times, frames }) {
  const [canvas, slider, clock, button] = ["canvas", "input", "output", "button"].map((tag) =>
    panel.querySelector(tag),
  );
  const place = fit(frames, canvas);
  const resume = button.textContent;
  let startedMs = null;
  slider.max = times.at(-1);

  const show = () => {
    const index = times.findIndex((time) => time >= slider.valueAsNumber);
    draw(canvas, place, frames.at(index));
    clock.textContent = Math.floor(slider.valueAsNumber);
  };
  const run = (playing) => {
    if (playing && slider.valueAsNumber >= times.at(-1) - 0.1) slider.value = 0;
    startedMs = playing ? performance.now() - 1000 * slider.valueAsNumber : null;
    button.textContent = playing ? button.dataset.pause : resume;
    clock.setAttribute("aria-live", playing ? "off" : "polite");
    tick();
  };
  const tick = () => {
    if (startedMs === null) return;
    slider.value = (performance.now() - startedMs) / 1000;
    show();
    slider.valueAsNumber < times.at(-1) - 0.01 ? requestAnimationFrame(tick) : run(false);
  };

  button.disabled = false; // Until now, a tap would have been lost.
  button.addEventListener("click", () => run(startedMs === null));
  slider.addEventListener("input", () => {
    run(false);
    show();
  });
  show();
}
