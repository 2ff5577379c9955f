// The questions before a visit ends. Without them, buses that ran would look missing, or missing ones go unnoticed.

import { rowsOf } from "./day.js";
import { ask, format, hhmm } from "./dom.js";

const OVERSTAY = 300;
const STILL_COMING = 180;

/** As `are_many` in routing/street/sheet.py. A bus that was not on the list may be one of those left untapped. */
function untapped(visit, until) {
  const rows = rowsOf(visit);
  const isOwn = (run) => visit.own_runs?.some(([trip, start]) => trip === run.trip_id && start === run.trip_start);
  const due = rows.filter(({ run }) => run && !isOwn(run) && run.time >= visit.arrived && run.time <= until - STILL_COMING);
  const unseen = due.filter(({ bus }) => !bus).length - rows.filter(({ run }) => !run).length;
  return { count: unseen, areMany: unseen >= 3 || (unseen === 2 && due.length <= 4) };
}

/** What the end tap must say beyond "now", or null if the visit is not to end. */
export async function askHowItEnded(day, visit, now) {
  const values = {};
  // A forgotten End would count the ride to the next stop as time spent watching this one.
  const lastThere = Math.max(visit.end, visit.arrived + 1, ...visit.buses.map(({ time }) => time + 1));
  if (now > lastThere + OVERSTAY) {
    document.getElementById("left-earlier").textContent = format(gettext("I left at %(time)s"), { time: hhmm(lastThere) });
    const answer = await ask("overstay");
    if (!answer) return null;
    if (answer === "earlier") values.at = new Date(Date.parse(day.starts_at) + 1000 * lastThere).toISOString();
  }
  if (!visit.buses.length) {
    const answer = await ask("no-bus");
    if (!answer) return null;
    values.no_bus_passed = answer === "none";
    values.count_incomplete = answer === "unsure";
    return values;
  }
  const { count, areMany } = untapped(visit, values.at ? lastThere : now);
  if (areMany) {
    const question = ngettext("%(count)s bus is not tapped. Did it come?", "%(count)s buses are not tapped. Did they come?", count);
    document.getElementById("untapped-title").textContent = format(question, { count });
    const answer = await ask("untapped");
    if (!answer) return null;
    values.count_incomplete = answer === "unrecorded";
  }
  return values;
}
