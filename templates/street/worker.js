{% load static %}// Keeps a copy of the street page, which holds nobody's data, so that it opens without a connection.

const CACHE = "street/1";
const PAGE = "{% url 'street' %}";
const FILES = [
  "{% url 'javascript-catalog' %}",
  "{% static 'css/base.css' %}",
  "{% static 'css/components.css' %}",
  "{% static 'css/forms.css' %}",
  "{% static 'css/street.css' %}",
  "{% static 'img/favicon.svg' %}",
  "{% static 'img/icons.svg' %}",
  "{% static 'js/site.js' %}",
  "{% static 'js/street/clock.js' %}",
  "{% static 'js/street/day.js' %}",
  "{% static 'js/street/details.js' %}",
  "{% static 'js/street/dom.js' %}",
  "{% static 'js/street/ending.js' %}",
  "{% static 'js/street/legs.js' %}",
  "{% static 'js/street/map.js' %}",
  "{% static 'js/street/page.js' %}",
  "{% static 'js/street/practice.js' %}",
  "{% static 'js/street/screens.js' %}",
  "{% static 'js/street/store.js' %}",
  "{% static 'js/street/sync.js' %}",
  "{% static 'js/street/waiting.js' %}",
  "{% static 'js/street/way.js' %}",
  "{% static 'vendor/inter/inter-latin-wght-normal.woff2' %}",
  "{% static 'vendor/inter/inter-latin-ext-wght-normal.woff2' %}",
];
const PATIENCE = 3000;

// Once the page has come from the copy, its files do too: on a weak signal each would wait its turn to time out.
let pageWasCopy = false;

async function fetchAndKeep(path, request = path) {
  const response = await fetch(request);
  if (response.status >= 500) throw new Error(`${path}: ${response.status}`);
  if (response.ok && !response.redirected) await (await caches.open(CACHE)).put(path, response.clone());
  return response;
}

async function answer(path, request) {
  const copy = await caches.match(path, { cacheName: CACHE, ignoreVary: true });
  if (!copy) return fetchAndKeep(path, request);
  if (path !== PAGE && pageWasCopy) return copy;
  const late = new Promise((resolve) => setTimeout(resolve, PATIENCE, copy));
  const response = await Promise.race([fetchAndKeep(path, request).catch(() => copy), late]);
  if (path === PAGE) pageWasCopy = response === copy;
  return response;
}

self.addEventListener("install", (event) => {
  event.waitUntil(Promise.all([PAGE, ...FILES].map((path) => fetchAndKeep(path))).then(() => self.skipWaiting()));
});

self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

self.addEventListener("fetch", (event) => {
  const { origin, pathname } = new URL(event.request.url);
  const isKept = origin === self.location.origin && (pathname === PAGE || FILES.includes(pathname));
  if (isKept && event.request.method === "GET") event.respondWith(answer(pathname, event.request));
});
