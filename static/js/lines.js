// The map beside the list of lines: those found in their colours, over the rest. Retired ones are dotted.

import { boundsOf, canvas, drawLine, linkRows, pageData, reportFailure } from "./features.js";
import { addNetwork, createMap, fetchJson, fit } from "./map.js";

const element = document.getElementById("map");
const found = new Set(pageData("found"));

try {
  const { features } = await fetchJson(element.dataset.url);
  const map = createMap(element, { renderer: canvas() });
  const shown = features.filter((feature) => found.has(feature.properties.id));
  const retired = pageData("retired").features;
  const lines = [
    ...retired.map((feature) => drawLine(map, feature, 2).setStyle({ dashArray: "2 6" })),
    ...shown.map((feature) => drawLine(map, feature, shown.length > 60 ? 1.75 : 3)),
  ];
  fit(map, boundsOf(lines));
  linkRows(map, lines);
  if (shown.length < features.length) {
    const network = await addNetwork(map);
    if (!lines.length) fit(map, network.getBounds());
  }
  element.dataset.drawn = lines.length;
} catch (error) {
  reportFailure(element);
  throw error;
}
