// The street page: turns presses into queued taps, and draws the day from what the phone keeps.

import * as clock from "./clock.js";
import { currentVisit, playDay, secondsInto, serviceOf } from "./day.js";
import { openDetails } from "./details.js";
import { format, h, hhmm, icon, show } from "./dom.js";
import { askHowItEnded } from "./ending.js";
import { button, controllerLinks, messageScreen, serviceRow, visitRow, visitScreen, wayBackScreen } from "./screens.js";
import { enqueue, forget, keptState, newKey, queue, unsent } from "./store.js";
import { csrfToken, synchronise } from "./sync.js";

const SYNC_EVERY = 30_000;
const DRAW_EVERY = 5000;
const DOUBLE_TAP = 600;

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
    subject = { visit };
    part("skip-form").reset();
    part("skip").showModal();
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
    const { line, direction } = subject.visit.services[data.service];
    amend(subject, { line: line.id, direction });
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

function screen(now) {
  if (!state) {
    if (connection === "connecting") return messageScreen(gettext("Fetching your route"), "");
    return messageScreen(gettext("No route on this phone"), gettext("Connect and sign in to fetch yours."));
  }
  if (!state.controller) {
    const text = state.controllers.length
      ? gettext("Choose whose route to open. What you tap is recorded under your own account.")
      : gettext("Ask a planner to link it, on the Controllers page.");
    return messageScreen(gettext("Your account is not a controller's"), text, ...controllerLinks(state.controllers));
  }
  if (!day) return messageScreen(gettext("No route yet"), gettext("It appears here once a planner publishes it."));
  return visit ? visitScreen(day, visit, now) : wayBackScreen(day, now);
}

function notices() {
  const notice = (tone, ...children) => h("div", { class: `notice notice-${tone}` }, ...children);
  const entries = queue();
  const count = entries.filter(({ user, refusal }) => user !== state?.user && !refusal).length;
  const foreign = ngettext(
    "%(count)s tap waits on this phone until its owner signs in here.",
    "%(count)s taps wait on this phone until their owner signs in here.",
    count,
  );
  const signIn = h("a", { class: "big", href: document.body.dataset.signIn }, gettext("Sign in"));
  return [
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

function drawConnection(count) {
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
  show(part("clock"), day && now >= 0 ? hhmm(now) : "Stopcheck");
  drawConnection(taps.length);
  show(part("heading"), heading);
  show(part("notices"), notices());
  show(part("content"), content);
  show(part("last"), last ? [h("span", {}, last.label), button("undo", gettext("Undo"))] : strip);
  show(part("dock"), dock);
  for (const area of [part("dock"), ...part("last").querySelectorAll("button")]) area.inert = resting !== null;
  const name = state?.controller && h("p", { class: "message" }, state.controller.name);
  show(part("overview"), name, day?.visits.map(visitRow));
  if (before.visit?.id !== visit?.id || before.visit?.status !== visit?.status) {
    part("scroller").scrollTop = 0;
    part("content").querySelector(".is-due")?.scrollIntoView({ block: "center" });
  }
  // A keyboard or a screen reader would otherwise be left nowhere.
  if (!focused.isConnected || focused.closest("[inert]")) part("heading").querySelector("h1").focus();
}

/** One exchange at a time. A call during one asks for another after it. */
async function sync() {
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
  moveOn(subject.visit, "skip", gettext("Visit skipped"), { reason });
});

part("sign-out").addEventListener("submit", ({ target }) => (target.elements.csrfmiddlewaretoken.value = csrfToken()));

for (const name of ["online", "offline", "pageshow"]) window.addEventListener(name, sync);
for (const name of ["storage", "pageshow"]) window.addEventListener(name, draw);
document.addEventListener("visibilitychange", sync);
setInterval(sync, SYNC_EVERY);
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
draw();
sync();
