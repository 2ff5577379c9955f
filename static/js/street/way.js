// How to get to a visit from where the controller really is: the planned legs, or else the guide's alternatives.

const MOST_ALTERNATIVES = 3;
const GRACE = 60; // seconds by which a planned leg may have begun, and still be followed
const EARLY_START = 1800; // seconds before their route by which a controller may have set out

const isSameRun = (leg, report) => leg.run?.trip_id === report.trip_id && leg.run?.trip_start === report.trip_start;
const placeOf = (visit) => ({ id: visit.stop_id, name: visit.stop_name, lat: visit.lat, lon: visit.lon });
export const nameOf = (place) => (place.id === null ? gettext("the office") : place.name);

/**
 * The way to `visit`, or back to the office without one: { previous, from, goal, legs, alternatives }.
 * `alternatives` is null while the planned `legs` hold. Otherwise each is a list of legs, and `legs` come after it.
 */
export function wayTo(day, visit) {
  const before = day.visits.slice(0, visit ? day.visits.indexOf(visit) : undefined);
  const previous = before.findLast(({ status }) => status !== "skipped");
  const skipped = before.slice(before.indexOf(previous) + 1);
  const all = visit ? visit.legs : day.wayBack;
  const replanned = all.findLast((leg) => leg.unplanned);
  const planned = all.slice(all.indexOf(replanned) + 1);
  const set = { previous, goal: visit ? placeOf(visit) : (all.at(-1)?.target ?? officeOf(day)) };

  const report = lastReport(previous, [...skipped, visit]);
  const isInThePlan = replanned && (!report || report.time <= replanned.end);
  if (isInThePlan || (!report && !skipped.length)) return { ...set, from: planned[0]?.origin, legs: planned, alternatives: null };

  const here = report ?? { stop: previous?.stop_id ?? null, time: previous?.left ?? previous?.end ?? day.steps[0].start };
  const from = placesOf(day).find(({ id }) => id === here.stop) ?? officeOf(day);
  const canFollow = (leg) => leg.origin.id === here.stop && leg.start >= here.time - GRACE && !(leg.run && isSameRun(leg, here));
  if (planned.some(canFollow)) return { ...set, from, legs: planned.slice(planned.findIndex(canFollow)), alternatives: null };

  // Between the parts of a split shift, the way leads through the office.
  const atOffice = planned.findIndex((leg) => leg.target.id === null);
  const rest = atOffice >= 0 && here.stop !== null ? planned.slice(atOffice + 1) : [];
  const target = rest.length ? null : set.goal.id;
  return { ...set, from, legs: rest, alternatives: here.stop === target ? null : alternatives(day, here, target) };
}

/** Where they last said that they were, since leaving the previous visit. On the way back, that visit holds the taps. */
function lastReport(previous, visits) {
  if (previous && previous.status !== "made") return undefined;
  const reports = [previous, ...visits].flatMap((visit) => visit?.whereabouts ?? []);
  return reports.filter(({ time }) => time >= (previous?.left ?? 0)).sort((a, b) => a.time - b.time).at(-1);
}

/** { stop, time }: no wait on the way to `visit` can have begun sooner. A missed bus did pass, and nobody watches in a pause. */
export function lastKnown(day, visit, now) {
  const { previous } = wayTo(day, visit);
  const left = previous?.left ? { stop: previous.stop_id, time: previous.left } : { time: Math.max(0, day.steps[0].start - EARLY_START) };
  const missed = day.visits.flatMap(({ whereabouts }) => whereabouts).filter(({ kind }) => kind === "missed");
  const resumed = [...(day.breaks ?? []).map(({ end }) => end), ...day.steps.slice(1).filter(({ origin }) => origin?.id === null).map(({ start }) => start)];
  return [left, ...missed, ...resumed.filter((time) => time <= now).map((time) => ({ time }))].sort((a, b) => a.time - b.time).at(-1);
}

function alternatives(day, here, target) {
  const held = (day.guide?.ways ?? []).filter((way) => way.origin === here.stop && way.target === target);
  const journeys = held.map(({ legs }) => legs);
  const riding = journeys.filter((legs) => {
    const ride = legs.find((leg) => leg.run);
    return ride && legs[0].start >= here.time && !isSameRun(ride, here);
  });
  const onFoot = journeys.find((legs) => legs.every((leg) => !leg.run));
  const later = onFoot && here.time - onFoot[0].start;
  const walking = onFoot ? [onFoot.map((leg) => ({ ...leg, start: leg.start + later, end: leg.end + later }))] : [];
  return [...riding, ...walking].sort((a, b) => a.at(-1).end - b.at(-1).end).slice(0, MOST_ALTERNATIVES);
}

const legsOf = (day) => [...day.steps.filter(({ origin }) => origin), ...(day.guide?.ways ?? []).flatMap(({ legs }) => legs)];
const placesOf = (day) => [...day.visits.map(placeOf), ...legsOf(day).flatMap((leg) => [leg.origin, leg.target])];
const officeOf = (day) => placesOf(day).find(({ id }) => id === null) ?? { id: null };

/** The places at which a controller on this way may be, each once, beginning with where they were last known to be. */
export function placesOnTheWay(day, visit) {
  const way = wayTo(day, visit);
  const legs = [...(visit ? visit.legs : day.wayBack), ...(way.alternatives ?? []).flat()];
  const places = [way.from, way.previous && placeOf(way.previous), ...legs.flatMap((leg) => [leg.origin, leg.target]), way.goal];
  return places.filter(Boolean).filter((place, index, list) => list.findIndex(({ id }) => id === place.id) === index);
}
