// The office on a map. For a planner, the marker and the form's coordinates follow each other.

import { addNetwork, createMap, fit, officeMarker } from "./map.js";

const element = document.getElementById("map");
const form = document.getElementById("office");
const map = createMap(element);
const marker = officeMarker([0, 0], { draggable: Boolean(form), autoPan: true });

function place(latText = "", lonText = "") {
  const [lat, lon] = [latText, lonText].map((typed) => (typed.trim() ? Number(typed.replace(",", ".")) : NaN));
  return Math.abs(lat) <= 90 && Math.abs(lon) <= 180 ? L.latLng(lat, lon) : null;
}

function show(latLng) {
  marker.setLatLng(latLng).addTo(map);
  document.getElementById("moved").textContent = gettext("The new place is not saved yet.");
}

function choose(latLng) {
  form.elements.lat.value = latLng.lat.toFixed(6);
  form.elements.lon.value = latLng.wrap().lng.toFixed(6);
  show(latLng);
}

function followTyping() {
  const typed = place(form.elements.lat.value, form.elements.lon.value);
  if (!typed) return;
  show(typed);
  map.panInside(typed, { padding: [40, 40] });
}

/** Map services copy a place as "44.49, 11.34". */
function splitPair(event) {
  const pair = event.clipboardData.getData("text").match(/^\s*(-?\d+\.\d+)[,;\s]+(-?\d+\.\d+)\s*$/);
  if (!pair) return;
  event.preventDefault();
  [, form.elements.lat.value, form.elements.lon.value] = pair;
  followTyping();
}

const start = form
  ? place(form.elements.lat.value, form.elements.lon.value)
  : place(element.dataset.lat, element.dataset.lon);
if (start) marker.setLatLng(start).addTo(map);

const bounds = (await addNetwork(map)).getBounds();
fit(map, start ? bounds.extend(start) : bounds);

if (form) {
  map.on("click", (event) => choose(event.latlng));
  marker.on("dragend", () => choose(marker.getLatLng()));
  form.elements.lat.addEventListener("paste", splitPair);
  for (const input of [form.elements.lat, form.elements.lon]) input.addEventListener("change", followTyping);
}
element.dataset.drawn = "";
