// The questions before a visit ends. Without them, buses that ran would look missing, or missing ones go unnoticed.

import { format, hhmm } from "./dom.js";

const OVERSTAY = 300;

/** The value of the button that closes the dialog: empty if the controller backs out. */
function ask(id) {
  const dialog = document.getElementById(id);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(dialog.returnValue), { once: true }));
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
  }
  return values;
}
