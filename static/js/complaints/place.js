// The form's stop and line, and what follows from them: the stop's card, its lines, and the complaints open there.

import { text } from "../map.js";
import { latestFragment } from "./fragments.js";

/** Returns a function that sets the place. `onChange` is given the place as the form then holds it. */
export function createPlace(form, onChange) {
  const { stop, line } = form.elements;
  const fetchParts = latestFragment(form.dataset.placeUrl);
  const card = document.getElementById("chosen-stop");

  async function setPlace(place) {
    // The fields change at once, so that a form sent before the answer comes is right.
    stop.value = place.stop;
    line.value = place.line;
    if (line.value !== place.line) line.add(new Option("…", place.line, false, true));
    const parts = await fetchParts(place).catch(() => {
      const problem = gettext("The place is chosen, but its details could not be loaded.");
      card.replaceChildren(text(problem, "p", "notice notice-warning"));
    });
    if (!parts) return;
    for (const id of ["chosen-stop", "id_line", "alike"]) {
      document.getElementById(id).replaceChildren(...parts.getElementById(id).childNodes);
    }
    line.value = line.querySelector("[selected]")?.value ?? "";
    onChange({ stop: stop.value, line: line.value });
  }

  line.addEventListener("change", () => setPlace({ stop: stop.value, line: line.value }));
  card.addEventListener("click", ({ target }) => {
    if (!target.closest("[data-clear]")) return;
    setPlace({ stop: "", line: line.value });
    form.elements.find.focus();
  });
  return setPlace;
}
