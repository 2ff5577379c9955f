// Logging a complaint with one hand on the phone. The form never waits for its map.

import { reportFailure } from "../features.js";
import { createFinder } from "./finder.js";
import { createPicker } from "./picker.js";
import { createPlace } from "./place.js";
import { createWhen } from "./when.js";

const form = document.getElementById("complaint");
const map = document.getElementById("map");
const { find, stop, line } = form.elements;
const inForm = () => ({ stop: stop.value, line: line.value });
let showOnMap = () => {};

const listRuns = createWhen(form);
const setPlace = createPlace(form, (place) => {
  showOnMap(place);
  listRuns();
});

function focusAfterPlace(hasLine) {
  const next = form.querySelector('[name="category"]:checked') ?? form.querySelector('[name="category"], textarea');
  (hasLine ? next : line).focus();
}

function choose(place) {
  find.value = "";
  // Choosing a stop keeps the line, if it calls there.
  setPlace({ stop: place.stop, line: place.line || line.value });
  focusAfterPlace(Boolean(place.line));
}

createFinder(find, { onChoose: choose, onPoint: (place) => showOnMap(place ?? inForm()) });

form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  form.requestSubmit();
});

if (!find.autofocus) {
  const faulty = form.querySelector('[aria-invalid="true"]');
  if (faulty) faulty.focus();
  else focusAfterPlace(Boolean(line.value));
}

try {
  showOnMap = await createPicker(map, (id) => choose({ stop: id, line: "" }));
  showOnMap(inForm());
} catch (error) {
  reportFailure(map);
  throw error;
}
