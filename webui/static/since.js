// A phone keeps a tab for weeks. Coming back to it is a visit too, and must not show the old page.
const AWAY_MS = 30 * 60_000;
let hiddenAt = Date.now();
document.addEventListener("visibilitychange", () => {
  if (document.hidden) hiddenAt = Date.now();
  else if (Date.now() - hiddenAt > AWAY_MS) location.reload();
});
