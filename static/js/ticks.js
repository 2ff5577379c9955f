// A table whose rows are ticked for one decision: tick all, tick a range with Shift, and see how many are ticked.

for (const form of document.querySelectorAll("[data-ticks]")) {
  const all = form.querySelector("[data-tick-all]");
  if (!all) continue;
  const ticks = [...form.querySelectorAll("tbody .tick input")];
  let previous = null;

  const show = () => {
    const count = ticks.filter((tick) => tick.checked).length;
    all.checked = count === ticks.length;
    all.indeterminate = count > 0 && !all.checked;
    const text = ngettext("%(count)s ticked", "%(count)s ticked", count);
    form.querySelector("[data-tick-count]").value = interpolate(text, { count }, true);
    for (const button of form.querySelectorAll("[name=decision]")) button.disabled = count === 0;
  };

  all.addEventListener("change", () => {
    for (const tick of ticks) tick.checked = all.checked;
    show();
  });
  for (const [place, tick] of ticks.entries()) {
    tick.addEventListener("click", ({ shiftKey }) => {
      if (shiftKey && previous !== null) {
        const range = ticks.slice(Math.min(previous, place), Math.max(previous, place) + 1);
        for (const other of range) other.checked = tick.checked;
      }
      previous = place;
      show();
    });
  }
  show();
}
