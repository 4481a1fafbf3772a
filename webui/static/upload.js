import { write } from "./poll.js";

// The form works without this script. With it, a long upload shows its progress.
const form = document.getElementById("upload");
const [bar, button, note] = ["progress", "button", "#sending"].map((part) => form.querySelector(part));

function settle(words, sending = false) {
  write(note, words);
  bar.hidden = !sending;
  button.disabled = sending;
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  const megabytes = Math.ceil(form.recording.files[0].size / 1e6);
  if (megabytes > form.dataset.limitMb) {
    return settle(`That file is ${megabytes} MB, which is too large. Film at a lower quality.`);
  }
  const request = new XMLHttpRequest();
  request.open("POST", form.action);
  request.responseType = "document";
  request.upload.onprogress = ({ loaded, total }) => (bar.value = loaded / total);
  request.onerror = () => settle("It did not arrive. Check the Wi-Fi, and send it again.");
  request.onload = () => {
    if (request.status === 200) return location.assign(request.responseURL);
    settle(request.response?.querySelector(".mistake, h1")?.textContent ?? "Please try again.");
  };
  settle("Sending. Keep this page open.", true);
  request.send(new FormData(form));
});
