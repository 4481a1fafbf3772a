import { LOST, ask, repeat, write } from "./poll.js";

const bar = document.querySelector("progress");
const note = document.getElementById("waiting");
const usual = note.textContent;

repeat(async () => {
  const upload = await ask(bar.dataset.url);
  if (upload.done > bar.dataset.done) location.reload();
  bar.value = upload.progress;
  write(note, upload.paused ? note.dataset.paused : usual);
}, 700, () => write(note, LOST));
