const figure = document.querySelector("#figure svg");
const button = document.getElementById("pause");

function toggle() {
  const paused = figure.animationsPaused();
  paused ? figure.unpauseAnimations() : figure.pauseAnimations();
  button.textContent = paused ? "Pause the figure" : "Play the figure";
}

button.hidden = false;
button.addEventListener("click", toggle);
if (matchMedia("(prefers-reduced-motion: reduce)").matches) toggle();
