import { write } from "./poll.js";

// The form works without this script. With it, a long upload shows its progress, and a failure
// keeps the chosen files. The page's history keeps the failure and the answers, for a reload.
const form = document.getElementById("upload");
const [bar, button, note] = ["progress", "button", "#sending"].map((part) => form.querySelector(part));
const failure = document.getElementById("failure");
const ANSWERS = ["person", "test", "day"];

function showSending(sending) {
  write(note, sending ? form.dataset.sending : "");
  bar.hidden = !sending;
  button.disabled = sending;
}

function showFailure(words) {
  write(failure.querySelector("#failure-words"), words);
  failure.hidden = false;
  failure.focus();
  failure.scrollIntoView();
}

function fail(words) {
  const answers = ANSWERS.map((name) => [name, form.elements[name].value]);
  history.replaceState({ words, answers }, "");
  showSending(false);
  showFailure(words);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const files = [...form.recording.files];
  const megabytes = Math.ceil(files.reduce((bytes, file) => bytes + file.size, 0) / 1e6);
  if (megabytes > form.dataset.limitMb) {
    const words = files.length > 1 ? form.dataset.tooMany : form.dataset.tooLarge;
    return fail(words.replace("{size}", megabytes));
  }
  const request = new XMLHttpRequest();
  request.open("POST", form.action);
  request.responseType = "document";
  request.upload.onprogress = ({ loaded, total }) => (bar.value = loaded / total);
  request.onerror = () => fail(form.dataset.lost);
  request.onload = () => {
    if (request.status === 200) return location.assign(request.responseURL);
    const told = (parts) => [...(request.response?.querySelectorAll(parts) ?? [])].map((one) => one.textContent);
    fail(told(".mistake").join(" ") || told("h1, h1 + p").join(". ") || form.dataset.failed);
  };
  history.replaceState(null, "");
  failure.hidden = true;
  showSending(true);
  request.send(new FormData(form));
});

addEventListener("pageshow", () => showSending(false));
if (history.state) {
  history.scrollRestoration = "manual";
  for (const [name, value] of history.state.answers) {
    for (const field of form.querySelectorAll(`[name=${name}]`)) {
      if (field.type === "radio") field.checked = field.value === value;
      else field.value = value;
    }
  }
  showFailure(history.state.words);
}
