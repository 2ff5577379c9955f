// The map beside the list of stops: every stop, with those of a search picked out.

import { boundsOf, canvas, drawStop, isStop, linkRows, pageData, reportFailure, sizeByZoom } from "./features.js";
import { addNetwork, createMap, fetchJson, fit } from "./map.js";

const element = document.getElementById("map");
const found = new Set(pageData("found"));
const isFound = (feature) => found.has(feature.properties.id);

try {
  const { features } = await fetchJson(element.dataset.url);
  const stops = [...features.filter(isStop), ...pageData("retired").features];
  const map = createMap(element, { renderer: canvas() });
  const others = stops.filter((feature) => !isFound(feature)).map((feature) => drawStop(map, feature, "faint"));
  const picked = stops.filter(isFound).map((feature) => drawStop(map, feature, "found"));
  fit(map, boundsOf(picked.length ? picked : others));
  sizeByZoom(map, others);
  linkRows(map, [...others, ...picked]);
  await addNetwork(map, features);
  element.dataset.drawn = stops.length;
} catch (error) {
  reportFailure(element);
  throw error;
}
