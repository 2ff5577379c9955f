// The map beside the form. A click picks a stop, and the place in hand stands out.

import { boundsOf, canvas, drawLine, drawStop, isStop, sizeByZoom } from "../features.js";
import { addNetwork, createMap, fetchJson, fit } from "../map.js";

const STREET_ZOOM = 15.5;

/** Resolves to a function that shows a {stop, line}. `onPick` is given the id of a stop that is clicked. */
export async function createPicker(element, onPick) {
  const { features } = await fetchJson(element.dataset.url);
  const byId = (some) => new Map(some.map((feature) => [feature.properties.id, feature]));
  const stops = byId(features.filter(isStop));
  const lines = byId(features.filter((feature) => !isStop(feature)));
  const map = createMap(element, { renderer: canvas() });
  const dots = [...stops].map(([id, stop]) => drawStop(map, stop, "plain").unbindPopup().on("click", () => onPick(id)));
  fit(map, boundsOf(dots));
  sizeByZoom(map, dots);
  await addNetwork(map, features);
  element.dataset.drawn = dots.length;

  let shown = [];
  return (place) => {
    for (const layer of shown) layer.remove();
    const line = lines.has(place.line) && drawLine(map, lines.get(place.line), 4).unbindPopup().bringToBack();
    const stop = stops.has(place.stop) && drawStop(map, stops.get(place.stop), "chosen").unbindPopup();
    shown = [line, stop].filter(Boolean);
    // A large marker must not take the clicks meant for the stop over the road.
    for (const layer of shown) layer.options.interactive = false;
    if (stop) map.setView(stop.getLatLng(), Math.max(map.getZoom(), STREET_ZOOM), { animate: false });
    else if (line) fit(map, line.getBounds());
  };
}
