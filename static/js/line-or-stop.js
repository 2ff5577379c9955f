// The map on the page of one line, or of one stop.

import { boundsOf, canvas, drawLine, drawStop, isStop, linkRows, pageData, sizeByZoom } from "./features.js";
import { addNetwork, createMap, fit } from "./map.js";

const element = document.getElementById("map");
const { features } = pageData("features");
const isChosen = (feature) => feature.properties.id === element.dataset.stop;

const map = createMap(element, { renderer: canvas() });
const lines = features.filter((feature) => !isStop(feature)).map((feature) => drawLine(map, feature, 4));
const stops = features.filter(isStop).map((feature) => drawStop(map, feature, isChosen(feature) ? "chosen" : "plain"));
const chosen = stops.find((stop) => isChosen(stop.feature));

if (chosen) map.setView(chosen.getLatLng(), 16, { animate: false });
else fit(map, boundsOf([...lines, ...stops]));
sizeByZoom(map, stops.filter((stop) => stop !== chosen));
linkRows(map, stops);
await addNetwork(map);
element.dataset.drawn = features.length;
