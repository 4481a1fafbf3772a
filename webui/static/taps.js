// The Back button can bring a page out of the browser's memory. A tap on one of its lone buttons is
// then no repeat. A form that still holds what was typed into it is one.
addEventListener("pageshow", ({ persisted }) => {
  if (!persisted) return;
  for (const key of document.querySelectorAll("form.covered [name=once]")) key.value += "+";
});
