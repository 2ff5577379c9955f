// Quick ways to fill a controller's week.

const week = document.getElementById("week");
const days = [...week.querySelectorAll(".weekday-parts")].map((day) => [...day.children]);

function setHours(part, hours) {
  part.querySelectorAll("input").forEach((input, edge) => (input.value = hours[edge] ?? ""));
}

/** Shows a day's second part, or empties and hides it. */
function split([first, second], on) {
  if (!on) setHours(second, []);
  second.hidden = !on;
  first.querySelector("[data-split]").hidden = on;
}

function setDay(day, hours) {
  setHours(day[0], hours);
  split(day, false);
}

for (const control of week.querySelectorAll("[hidden]")) control.hidden = false;
for (const button of week.querySelectorAll("[data-fill]")) {
  button.addEventListener("click", () => {
    const hours = [...week.querySelectorAll(".fill-week input")].map((input) => input.value);
    for (const day of days.slice(0, Number(button.dataset.fill))) setDay(day, hours);
  });
}
for (const day of days) {
  const [first, second] = day;
  split(day, "inUse" in second.dataset);
  first.querySelector("[data-clear]").addEventListener("click", () => setDay(day, []));
  first.querySelector("[data-split]").addEventListener("click", () => {
    split(day, true);
    second.querySelector("input").focus();
  });
  second.querySelector("[data-clear]").addEventListener("click", () => {
    split(day, false);
    first.querySelector("[data-split]").focus();
  });
}
