// The question after "My bus did not come". Only a wait that the controller vouches for becomes evidence.

import { ask, format, hhmm } from "./dom.js";

const DAY = 24 * 3600;

/** `{ since }` for the tap, with null where they are not sure. Null itself if they back out. */
export async function askAboutTheWait(ride, lastKnown, now) {
  const field = document.querySelector("#no-show [name=since]");
  // Anywhere else, a late bus may have brought them after the plan's time, so they must say.
  field.value = lastKnown.stop === ride.stop ? hhmm(lastKnown.time) : "";
  // A slip of the finger would accuse buses that passed before they came.
  Object.assign(field, { min: hhmm(lastKnown.time), max: hhmm(now) });
  const question = gettext("Since when has no bus %(line)s towards %(headsign)s passed %(stop)s?");
  document.getElementById("no-show-title").textContent = format(question, { ...ride.run, line: ride.run.line.name, stop: ride.name });
  const answer = await ask("no-show");
  if (answer !== "sure") return answer ? { since: null } : null;
  const [hours, minutes] = field.value.split(":").map(Number);
  const typed = 3600 * hours + 60 * minutes + DAY * Math.floor(now / DAY);
  const since = Math.max(typed > now ? typed - DAY : typed, lastKnown.time);
  return { since: since < now ? since : null };
}
