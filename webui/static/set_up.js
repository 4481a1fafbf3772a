import { LOST, ask, repeat, showPicture, write } from "./poll.js";

// The camera runs only while this page keeps asking for it.
const guidance = document.getElementById("guidance");
const request = { method: "POST", headers: { "X-CSRF-Token": guidance.dataset.csrf } };

function show(words, ready = false) {
  write(guidance, words);
  guidance.classList.toggle("ready", ready);
}

repeat(async () => {
  const status = await ask(guidance.dataset.url, request);
  if (status.in_test) location.assign("/live");
  else if (status.state === "set_up") show(status.message, status.ready);
}, 600, ({ cause }) => show(cause === 403 ? guidance.dataset.inUse : LOST));
showPicture(120);
