import { ask, repeat, write } from "./poll.js";

// A page that was left open must show trouble too.
async function show() {
  const { notice } = await ask("/api/status");
  write(document.getElementById("notice-words"), notice ?? "");
  document.getElementById("notice").hidden = !notice;
}

setTimeout(() => repeat(show, 5000), 5000);
