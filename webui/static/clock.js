// This phone's own time and time zone.
document.getElementById("seconds")?.addEventListener("submit", (event) => {
  event.target.elements.seconds.value = Math.round(Date.now() / 1000);
});

const form = document.getElementById("own-zone");
const own = Intl.DateTimeFormat().resolvedOptions().timeZone;
if (own && own !== form.dataset.zone) {
  form.elements.zone.value = own;
  form.elements.zone.textContent = form.elements.zone.textContent.replace("{zone}", own.replaceAll("_", " "));
  form.hidden = false;
}
