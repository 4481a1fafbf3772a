import { ask, repeat } from "./poll.js";

// The device is out of reach while it changes its network. Say so, and then show how that ended.
const follow = document.getElementById("follow");
const [lost, gone] = ["lost", "gone"].map((id) => document.getElementById(id));
const BACK_WITHIN_MS = 120_000;
let heard = Date.now();

function showSilence(silentMs) {
  gone.hidden = silentMs < BACK_WITHIN_MS;
  lost.hidden = !silentMs || !gone.hidden;
}

repeat(async () => {
  const { state } = await ask("/api/wifi");
  if (state !== follow.dataset.state) location.replace(follow.dataset.next);
  heard = Date.now();
  showSilence(0);
}, 1000, () => showSilence(Date.now() - heard));
