// How one step of a route looks on the map.

import { text } from "../map.js";

export const isSmallScreen = () => window.matchMedia("(width < 40rem)").matches;

const PATHS = {
  ride: { weight: 4 },
  walk: { weight: 3, dashArray: "4 7" },
};

/** The layers of a step, the one that answers the pointer last. `row` is the step's line in the timeline. */
export function drawStep({ geometry, properties }, row) {
  const colour = `colour-${row.closest(".timeline").dataset.colour}`;
  if (properties.kind === "visit") return [visitMarker(geometry, properties, row, colour)];
  if (properties.kind === "break") return [breakMarker(geometry, row, colour)];
  const points = L.GeoJSON.coordsToLatLngs(geometry.coordinates);
  const style = PATHS[properties.kind];
  return [
    L.polyline(points, { className: "route-casing", color: "#fff", weight: style.weight + 3, interactive: false }),
    L.polyline(points, { className: `route-path route-${properties.kind} ${colour}`, ...style }),
  ];
}

function visitMarker(geometry, { minutes, stop_name: stop, controller }, row, colour) {
  const label = row.querySelector(".step-mark").textContent;
  // The area follows the stay, between what a label needs and what would hide the neighbours.
  const size = Math.round(Math.min(44, Math.max(25, 6.2 * Math.sqrt(minutes))) * (isSmallScreen() ? 0.72 : 1));
  const icon = L.divIcon({
    className: `visit-marker ${colour} ${isSmallScreen() ? "visit-marker-small" : ""}`,
    html: text(label),
    iconSize: [size, size],
    popupAnchor: [0, -size / 2],
  });
  const title = `${label} ${stop} (${controller})`;
  return L.marker(L.GeoJSON.coordsToLatLng(geometry.coordinates), { icon, title, riseOnHover: true });
}

/** A small ring at a stop that is watched from a visit. It comes out from under the visit's marker on zooming in. */
export function drawNearby({ geometry, properties }, row) {
  const className = `nearby-marker colour-${row.closest(".timeline").dataset.colour}`;
  const ring = L.circleMarker(L.GeoJSON.coordsToLatLng(geometry.coordinates), { className, radius: 6, weight: 3 });
  return ring.bindTooltip(() => text(properties.stop_name), { direction: "top" });
}

function breakMarker(geometry, row, colour) {
  const html = row.querySelector(".step-mark svg").cloneNode(true);
  const icon = L.divIcon({ className: `break-marker ${colour}`, html, iconSize: [22, 22] });
  const title = row.querySelector(".step-title").textContent;
  return L.marker(L.GeoJSON.coordsToLatLng(geometry.coordinates), { icon, title, riseOnHover: true });
}
