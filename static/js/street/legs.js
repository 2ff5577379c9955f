// The walks and rides of a way, and the alternatives to them.

import { button, format, h, hhmm, icon, lineBadge, words } from "./dom.js";
import { navigationLink, sideOfStreet, smallMap } from "./map.js";
import { nameOf } from "./way.js";

const MISSABLE_BEFORE = 180; // a bus may leave early, or be seen leaving from afar

/** The rows of a whole way. `canReport` is true for the way that the controller is on now. */
export function wayRows(day, way, now, canReport) {
  const rows = (legs, withMaps) =>
    legs.flatMap((leg, index) => [offDuty(day, leg), ...legRows(day, leg, legs[index + 1], { now, withMaps, canReport })]);
  const planned = withBreaks(day, way, rows);
  const elsewhere = canReport && button("ask-where", gettext("I am somewhere else"), "big-quiet");
  if (!way.alternatives) return [...planned, elsewhere];

  const from = h("p", { class: "message" }, h("b", {}, format(gettext("Ways on from %(place)s"), { place: nameOf(way.from) })));
  const none = gettext("The phone holds no way on from here. With a connection it gets a new route.");
  const options = way.alternatives.map((legs, index) => {
    const arrival = format(gettext("Arrives at %(time)s"), { time: hhmm(legs.at(-1).end) });
    return h("section", { class: "alternative" }, h("h2", {}, arrival), rows(legs, index === 0));
  });
  const without = !options.length && h("div", { class: "message" }, h("p", {}, none), way.goal.lat && navigationLink(way.goal));
  return [from, ...options, without, ...planned, elsewhere];
}

/** The hours between the parts of a split shift, before the leg that leaves the office again. */
function offDuty(day, leg) {
  const back = day.steps[day.steps.indexOf(leg) - 1];
  if (leg.origin.id !== null || back?.target?.id !== null || back.unplanned) return null;
  const text = words(gettext("Off duty"), format(gettext("Leave the office again at %(time)s"), { time: hhmm(leg.start) }));
  return h("div", { class: "leg" }, h("time", {}, hhmm(back.end)), icon("clock"), text);
}

function withBreaks(day, way, rows) {
  const [since, until] = [way.previous?.end ?? 0, way.legs.at(-1)?.end ?? 0];
  const next = day.visits.find(({ start }) => start >= Math.max(since, until));
  const rest = day.breaks?.find(({ start, end }) => start >= since && end <= (next?.start ?? Infinity));
  if (!rest) return rows(way.legs, true);
  const text = words(gettext("Break"), format(gettext("Until %(time)s, at %(place)s"), { time: hhmm(rest.end), place: nameOf(rest.stop) }));
  const [before, after] = [true, false].map((first) => way.legs.filter(({ start }) => start < rest.start === first));
  return [...rows(before, true), h("div", { class: "leg" }, h("time", {}, hhmm(rest.start)), icon("clock"), text), ...rows(after, true)];
}

function legRows(day, leg, next, { now, withMaps, canReport }) {
  const values = { from: nameOf(leg.origin), to: nameOf(leg.target), time: hhmm(leg.end) };
  const state = now >= leg.end ? "is-past" : now >= leg.start ? "is-due" : "";
  const row = (symbol, text) => h("div", { class: `leg ${state}` }, h("time", {}, hhmm(leg.start)), icon(symbol), text);
  if (!leg.run) {
    const minutes = format(gettext("%(minutes)s min"), { minutes: Math.max(1, Math.round((leg.end - leg.start) / 60)) });
    const bearing = day.guide?.bearings[leg.target.id];
    const side = leg.target.id !== null && sideOfStreet(next?.run ? [next.run] : [], bearing);
    const text = words(format(gettext("Walk to %(to)s"), values), [minutes, side].filter(Boolean).join(" · "));
    return [row("walk", text), withMaps ? smallMap(leg.target, { from: leg.origin, bearing }) : navigationLink(leg.target)];
  }
  const text = words(
    [lineBadge(leg.run.line), " ", format(gettext("towards %(headsign)s"), leg.run)],
    format(gettext("Board at %(from)s. Get off at %(to)s at %(time)s."), values),
  );
  const ride = { "data-ride": JSON.stringify({ stop: leg.origin.id, name: leg.origin.name, start: leg.start, run: leg.run }) };
  const missed = button("missed", gettext("I missed it"), "", ride);
  const noShow = button("no-show", gettext("My bus did not come"), "", { ...ride, disabled: now < leg.start });
  return [row("bus", text), canReport && now >= leg.start - MISSABLE_BEFORE && h("div", { class: "pair" }, missed, noShow)];
}

/** What follows the visit under way, with the time left until the controller must set off. */
export function nextLeg(way, now) {
  const whole = way.alternatives?.[0] ?? way.legs;
  const legs = whole.slice(0, whole.findIndex(({ target }) => target.id === null) + 1 || undefined); // a split shift pauses there
  const [first, ride] = [legs[0], legs.find(({ run }) => run)];
  if (!first) return null;
  const walk = !first.run && format(gettext("Walk to %(to)s at %(time)s"), { to: nameOf(first.target), time: hhmm(first.start) });
  const bus = ride && [lineBadge(ride.run.line), " ", format(gettext("%(time)s towards %(headsign)s"), { ...ride.run, time: hhmm(ride.start) })];
  const left = (ride ?? first).start - now;
  const count = left > 0 ? format(gettext("in %(minutes)s min"), { minutes: Math.ceil(left / 60) }) : gettext("now");
  const text = ride ? words(bus, walk || gettext("Your next bus, from this stop")) : words(walk);
  return h("div", { class: `next-leg ${first.start - now <= 120 ? "is-due" : ""}` }, text, h("b", { class: "countdown" }, count));
}
