// Stops on the two sides of a street would hide each other's markers, so crowded markers step aside a little.

const ROUNDS = 25;
const FURTHEST = 26; // pixels from the true place
const OVERLAP = 2;

/** Nudges `markers` clear of each other and of `anchor`, which stays put. It holds until the zoom changes. */
export function spread(map, markers, anchor) {
  const discs = [anchor, ...markers].map((marker) => {
    const home = map.project(marker.getLatLng());
    return { marker, home, at: home, radius: marker.getIcon().options.iconSize[0] / 2, fixed: marker === anchor };
  });
  const pairs = discs.flatMap((one, index) =>
    discs
      .slice(index + 1)
      .filter((other) => one.home.distanceTo(other.home) < one.radius + other.radius + 2 * FURTHEST)
      .map((other) => [one, other]),
  );
  for (let round = 0; round < ROUNDS; round++) pairs.forEach(separate);

  for (const { marker, home, at, radius } of discs) {
    const { x, y } = at.subtract(home).round();
    marker.getElement().style.translate = `${x}px ${y}px`;
    marker.getIcon().options.popupAnchor = [x, y - radius];
  }
}

function separate([one, other], index) {
  const distance = one.at.distanceTo(other.at);
  const lacking = one.radius + other.radius - OVERLAP - distance;
  if (lacking <= 0) return;
  const away = distance ? other.at.subtract(one.at).divideBy(distance) : L.point(Math.cos(index), Math.sin(index));
  move(one, away.multiplyBy(-lacking / 2));
  move(other, away.multiplyBy(lacking / 2));
}

function move(disc, by) {
  if (disc.fixed) return;
  const offset = disc.at.add(by).subtract(disc.home);
  disc.at = disc.home.add(offset.multiplyBy(Math.min(1, FURTHEST / Math.hypot(offset.x, offset.y))));
}
