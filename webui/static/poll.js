// Asking the device again and again. Short requests survive a sleeping phone and a lost signal,
// and hold none of the server's threads between them.

export function repeat(task, everyMs, onTrouble = () => {}) {
  const again = async () => {
    if (!document.hidden) await task().catch(onTrouble);
    setTimeout(again, everyMs);
  };
  again();
}

export async function ask(url, options = {}, limitMs = 4000) {
  const limit = new AbortController();
  setTimeout(() => limit.abort(), limitMs);
  const response = await fetch(url, { ...options, signal: limit.signal });
  if (response.status === 401 || response.status === 404) location.reload();
  if (!response.ok) throw new Error(`HTTP ${response.status}`, { cause: response.status });
  return response.json();
}

// Writing the same words again would make a screen reader repeat them.
export function write(element, words) {
  if (element && element.textContent !== String(words)) element.textContent = words;
}

export function showPicture(everyMs) {
  const shown = document.getElementById("picture");
  repeat(async () => {
    await new Promise((settled) => {
      shown.onload = shown.onerror = (event) => {
        shown.hidden = event.type === "error";
        settled();
      };
      setTimeout(settled, 4000);
      shown.src = `${shown.dataset.source}?at=${Date.now()}`;
    });
  }, everyMs);
}

// Scripts hold no words. Each is given its own by the page, in the page's language.
export const LOST = document.body.dataset.lost;
