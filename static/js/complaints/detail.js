// The small map of a complaint's place.

import { boundsOf, canvas, drawLine, drawStop, isStop, pageData } from "../features.js";
import { addNetwork, createMap, fit } from "../map.js";

const element = document.getElementById("map");
const { features } = pageData("features");
const map = createMap(element, { renderer: canvas(), scrollWheelZoom: false });
const lines = features.filter((feature) => !isStop(feature)).map((line) => drawLine(map, line, 4));
const stops = features.filter(isStop).map((stop) => drawStop(map, stop, "chosen"));
fit(map, boundsOf(stops.length ? stops : lines), { maxZoom: 15 });
await addNetwork(map);
element.dataset.drawn = features.length;
