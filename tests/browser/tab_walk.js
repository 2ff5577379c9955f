// Watches the focus while a test presses Tab. Returns how many presses should pass every control of the page's content.
() => {
  const CONTROLS = "a[href], button, input, select, textarea, summary, [role=button], [tabindex='0']";
  const main = document.querySelector("main") ?? document.body;
  const usable = (element) => element.checkVisibility({ visibilityProperty: true }) && !element.disabled;
  const all = [...main.querySelectorAll(CONTROLS)].filter(usable);
  // Arrow keys, not Tab, move within a group of radio buttons.
  const key = (element) => (element.type === "radio" ? `radio ${element.name}` : element);
  const reached = new Set();
  const faults = [];
  const tell = (fault, element) => faults.push(`${fault}: ${element.outerHTML.slice(0, 120)}`);
  const isMarked = (element) => element && getComputedStyle(element).outlineStyle !== "none";

  main.tabIndex = -1;
  main.focus();
  main.addEventListener("focusin", ({ target }) => {
    if (reached.has(key(target))) return;
    reached.add(key(target));
    if (![target, target.closest("label"), target.nextElementSibling].some(isMarked)) tell("No focus mark", target);
  });
  window.tabWalkFaults = () => {
    for (const element of all) {
      if (!reached.has(key(element)) && usable(element) && !element.closest(".map")) tell("Not reached", element);
    }
    return faults;
  };
  const parts = { date: 4, time: 4, month: 3 };
  return all.reduce((presses, element) => presses + (parts[element.type] ?? 1), main.querySelectorAll(".table-wrap").length + 3);
}
