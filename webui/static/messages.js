import { ask, repeat } from "./poll.js";

// Show the answer at the device, or how a sending ended, as soon as there is one.
const shown = document.getElementById("follow").dataset.state;
repeat(async () => {
  if ((await ask("/api/messages")).state !== shown) location.reload();
}, 1000);
