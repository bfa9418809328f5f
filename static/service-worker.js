// Shows a page of our own when the server can't be reached. No plan is ever kept: an old one would mislead.
const CACHE = "whenabouts";
const KEPT = [
  "offline", "static/icon.svg", "static/app.js", "static/vendor/htmx.min.js",
  "static/css/base.css", "static/css/forms.css", "static/css/plan.css",
].map((path) => new URL(path, location).href);

addEventListener("install", (event) => {
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(KEPT)).then(() => skipWaiting()));
});

addEventListener("fetch", (event) => {
  const { request } = event;
  const standIn = request.mode === "navigate" ? KEPT[0] : request.url;
  if (request.method === "GET" && KEPT.includes(standIn)) {
    event.respondWith(fetch(request).catch(() => caches.match(standIn)));
  }
});
