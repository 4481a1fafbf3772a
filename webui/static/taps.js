// The Back button can bring a page out of the browser's memory. A tap on it then is no repeat.
addEventListener("pageshow", ({ persisted }) => {
  if (!persisted) return;
  for (const key of document.querySelectorAll("[name=once]")) key.value += "+";
});
