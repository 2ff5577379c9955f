// The search box for stops and lines: type, move with the arrows, and choose with Enter or Tab.

import { text } from "../map.js";
import { latestFragment } from "./fragments.js";

const PAUSE_MS = 120;

/** `onChoose` and `onPoint` are given an option's {stop, line}; `onPoint` gets null when the list closes. */
export function createFinder(input, { onChoose, onPoint }) {
  const list = document.getElementById(input.getAttribute("aria-controls"));
  const fetchOptions = latestFragment(input.dataset.url);
  const options = () => [...list.querySelectorAll("[aria-selected]")];
  const current = () => list.querySelector('[aria-selected="true"]');
  let timer;
  let listed = null; // the text that the list answers

  function show(open) {
    list.hidden = !open;
    input.setAttribute("aria-expanded", open);
    if (open) return;
    listed = null;
    input.removeAttribute("aria-activedescendant");
    onPoint(null);
  }

  function point(option) {
    if (!option || option === current()) return;
    current()?.setAttribute("aria-selected", false);
    option.setAttribute("aria-selected", true);
    input.setAttribute("aria-activedescendant", option.id);
    option.scrollIntoView({ block: "nearest" });
    onPoint(option.dataset);
  }

  function choose(option) {
    if (!option) return;
    input.value = "";
    show(false);
    onChoose(option.dataset);
  }

  async function search() {
    clearTimeout(timer);
    const q = input.value;
    if (!q.trim()) return show(false);
    const found = await fetchOptions({ q }).catch(failure);
    if (!found || q !== input.value || document.activeElement !== input) return;
    list.replaceChildren(found);
    show(true);
    listed = q;
    input.removeAttribute("aria-activedescendant");
    point(list.querySelector("[data-certain]")); // any other has to be picked, so Enter never takes a doubtful one
  }

  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(search, PAUSE_MS);
  });
  input.addEventListener("focus", search);
  input.addEventListener("blur", () => show(false));

  input.addEventListener("keydown", async (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) {
      event.preventDefault();
      if (list.hidden) return search();
      const all = options();
      const from = current() ? all.indexOf(current()) : Math.min(0, -step);
      point(all.at((from + step) % all.length));
    } else if (event.key === "Escape") {
      show(false);
    } else if (event.key === "Enter" && !event.ctrlKey && !event.metaKey && !event.isComposing) {
      event.preventDefault();
      if (listed === input.value) return choose(current());
      await search(); // a quick typist is ahead of the list
      if (listed === input.value) choose(current());
    } else if (event.key === "Tab" && !event.shiftKey && listed === input.value && current()) {
      event.preventDefault();
      choose(current());
    }
  });

  list.addEventListener("mousedown", (event) => event.preventDefault()); // the box keeps the focus
  list.addEventListener("pointermove", ({ target }) => point(target.closest("[aria-selected]")));
  list.addEventListener("click", ({ target }) => choose(target.closest("[aria-selected]")));
  if (document.activeElement === input) search();
}

function failure() {
  const message = text(gettext("The search failed. Check the connection, and that you are still signed in."), "li");
  return Object.assign(message, { role: "option", ariaDisabled: "true" });
}
