import { ask, repeat, write } from "./poll.js";

// A page that was left open must show trouble too. The question after a fall comes while the
// result is being read.
async function show() {
  const { notice, notice_shown, state } = await ask("/api/status");
  if (state === "checking" && location.pathname.startsWith("/results/")) location.assign("/live");
  write(document.getElementById("notice-words"), notice ?? "");
  document.querySelector("#notice [name=shown]").value = notice_shown;
  document.getElementById("notice").hidden = !notice;
}

setTimeout(() => repeat(show, 5000), 5000);
