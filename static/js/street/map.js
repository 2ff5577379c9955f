// Small maps that need no connection: the places are drawn from their positions, over tiles where those can be had.

import { format, h, icon, svg } from "./dom.js";

const [WIDTH, HEIGHT, MARGIN, TILE] = [336, 132, 30, 256];
const CLOSEST_ZOOM = 17;
const CLEAR_WIDTH = 216; // the link to navigate lies over the rest

function pixels({ lat, lon }, zoom) {
  const size = TILE * 2 ** zoom;
  return [size * (lon / 360 + 0.5), size * (0.5 - Math.asinh(Math.tan((lat * Math.PI) / 180)) / (2 * Math.PI))];
}

/** The closest zoom that shows all the places, and the world's pixel at the map's top left corner. */
function frame(places) {
  for (let zoom = CLOSEST_ZOOM; ; zoom -= 1) {
    const [xs, ys] = [0, 1].map((axis) => places.map((place) => pixels(place, zoom)[axis]));
    const [left, right, top, bottom] = [Math.min(...xs), Math.max(...xs), Math.min(...ys), Math.max(...ys)];
    if (zoom === 1 || (right - left <= CLEAR_WIDTH - 2 * MARGIN && bottom - top <= HEIGHT - 2 * MARGIN)) {
      return { zoom, x: Math.round((left + right - CLEAR_WIDTH) / 2), y: Math.round((top + bottom - HEIGHT) / 2) };
    }
  }
}

function tiles({ zoom, x, y }) {
  const address = document.body.dataset.tiles;
  const images = [];
  for (let column = Math.floor(x / TILE); address && navigator.onLine && column * TILE < x + WIDTH; column += 1) {
    for (let row = Math.floor(y / TILE); row * TILE < y + HEIGHT; row += 1) {
      const values = { s: "a", r: "", z: zoom, x: column, y: row };
      const href = address.replace(/\{(\w)\}/g, (_field, name) => values[name]);
      images.push(svg("image", { href, x: column * TILE - x, y: row * TILE - y, width: TILE, height: TILE }));
    }
  }
  return images;
}

/** A map of `goal`, with an arrow for the way that buses leave it, the walk `from` a place, and any `others`. */
export function smallMap(goal, { from, others = [], bearing } = {}) {
  const view = frame([goal, from, ...others].filter(Boolean));
  const at = (place) => pixels(place, view.zoom).map((value, axis) => Math.round(value - (axis ? view.y : view.x)));
  const dot = (place, style, r) => svg("circle", { class: style, cx: at(place)[0], cy: at(place)[1], r });
  const arrow = { class: "map-arrow", d: "M0 -30l8 12h-5v10h-6v-10h-5z", transform: `translate(${at(goal)}) rotate(${bearing})` };
  const ground = tiles(view);
  const drawing = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": gettext("Map, with north at the top") },
    ground,
    from && [svg("path", { class: "map-walk", d: `M${at(from)}L${at(goal)}` }), dot(from, "map-other", 5)],
    others.map((place) => dot(place, "map-other", 6)),
    bearing !== undefined && svg("path", arrow),
    dot(goal, "map-goal", 8),
    svg("text", { x: WIDTH - 6, y: 16, "text-anchor": "end" }, gettext("North ↑")),
    ground.length > 0 && svg("text", { class: "map-credit", x: 4, y: HEIGHT - 4 }, document.body.dataset.tileCredit),
  );
  return h("div", { class: "small-map" }, drawing, navigationLink(goal));
}

/** Opens the phone's own maps. iPhones do not know `geo:` addresses. */
export function navigationLink({ lat, lon }) {
  const isApple = /iPhone|iPad|Macintosh/.test(navigator.userAgent);
  const href = isApple ? `https://maps.apple.com/?daddr=${lat},${lon}` : `geo:${lat},${lon}?q=${lat},${lon}`;
  return h("a", { class: "navigate", href, target: isApple && "_blank", rel: "noreferrer" }, icon("map"), gettext("Navigate"));
}

/** Which side of the street to stand on, told by where its buses go, since that holds on either side of the road. */
export function sideOfStreet(runs, bearing) {
  const points = [
    ...[gettext("north"), gettext("north-east"), gettext("east"), gettext("south-east")],
    ...[gettext("south"), gettext("south-west"), gettext("west"), gettext("north-west")],
  ];
  const places = [...new Set(runs.map(({ headsign }) => headsign).filter(Boolean))].slice(0, 2).join(", ");
  const heading = bearing !== undefined && points[Math.round(bearing / 45) % 8];
  if (!heading) return places && format(gettext("Stand on the side for buses towards %(places)s."), { places });
  if (!places) return format(gettext("Stand on the side where buses head %(heading)s."), { heading });
  return format(gettext("Stand on the side where buses head %(heading)s, towards %(places)s."), { heading, places });
}
