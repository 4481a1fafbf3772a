const figure = document.querySelector("#figure svg");
const button = document.getElementById("pause");
const pause = button.textContent;

function toggle() {
  const paused = figure.animationsPaused();
  paused ? figure.unpauseAnimations() : figure.pauseAnimations();
  button.textContent = paused ? pause : button.dataset.play;
}

button.hidden = false;
button.addEventListener("click", toggle);
if (matchMedia("(prefers-reduced-motion: reduce)").matches) toggle();
