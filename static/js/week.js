// Quick ways to fill a controller's week.

const week = document.getElementById("week");
const days = [...week.querySelectorAll(".weekday")];

function setHours(day, hours) {
  day.querySelectorAll("input").forEach((input, edge) => (input.value = hours[edge] ?? ""));
}

for (const button of week.querySelectorAll("[data-fill]")) {
  button.addEventListener("click", () => {
    const hours = [...week.querySelectorAll(".fill-week input")].map((input) => input.value);
    for (const day of days.slice(0, Number(button.dataset.fill))) setHours(day, hours);
  });
}
for (const day of days) day.querySelector("[data-clear]").addEventListener("click", () => setHours(day, []));
for (const control of week.querySelectorAll("[hidden]")) control.hidden = false;
