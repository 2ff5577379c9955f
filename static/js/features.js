// Lines and stops on a map, from the site's GeoJSON, and the rows of a list that point at them.

import { link, popup, text } from "./map.js";

const INK = "#12263a";
const ACCENT = "#0f766e";
const STOP_STYLES = {
  faint: { radius: 3, weight: 1, color: "#5d6c7b", fillColor: "#fff" },
  plain: { radius: 4, weight: 1.5, color: INK, fillColor: "#fff" },
  found: { radius: 5.5, weight: 1.5, color: "#fff", fillColor: ACCENT },
  chosen: { radius: 10, weight: 3, color: "#fff", fillColor: INK },
};

export const isStop = (feature) => feature.geometry.type === "Point";
export const pageData = (id) => JSON.parse(document.getElementById(id).textContent);
export const boundsOf = (layers) => L.featureGroup(layers).getBounds();

/** A renderer for thousands of shapes, on which small ones are still easy to hit. */
export const canvas = () => L.canvas({ tolerance: 5, padding: 0.5 });

export function drawLine(map, feature, weight = 3) {
  const { name, long_name: longName, colour, url } = feature.properties;
  const parts = L.GeoJSON.coordsToLatLngs(feature.geometry.coordinates, 1);
  const layer = L.polyline(parts, { color: visible(colour), weight, opacity: 0.85 });
  layer.bindTooltip(() => text(name), { sticky: true });
  layer.bindPopup(() => popup(link(name, url), longName !== name && longName));
  return Object.assign(layer.addTo(map), { feature });
}

export function drawStop(map, feature, style) {
  const { name, code, id, url } = feature.properties;
  const [lon, lat] = feature.geometry.coordinates;
  const layer = L.circleMarker([lat, lon], { ...STOP_STYLES[style], fillOpacity: 1 });
  layer.bindTooltip(() => text(name), { direction: "top" });
  layer.bindPopup(() => popup(link(name, url), code || id));
  return Object.assign(layer.addTo(map), { feature });
}

/** Shrinks stops as the map zooms out, where at full size they would bury the lines. */
export function sizeByZoom(map, stops) {
  const sizes = stops.map(({ options }) => [options.radius, options.weight]);
  const resize = () => {
    const scale = Math.min(Math.max((map.getZoom() - 9) / 5, 0.3), 1.3);
    stops.forEach((stop, at) => stop.setStyle({ radius: sizes[at][0] * scale, weight: sizes[at][1] * scale }));
  };
  map.on("zoomend", resize);
  resize();
}

/** Picks a layer out while the pointer or the keyboard is on the row whose data-feature is its id. */
export function linkRows(map, layers) {
  const byId = new Map(layers.map((layer) => [layer.feature.properties.id, layer]));
  const halo = L.layerGroup().addTo(map);
  for (const row of document.querySelectorAll("[data-feature]")) {
    const layer = byId.get(row.dataset.feature);
    if (!layer) continue;
    const show = () => emphasis(layer).reduce((group, shape) => group.addLayer(shape), halo.clearLayers());
    for (const event of ["pointerenter", "focusin"]) row.addEventListener(event, show);
    for (const event of ["pointerleave", "focusout"]) row.addEventListener(event, () => halo.clearLayers());
  }
}

/** Says in the map's place that its data did not come. */
export function reportFailure(element) {
  element.replaceWith(text(gettext("The map could not be loaded. Reload the page to try again."), "p", "notice"));
}

function emphasis(layer) {
  if (isStop(layer.feature)) {
    return [L.circleMarker(layer.getLatLng(), { ...STOP_STYLES.chosen, fillOpacity: 1, interactive: false })];
  }
  const stroke = (color, weight) => L.polyline(layer.getLatLngs(), { color, weight, interactive: false });
  return [stroke("#fff", 11), stroke(layer.options.color, 6)];
}

/** Feeds often colour a line white, or not at all, and that would vanish on the map. */
function visible(colour) {
  const channels = colour.match(/[0-9a-f]{2}/gi)?.map((hex) => parseInt(hex, 16));
  return channels && Math.min(...channels) < 200 ? colour : ACCENT;
}
