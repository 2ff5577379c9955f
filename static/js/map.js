// Maps for every page. The page includes parts/map_head.html, which loads Leaflet and carries the settings.
// Leaflet reads a string as HTML, so names and notes reach it only as nodes, through popup() and text().

const settings = document.querySelector('meta[name="map"]');
const NETWORK_STYLE = { color: "#bcc7d1", weight: 1.4, opacity: 0.9 };

/** A map in `element`, over the site's tiles if it has any. */
export function createMap(element, options = {}) {
  L.Control.Zoom.mergeOptions({ zoomInTitle: gettext("Zoom in"), zoomOutTitle: gettext("Zoom out") });
  const map = L.map(element, { zoomSnap: 0.25, zoomDelta: 1, minZoom: 2, maxZoom: 19, ...options });
  map.setView([30, 0], 2);
  map.on("popupopen", ({ popup }) => {
    popup.getElement().querySelector(".leaflet-popup-close-button")?.setAttribute("aria-label", gettext("Close"));
  });
  map.attributionControl.setPrefix(false);
  L.control.scale({ imperial: false }).addTo(map);
  // Tiles wait for the caller's own view, so that none is fetched for the whole world first.
  if (settings.content) queueMicrotask(() => tiles().addTo(map));
  return map;
}

function tiles() {
  return L.tileLayer(settings.content, {
    attribution: settings.dataset.attribution,
    maxZoom: 19,
    // OpenStreetMap refuses requests without a Referer. The origin alone does not tell which page is open.
    referrerPolicy: "origin",
  });
}

export async function fetchJson(url) {
  const response = await fetch(url, { headers: { Accept: "application/json" } });
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  return response.json();
}

/**
 * Draws every line faintly beneath the rest, from `features` if the page has fetched them already.
 * Resolves to the layer, which is empty if the network is not to be had.
 */
export async function addNetwork(map, features) {
  const url = settings.dataset.network;
  map.createPane("network").style.zIndex = 250;
  const layer = L.geoJSON(null, {
    pane: "network",
    renderer: L.canvas({ pane: "network", padding: 0.5 }),
    interactive: false,
    filter: (feature) => feature.geometry?.type.endsWith("LineString"),
    style: NETWORK_STYLE,
  }).addTo(map);
  try {
    if (features || url) layer.addData(features ?? (await fetchJson(url)));
  } catch (error) {
    console.warn("The map has no network beneath it.", error);
  }
  return layer;
}

/** Shows all of `bounds`, if there is anything in them. */
export function fit(map, bounds, options = {}) {
  if (bounds.isValid()) map.fitBounds(bounds, { padding: [28, 28], maxZoom: 16, animate: false, ...options });
}

export function officeMarker(latLng, options = {}) {
  const icon = L.divIcon({ className: "office-marker", iconSize: [30, 30] });
  return L.marker(latLng, { icon, title: gettext("Office"), ...options });
}

/** An element that holds `content` (strings and nodes), with strings kept as text. */
export function text(content, tag = "span", className = "") {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...[content].flat());
  return element;
}

export function link(label, href) {
  return Object.assign(text(label, "a"), { href });
}

/** The content of a pop-up: a title and one paragraph for each row that is not empty. */
export function popup(title, ...rows) {
  return text([text(title, "div", "popup-title"), ...rows.filter(Boolean).map((row) => text(row, "p"))], "div");
}
