// The street page: turns presses into queued taps, and draws the day from what the phone keeps.

import * as clock from "./clock.js";
import { currentVisit, playDay, secondsInto, serviceOf } from "./day.js";
import { openDetails } from "./details.js";
import { ask, button, format, h, hhmm, icon, show } from "./dom.js";
import { askHowItEnded } from "./ending.js";
import { practiceState } from "./practice.js";
import { controllerLinks, longDate, messageScreen, serviceRow, visitRow, visitScreen, wayBackScreen } from "./screens.js";
import { enqueue, forget, isPractice, keepState, keptState, newKey, queue, unsent } from "./store.js";
import { csrfToken, synchronise } from "./sync.js";
import { askAboutTheWait } from "./waiting.js";
import { lastKnown, nameOf, placesOnTheWay } from "./way.js";

const SYNC_EVERY = 30_000;
const DRAW_EVERY = 5000;
const DOUBLE_TAP = 600;
const REPLAN_SYNC_EVERY = 2000;
const REPLAN_PATIENCE = 45_000;

const part = (id) => document.getElementById(id);

let state, day, visit; // as last drawn
let opened = null; // the id of a visit picked from the route
let subject = null; // { visit, key } of what a dialog is about
let last = null; // { label, tap }, to undo
let connection = "connecting";
let warning = ""; // about the phone itself
let routeChanged = false;
let resting = null; // a timer, while the buttons at the bottom ignore presses
let syncing = null;
let awaited = null; // { version, until }, while the server plans the rest of the route again

/** Queues a tap, and returns it. Nothing shows as done unless the phone has kept it. */
function record(at, kind, label, values = {}) {
  let tap;
  try {
    tap = { key: newKey(), visit: at.id, kind, ...clock.stamp(), ...values };
    const time = hhmm(secondsInto(day, Date.parse(tap.at)));
    enqueue({ user: state.user, label: `${time}, ${at.stop_name}: ${label}`, tap });
  } catch (error) {
    window.alert(gettext("The phone could not keep this tap. Write it on paper."));
    throw error;
  }
  if (kind !== "amend") last = kind === "undo" ? null : { label, tap, visit: at };
  if ("stop" in values && kind !== "amend" && !isPractice) awaited = { version: day.version, until: Date.now() + REPLAN_PATIENCE };
  navigator.vibrate?.(30);
  draw();
  sync();
  return tap;
}

/** The next screen has another button under the same finger, so the bottom of the page rests for a moment. */
function rest() {
  clearTimeout(resting);
  resting = setTimeout(() => {
    resting = null;
    draw();
  }, DOUBLE_TAP);
}

function moveOn(at, kind, label, values) {
  opened = null;
  rest();
  record(at, kind, label, values);
}

function undo(at, target) {
  rest();
  record(at, "undo", gettext("Undo"), { target });
}

const amend = ({ visit: at, key }, values) => record(at, "amend", gettext("Details of a bus"), { target: key, ...values });

function askLine() {
  show(part("services"), subject.visit.services.map(serviceRow));
  part("lines").showModal();
}

/** Says where the controller is. On the way back there is no next visit, so the last one holds the tap. */
function report(kind, label, values) {
  record(visit ?? day.visits.findLast(({ status }) => status !== "skipped") ?? day.visits.at(-1), kind, label, values);
  part("scroller").scrollTop = 0;
}

const rideValues = ({ stop, run }) => ({ stop, trip_id: run.trip_id, trip_start: run.trip_start });
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);

const actions = {
  menu: () => part("menu").showModal(),
  open: (data) => (opened = Number(data.visit)),
  current() {
    opened = null;
    rest();
  },
  start: () => moveOn(visit, "start", gettext("Visit started")),
  async end() {
    const at = visit;
    const values = await askHowItEnded(day, at, secondsInto(day, clock.now()));
    if (values) moveOn(at, "end", gettext("Visit ended"), values);
  },
  "ask-skip"() {
    // A visit that is skipped in advance says nothing of where the controller is now.
    subject = { visit, places: visit === currentVisit(day) ? placesOnTheWay(day, visit) : [] };
    show(part("skip-place"), subject.places.map((place, index) => h("option", { value: index }, capitalised(nameOf(place)))));
    part("skip-place").closest("label").hidden = !subject.places.length;
    part("skip-form").reset();
    part("skip").showModal();
  },
  missed: (data) => report("missed", gettext("Bus missed"), rideValues(JSON.parse(data.ride))),
  async "no-show"(data) {
    const ride = JSON.parse(data.ride);
    const now = secondsInto(day, clock.now());
    const wait = await askAboutTheWait(ride, lastKnown(day, visit, now), now);
    if (wait) report("no_show", gettext("Bus did not come"), { ...rideValues(ride), ...wait });
  },
  "ask-where"() {
    const row = (place) => button("here", capitalised(nameOf(place)), "", { "data-stop": JSON.stringify(place.id) });
    show(part("places"), placesOnTheWay(day, visit).map(row));
    part("where").showModal();
  },
  here: (data) => report("here", gettext("Place corrected"), { stop: JSON.parse(data.stop) }),
  async vehicle() {
    const about = { visit: last.visit, key: last.tap.key };
    const field = part("vehicle").querySelector("input");
    field.value = day.visits.flatMap(({ buses }) => buses).find(({ key }) => key === about.key)?.vehicle ?? "";
    const before = field.value;
    await ask("vehicle");
    if (field.value.trim() !== before) amend(about, { vehicle: field.value.trim() });
  },
  "step-back"() {
    const at = visit;
    for (const { key } of at.lastTaps) undo(at, key);
  },
  passed(data) {
    const { line, trip_id, trip_start, direction } = visit.expected[data.run];
    const label = format(gettext("Line %(name)s passed"), line);
    record(visit, "bus", label, { line: line.id, trip_id, trip_start, direction });
  },
  "other-bus"() {
    subject = { visit, key: record(visit, "bus", gettext("A bus passed")).key }; // its time first, its line after
    askLine();
  },
  "change-line": askLine,
  "choose-line"(data) {
    const { line, direction, stop = null } = subject.visit.services[data.service];
    amend(subject, { line: line.id, direction, stop });
  },
  details(data) {
    const bus = visit.buses.find(({ key }) => key === data.bus);
    const values = { line: serviceOf(visit, bus)?.line.name ?? "?", time: hhmm(bus.time) };
    const about = (subject = { visit, key: bus.key });
    openDetails(bus, format(gettext("Line %(line)s at %(time)s"), values), (changes) => amend(about, changes));
  },
  remove: () => undo(subject.visit, subject.key),
  undo: () => undo(last.visit, last.tap.key),
  dismiss: (data) => forget(data.key),
  "saw-change": () => (routeChanged = false),
};

const practiceLink = () => h("a", { class: "big", href: "?practice" }, gettext("Practise"));

function screen(now) {
  if (!state) {
    if (connection === "connecting") return messageScreen(gettext("Fetching your route"), "");
    return messageScreen(gettext("No route on this phone"), gettext("Connect and sign in to fetch yours."));
  }
  if (!state.controller) {
    const text = state.controllers.length
      ? gettext("Choose whose route to open. What you tap is recorded under your own account.")
      : gettext("Ask a planner to link it, on the Controllers page.");
    return messageScreen(gettext("Your account is not a controller's"), text, ...controllerLinks(state.controllers), practiceLink());
  }
  if (!day && state.off_today) return messageScreen(gettext("You are off today"), gettext("Your next route appears here once it is published."), practiceLink());
  if (!day) return messageScreen(gettext("No route yet"), gettext("It appears here once a planner publishes it."), practiceLink());
  return visit ? visitScreen(day, visit, now) : wayBackScreen(day, now);
}

function notices(now) {
  const notice = (tone, ...children) => h("div", { class: `notice notice-${tone}` }, ...children);
  const entries = queue();
  const count = entries.filter(({ user, refusal }) => user !== state?.user && !refusal).length;
  const foreign = ngettext(
    "%(count)s tap waits on this phone until its owner signs in here.",
    "%(count)s taps wait on this phone until their owner signs in here.",
    count,
  );
  const signIn = h("a", { class: "big", href: document.body.dataset.signIn }, gettext("Sign in"));
  const leave = h("a", { class: "big", href: location.pathname }, gettext("Leave"));
  const nextRoute = day && now < 0 && format(gettext("You are off today. This is your route for %(date)s."), { date: longDate(day) });
  return [
    isPractice && notice("warning", h("p", {}, gettext("Practice: a made-up route. Nothing is stored.")), leave),
    state?.off_today && nextRoute && notice("info", h("p", {}, nextRoute)),
    isAwaitingRoute() && connection === "online" && notice("info", h("p", {}, gettext("Planning the rest of your route…"))),
    connection === "signed-out" && notice("error", h("p", {}, gettext("Sign in again to send your taps. They are kept.")), signIn),
    routeChanged && notice("warning", h("p", {}, gettext("Your route has changed.")), button("saw-change", gettext("OK"))),
    count > 0 && notice("warning", h("p", {}, format(foreign, { count }))),
    warning && notice("warning", h("p", {}, warning)),
    ...entries
      .filter(({ user, refusal }) => user === state?.user && refusal)
      .map(({ label, refusal, tap }) => {
        const text = h("p", {}, h("b", {}, format(gettext("Not accepted: %(tap)s."), { tap: label })), " ", refusal);
        return notice("error", text, button("dismiss", gettext("OK"), "", { "data-key": tap.key }));
      }),
  ];
}

const isAwaitingRoute = () => awaited !== null && awaited.version === day?.version && Date.now() < awaited.until;

function drawConnection(count) {
  if (isPractice) return show(part("connection"), gettext("Practice"));
  const waiting = format(ngettext("%(count)s tap to send", "%(count)s taps to send", count), { count });
  const isOnline = connection === "online";
  const quiet = { online: gettext("All sent"), offline: gettext("No connection"), "signed-out": gettext("Signed out") };
  show(part("connection"), icon(isOnline && !count ? "check" : "refresh"), count ? waiting : quiet[connection]);
  part("connection").classList.toggle("is-waiting", count > 0 || (!isOnline && connection !== "connecting"));
  const question = gettext("Some taps are not sent. They stay on this phone until you sign in here again. Sign out?");
  if (count) part("sign-out").dataset.confirm = question;
  else delete part("sign-out").dataset.confirm;
}

function draw() {
  const before = { user: state?.user, day, visit };
  state = keptState();
  const taps = unsent(state?.user).map(({ tap }) => tap);
  day = state?.day && playDay(state.day, taps);
  visit = day && (day.visits.find(({ id }) => id === opened) ?? currentVisit(day));
  if (before.user !== state?.user || before.day?.date !== day?.date) {
    last = null;
    routeChanged = false;
    for (const dialog of document.querySelectorAll("dialog")) dialog.close();
  } else if (day && before.day.version !== day.version) {
    routeChanged ||= JSON.stringify(before.day.steps) !== JSON.stringify(day.steps);
  }

  const focused = document.activeElement;
  const now = day ? secondsInto(day, clock.now()) : 0;
  const { heading, content, strip, dock = [] } = screen(now);
  show(part("clock"), day && now >= 0 ? hhmm(now) : h("small", {}, "Stopcheck"));
  drawConnection(taps.length);
  show(part("heading"), heading);
  show(part("notices"), notices(now));
  show(part("content"), content);
  show(part("last"), last ? [h("span", {}, last.label), last.tap.kind === "bus" && button("vehicle", gettext("Vehicle")), button("undo", gettext("Undo"))] : strip);
  show(part("dock"), dock);
  for (const area of [part("dock"), ...part("last").querySelectorAll("button")]) area.inert = resting !== null;
  const name = state?.controller && h("p", { class: "message" }, state.controller.name);
  show(part("overview"), name, day?.visits.map(visitRow));
  if (before.visit?.id !== visit?.id || before.visit?.status !== visit?.status) {
    part("scroller").scrollTop = 0;
    part("content").querySelector(".run.is-due, .leg.is-due")?.scrollIntoView({ block: "center" });
  }
  // A keyboard or a screen reader would otherwise be left nowhere.
  if (!focused.isConnected || focused.closest("[inert]")) part("heading").querySelector("h1").focus();
}

/** One exchange at a time. A call during one asks for another after it. */
async function sync() {
  if (isPractice) return;
  if (syncing) return void (syncing.again = true);
  syncing = { again: true };
  while (syncing.again) {
    syncing.again = false;
    connection = await synchronise();
  }
  syncing = null;
  draw();
}

document.addEventListener("click", ({ target }) => {
  const pressed = target.closest("[data-do]");
  if (!pressed) return;
  const data = { ...pressed.dataset };
  pressed.closest("dialog")?.close();
  actions[data.do](data);
  draw();
});

part("skip-form").addEventListener("submit", (event) => {
  event.preventDefault();
  part("skip").close();
  const reason = [event.submitter?.value, event.target.elements.reason.value.trim()].filter(Boolean).join(". ");
  const place = subject.places[part("skip-place").value];
  moveOn(subject.visit, "skip", gettext("Visit skipped"), { reason, ...(place && { stop: place.id }) });
});

part("sign-out").addEventListener("submit", ({ target }) => (target.elements.csrfmiddlewaretoken.value = csrfToken()));

for (const name of ["online", "offline", "pageshow"]) window.addEventListener(name, sync);
for (const name of ["storage", "pageshow"]) window.addEventListener(name, draw);
document.addEventListener("visibilitychange", sync);
setInterval(sync, SYNC_EVERY);
setInterval(() => isAwaitingRoute() && sync(), REPLAN_SYNC_EVERY);
setInterval(draw, DRAW_EVERY);

function cannotKeepPage() {
  warning = gettext("This phone cannot reload the page without a connection. Taps are still kept.");
  draw();
}

if (navigator.serviceWorker) {
  navigator.serviceWorker.register(document.body.dataset.worker).catch(() => {
    if (!navigator.serviceWorker.controller) cannotKeepPage();
  });
} else cannotKeepPage();
navigator.storage?.persist?.();
if (isPractice) keepState(practiceState());
draw();
sync();
