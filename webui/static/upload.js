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
  const files = [...form.recording.files];
  const megabytes = Math.ceil(files.reduce((bytes, file) => bytes + file.size, 0) / 1e6);
  if (megabytes > form.dataset.limitMb) {
    const advice = files.length > 1 ? "Send fewer at once." : "Film at a lower quality.";
    return settle(`That is ${megabytes} MB, which is too large. ${advice}`);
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
