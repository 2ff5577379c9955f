// What the page shows. A screen is { heading, content, strip, dock }, and a button names its action in data-do.

import { currentVisit, isFinished, rowsOf, serviceOf } from "./day.js";
import { button, format, h, hhmm, icon, lineBadge, words } from "./dom.js";
import { nextLeg, wayRows } from "./legs.js";
import { sideOfStreet, smallMap } from "./map.js";
import { wayTo } from "./way.js";

const DUE_BEFORE = 120;
const DUE_AFTER = 300;
const DAY = 24 * 3600;
const OVERTIME = 3 * 3600;

/** Without a connection, the phone may still hold an earlier day's route. The server would refuse its taps. */
const isOver = (visit, now) => now > Math.max(DAY, visit.end + OVERTIME);
const isItsDay = (visit, now) => now >= 0 && !isOver(visit, now);

const span = ({ start, end }) => `${hhmm(start)}–${hhmm(end)}`;
const heading = (over, title, under) => [h("p", {}, over), h("h1", { tabindex: -1 }, title), under && h("p", { class: "timing" }, under)];

export function longDate(day) {
  const options = { weekday: "long", day: "numeric", month: "long", timeZone: "UTC" };
  return new Date(day.date).toLocaleDateString(document.documentElement.lang, options);
}

export function messageScreen(title, text, ...more) {
  return { heading: heading(gettext("In the street"), title), content: [h("p", { class: "message" }, text), ...more] };
}

export function controllerLinks(controllers) {
  return controllers.map(({ id, name }) => h("a", { class: "big", href: `?controller=${id}` }, icon("user"), name));
}

export function wayBackScreen(day, now) {
  const missed = day.visits.filter((visit) => !isFinished(visit));
  const title = missed.length ? gettext("Back to the office") : gettext("That is all for today");
  const left = h("p", { class: "message" }, gettext("These visits were neither made nor skipped:"));
  return {
    heading: heading(longDate(day), title),
    content: [wayRows(day, wayTo(day), now, day.visits.length > 0 && isItsDay(day.visits.at(-1), now)), missed.length > 0 && left, ...missed.map(visitRow)],
    dock: [button("menu", gettext("See the day's route"))],
  };
}

export function visitScreen(day, visit, now) {
  const position = { number: day.visits.indexOf(visit) + 1, count: day.visits.length };
  const date = !isItsDay(visit, now) && longDate(day);
  const over = [date, format(gettext("Visit %(number)s of %(count)s"), position), span(visit)];
  const title = [visit.stop_name, visit.stop_code && h("small", {}, ` ${visit.stop_code}`)].filter(Boolean);
  const screen = visit.status === "planned" ? onTheWay(day, visit, now) : atTheStop(day, visit, now);
  const following = day.visits.slice(position.number).find((other) => !isFinished(other));
  const next = visit.status === "started" && nextLeg(wayTo(day, following), now);
  return { ...screen, heading: [heading(over.filter(Boolean).join(" · "), title, timing(visit, now)), next] };
}

/** Where to stand, and which other stops to watch from there. */
function whereToStand(day, visit) {
  const bearing = day.guide?.bearings[visit.stop_id];
  const others = visit.nearby ?? [];
  const side = sideOfStreet(visit.expected.filter((run) => !run.nearby), bearing);
  const also = others.length > 0 && format(gettext("Also watch %(stops)s, in sight from there."), { stops: others.map(({ name }) => name).join(", ") });
  return [
    (side || also) && h("p", { class: "message" }, [side, also].filter(Boolean).join(" ")),
    visit.lat !== undefined && smallMap({ lat: visit.lat, lon: visit.lon }, { others, bearing }),
  ];
}

function lookFor(visit) {
  return (visit.look_for ?? []).map(complaintNotice);
}

function complaintNotice({ title, look_for: advice, line, time, vehicle }) {
  const facts = [
    line && format(gettext("Line %(line)s"), { line }),
    time,
    vehicle && format(gettext("Vehicle %(vehicle)s"), { vehicle }),
  ].filter(Boolean);
  const about = format(gettext("Complaint: %(title)s"), { title });
  return h("div", { class: "notice notice-warning" }, words([about, ...facts].join(" · "), advice));
}

function timing(visit, now) {
  if (visit.status === "skipped") return gettext("Skipped");
  if (visit.status === "made") {
    if (visit.left === null) return pgettext("visit", "Made");
    return format(gettext("You were here %(times)s"), { times: span({ start: visit.arrived, end: visit.left }) });
  }
  if (now < 0) return gettext("You can start it on the day");
  if (isOver(visit, now)) return gettext("This day is over. Connect to fetch your next route");
  const minutes = Math.ceil(((visit.status === "started" ? visit.end : visit.start) - now) / 60);
  if (visit.status === "started") {
    return minutes > 0 ? format(gettext("Stay %(minutes)s min more"), { minutes }) : gettext("Time to move on");
  }
  return minutes > 0 && minutes <= 90
    ? format(gettext("Starts in %(minutes)s min"), { minutes })
    : format(gettext("Be there at %(time)s"), { time: hhmm(visit.start) });
}

function onTheWay(day, visit, now) {
  const count = visit.expected.length;
  const lines = [...new Map(visit.expected.map(({ line }) => [line.id, line])).values()];
  const due = format(ngettext("Count buses: %(count)s is due", "Count buses: %(count)s are due", count), { count });
  const stay = h("div", { class: "leg" }, h("time", {}, hhmm(visit.start)), icon("eye"), words(due, lines.map(lineBadge)));
  const open = day.visits.find(({ status }) => status === "started");
  const backToOpen = open && format(gettext("First end the visit to %(stop)s"), { stop: open.stop_name });
  const start = button("start", gettext("Start the visit"), "big-primary", { disabled: !isItsDay(visit, now) });
  return {
    content: [wayRows(day, wayTo(day, visit), now, visit === currentVisit(day) && isItsDay(visit, now)), stay, lookFor(visit), whereToStand(day, visit)],
    dock: open ? [button("current", backToOpen)] : [button("ask-skip", gettext("Skip")), start],
  };
}

function atTheStop(day, visit, now) {
  const isOpen = visit.status === "started";
  const rows = visit.status === "skipped" ? [] : rowsOf(visit).map((row, index) => runRow(visit, row, index, now));
  const nothingDue = isOpen && !rows.length && h("p", { class: "message" }, gettext("No bus is due during this visit."));
  if (isOpen) {
    const notHere = !visit.buses.length && visit.lastTaps.length > 0;
    return {
      content: [lookFor(visit), nothingDue, ...rows, whereToStand(day, visit)], // the buses first: the screen is small
      strip: notHere && [h("span", {}, gettext("Visit started")), button("step-back", gettext("Undo"))],
      dock: [
        button("end", gettext("End the visit"), now >= visit.end ? "big-primary" : ""),
        button("other-bus", [icon("plus"), gettext("Bus not on the list")]),
      ],
    };
  }
  const canGoBack = visit.lastTaps.length > 0 && !day.visits.some(({ status }) => status === "started");
  const goBack = visit.status === "made" ? gettext("I am still here") : gettext("Undo the skip");
  return {
    content: [visit.url && h("a", { class: "big big-quiet", href: visit.url }, gettext("Correct times on the sheet")), ...rows],
    dock: [canGoBack && button("step-back", goBack), button("current", gettext("Next step"), "big-primary")],
  };
}

function runRow(visit, { run, bus }, index, now) {
  const service = run ?? serviceOf(visit, bus);
  const due = run ? (run.exact && !run.estimated ? "" : "≈") + hhmm(run.time) : "+";
  const isDue = run && !bus && run.time - DUE_BEFORE <= now && now <= run.time + DUE_AFTER;
  const attributes = bus
    ? { class: "run is-seen", "data-do": "details", "data-bus": bus.key }
    : { class: isDue ? "run is-due" : "run", "data-do": "passed", "data-run": index, disabled: visit.status !== "started" };
  return h(
    "button",
    { type: "button", ...attributes },
    h("time", {}, due),
    " ",
    lineBadge(service?.line ?? { name: "?" }),
    " ",
    words(service ? service.headsign : gettext("Unknown line"), bus ? summary(bus) : run.nearby && format(gettext("At the nearby stop %(name)s"), run.nearby)),
    h("span", { class: "mark" }, icon(bus ? "edit" : "check")),
  );
}

function summary(bus) {
  const facts = [
    bus.did_not_stop && gettext("did not stop"),
    bus.left_early && gettext("left too soon"),
    bus.turned_short && gettext("turned short"),
    bus.vehicle,
  ].filter(Boolean);
  const time = hhmm(bus.time);
  return facts.length ? [time, ...facts].join(" · ") : format(gettext("Passed at %(time)s"), { time });
}

export function visitRow(visit) {
  const names = { started: gettext("Under way"), made: pgettext("visit", "Made"), skipped: gettext("Skipped") };
  const state = { made: "is-seen", started: "is-due" }[visit.status] ?? "";
  const attributes = { type: "button", class: `run ${state}`, "data-do": "open", "data-visit": visit.id };
  return h("button", attributes, h("time", {}, hhmm(visit.start)), " ", words(visit.stop_name, names[visit.status]));
}

export function serviceRow({ line, headsign, stop }, index) {
  const attributes = { type: "button", class: "run", "data-do": "choose-line", "data-service": index };
  return h("button", attributes, lineBadge(line), " ", words(headsign, stop && gettext("At a nearby stop")));
}
