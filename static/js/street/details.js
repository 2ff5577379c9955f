// The dialog of one bus. Each change is kept as it is made, so there is nothing to forget to save.

const dialog = document.getElementById("details");
const form = dialog.querySelector("form");
const FLAGS = ["did_not_stop", "left_early", "turned_short"];
const RATINGS = ["cleanliness", "courtesy"];
const TEXTS = ["vehicle", "note"];

let shown = {};
let report = () => {};

function typed() {
  const { elements } = form;
  return Object.fromEntries([
    ...FLAGS.map((name) => [name, elements[name].checked]),
    ...RATINGS.map((name) => [name, Number(elements[name].value) || null]),
    ...TEXTS.map((name) => [name, elements[name].value.trim()]),
  ]);
}

function reportChanges() {
  const changes = Object.entries(typed()).filter(([name, value]) => value !== shown[name]);
  shown = typed();
  if (changes.length) report(Object.fromEntries(changes));
}

export function openDetails(bus, title, onChange) {
  for (const name of FLAGS) form.elements[name].checked = Boolean(bus[name]);
  for (const name of [...RATINGS, ...TEXTS]) form.elements[name].value = bus[name] ?? "";
  shown = typed();
  report = onChange;
  dialog.querySelector("h2").textContent = title;
  document.getElementById("change-line").hidden = Boolean(bus.trip_id);
  dialog.showModal();
}

form.addEventListener("change", reportChanges);
dialog.addEventListener("close", reportChanges);
document.addEventListener("visibilitychange", () => dialog.open && reportChanges());
