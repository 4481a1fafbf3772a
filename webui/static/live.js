import { LOST, ask, repeat, showPicture, write } from "./poll.js";

const byId = (id) => document.getElementById(id);
const message = byId("message");

function showKnee(knee, share) {
  const known = share !== null;
  knee.querySelector(".fill").style.height = `${Math.min(100, 50 * share)}%`;
  knee.classList.toggle("low", known && share < 1);
  write(knee.querySelector("b"), known ? (share < 1 ? knee.dataset.low : "✓") : "");
}

function show(status) {
  // The server knows where to go next.
  if (!status.in_test || status.view_id !== message.dataset.view) return location.replace("/live");
  const testing = status.state === "testing";
  write(message, status.message.replace(/([.?]) /g, "$1\n")); // A line for each sentence.
  const checking = status.state === "checking";
  const preparing = ["position", "practice"].includes(status.state);
  message.classList.toggle("ready", preparing && status.ready);
  message.classList.toggle("counting", status.state === "countdown");
  message.classList.toggle("calm", !preparing && !checking && !status.advising);
  byId("stop").hidden = checking;
  document.querySelector(".picture").hidden = checking;
  byId("answer").hidden = !checking;
  byId("numbers").hidden = !testing;
  if (!testing) return;
  const left = status.seconds_left;
  write(byId("count"), status.count ?? 0);
  write(byId("gone"), status.seconds_gone);
  write(byId("left"), `${Math.floor(left / 60)}:${String(left % 60).padStart(2, "0")}`);
  document.querySelectorAll(".knee").forEach((knee, side) => showKnee(knee, status.knees[side]));
}

repeat(async () => show(await ask("/api/status")), 250, () => write(message, LOST));
showPicture(120);
