// Lets the server suggest a time zone and currency for a new home.
const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
const root = new URL("..", document.currentScript.src).pathname;
document.cookie = `whenabouts_zone=${encodeURIComponent(zone)}; path=${root}; samesite=lax`;

// An element with data-when="kind=a kind=b" shows only while its form's `kind` is one of those.
function showWhatApplies() {
  for (const element of document.querySelectorAll("[data-when]")) {
    const inputs = element.closest("form").elements;
    const conditions = element.dataset.when.split(" ").map((condition) => condition.split("="));
    element.hidden = !conditions.some(([name, value]) => inputs[name].value === value);
  }
}
document.addEventListener("change", showWhatApplies);
window.addEventListener("pageshow", showWhatApplies);
showWhatApplies();
