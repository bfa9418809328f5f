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

// Today keeps itself fresh while it is looked at. It is morphed, so focus and open forms stay as they are.
function refresh() {
  if (!document.hidden && !document.querySelector(".htmx-request")) {
    document.getElementById("refresher")?.dispatchEvent(new Event("refresh"));
  }
}
setInterval(refresh, 20_000);
document.addEventListener("visibilitychange", refresh);
window.addEventListener("online", refresh);

// A proxy's error page would leave nothing to swap in, so it counts as no reply.
const unreachable = document.getElementById("unreachable");
document.addEventListener("htmx:error", () => (unreachable.hidden = false));
document.addEventListener("htmx:after:request", (event) => {
  const { response, text } = event.detail.ctx;
  unreachable.hidden = response.headers.has("HX-Redirect") || text.includes('<main id="main"');
  if (!unreachable.hidden) event.preventDefault();
});

// The button that was pressed is gone with the old page, so focus goes to what came of it.
document.addEventListener("htmx:after:swap", (event) => {
  if (event.detail.ctx.request.method === "POST" && document.activeElement === document.body) {
    document.querySelector("[data-outcome]")?.focus({ preventScroll: true });
  }
});

// Browsers allow a worker only over HTTPS and on localhost.
navigator.serviceWorker?.register(`${root}service-worker.js`).catch(() => {});
