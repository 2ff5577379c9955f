// When it happened: the runs that it may have been, and a check at that time on such a day.

import { text } from "../map.js";
import { latestFragment } from "./fragments.js";

const WORKING_DAYS = [0, 1, 2, 3, 4];

/** Returns a function that lists the runs again, for when the place has changed. */
export function createWhen(form) {
  const { stop, line, happened_on: day, happened_at: time, time_from: checkAt, weekdays } = form.elements;
  const box = document.getElementById("possible-runs");
  const fetchRuns = latestFragment(box.dataset.url);
  const boxes = [...weekdays];
  // A time or days that someone chose are never overwritten.
  let proposing = form.hasAttribute("data-new") && !checkAt.value && !boxes.some((own) => own.checked);

  function proposeCheck() {
    if (!proposing) return;
    checkAt.value = time.value;
    const weekday = time.value && day.valueAsDate ? (day.valueAsDate.getUTCDay() + 6) % 7 : null;
    const days = WORKING_DAYS.includes(weekday) ? WORKING_DAYS : [weekday];
    for (const own of boxes) own.checked = days.includes(Number(own.value));
  }

  async function listRuns() {
    const query = { stop: stop.value, line: line.value, happened_on: day.value, happened_at: time.value };
    if (!(query.stop && query.happened_on && query.happened_at) && !box.children.length) return;
    const failure = () => text(gettext("The runs could not be loaded."), "p", "notice notice-warning");
    const runs = await fetchRuns(query).catch(failure);
    if (runs) box.replaceChildren(runs);
  }

  for (const field of [checkAt, ...boxes]) field.addEventListener("input", () => (proposing = false));
  for (const field of [day, time]) {
    field.addEventListener("change", () => {
      proposeCheck();
      listRuns();
    });
  }
  listRuns();
  return listRuns;
}
