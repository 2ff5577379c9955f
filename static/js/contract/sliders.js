// The two fines' sliders. The server words each answer, so the page has no second copy of the game.

import { pageData } from "../charts.js";
import { drawCharts, drawCurve } from "./charts.js";

const REST_MS = 200;

const form = document.getElementById("fines");
const outcome = document.getElementById("outcome");
const { reported_fine: reported, hidden_fine: hidden } = form.elements;
const sliders = [...form.querySelectorAll("[data-slides]")];
const [least, retenderCost] = pageData("slider-range");
const most = Math.floor(99.9 * retenderCost) / 100;
const span = Math.log(most / least);

let asking = false;
let restTimer;

const fieldOf = (slider) => form.elements[slider.dataset.slides];
const query = () => String(new URLSearchParams({ reported_fine: reported.value, hidden_fine: hidden.value }));

function fineAt(slider) {
  const fine = least * Math.exp((span * slider.value) / slider.max);
  return Math.min(most, Number(Number(fine.toPrecision(3)).toFixed(2)));
}

function placeSliders(except) {
  for (const slider of sliders) {
    const fine = fieldOf(slider).valueAsNumber;
    if (slider !== except && fine > 0) slider.value = (slider.max * Math.log(fine / least)) / span;
    slider.ariaValueText = fieldOf(slider).value;
  }
}

const answerTo = async (asked) => (await fetch(`${form.dataset.try}?${asked}&view=${form.dataset.view}`)).json();

/** Drawing a chart holds the page up, so it waits until the fines stand still. */
async function showAtRest() {
  document.getElementById("outcome-spoken").textContent = outcome.querySelector(".notice").textContent;
  const asked = query();
  const { curve } = await answerTo(`${asked}&curve`);
  if (curve && asked === query()) drawCurve(curve, [reported.valueAsNumber, hidden.valueAsNumber]);
}

function showNoAnswer() {
  const notice = Object.assign(document.createElement("p"), { className: "notice notice-error" });
  notice.textContent = gettext("Stopcheck does not answer. Reload the page.");
  outcome.replaceChildren(notice);
}

/** One request at a time, and then another if the fines have moved meanwhile. */
async function ask() {
  if (asking) return;
  asking = true;
  clearTimeout(restTimer);
  outcome.ariaBusy = "true";
  let asked;
  try {
    while (asked !== query()) {
      asked = query();
      outcome.innerHTML = (await answerTo(asked)).html; // the server's own template, which escapes what it is given
    }
    restTimer = setTimeout(() => showAtRest().catch(showNoAnswer), REST_MS);
  } catch {
    showNoAnswer();
  }
  asking = false;
  outcome.ariaBusy = "false";
}

form.addEventListener("input", ({ target }) => {
  if (sliders.includes(target)) {
    const field = fieldOf(target);
    field.value = fineAt(target);
    // Reporting may not cost more than hiding, so one slider pushes the other.
    if (reported.valueAsNumber > hidden.valueAsNumber) (field === reported ? hidden : reported).value = field.value;
  } else if (target !== reported && target !== hidden) {
    return;
  }
  placeSliders(target);
  ask();
});

form.addEventListener("click", ({ target }) => {
  if (!target.dataset.fines) return;
  [reported.value, hidden.value] = target.dataset.fines.split(" ").map(Number);
  placeSliders();
  ask();
});

for (const field of [reported, hidden]) {
  // 150, not 150.00. Rewriting a field that is being typed in would lose its selection.
  if (field.value && field !== document.activeElement) field.value = field.valueAsNumber;
}
placeSliders();
ask();
drawCharts();
