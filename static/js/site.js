// What every page does: the menu, dropdowns, wide tables, and the attributes data-print, data-copy, data-confirm and
// data-submit-on-change.

const menuButton = document.querySelector("[data-menu-button]");
menuButton?.addEventListener("click", () => {
  menuButton.setAttribute("aria-expanded", menuButton.getAttribute("aria-expanded") !== "true");
});

const sidebar = document.querySelector(".sidebar");
const currentLink = sidebar?.querySelector("[aria-current]");
if (currentLink) sidebar.scrollTop = currentLink.offsetTop + 4 * currentLink.offsetHeight - sidebar.clientHeight;

// A table that scrolls sideways must take the focus, for the arrow keys to reach its far columns.
const wideTables = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
    else target.removeAttribute("tabindex");
  }
});
for (const table of document.querySelectorAll(".table-wrap:not([tabindex])")) wideTables.observe(table);

// The server refuses a read-only user's changes. This only spares them filling in a form first.
if (!location.pathname.startsWith("/account/")) {
  for (const form of document.querySelectorAll("[data-read-only] form[method=post]")) {
    for (const control of form.elements) {
      if (control.type === "submit" || control.type === "file") control.disabled = true;
      if (control.type === "submit") control.title = gettext("Your account may read, but not change.");
    }
  }
}

const openDropdowns = () => document.querySelectorAll(".dropdown[open]");

document.addEventListener("click", ({ target }) => {
  for (const dropdown of openDropdowns()) dropdown.open = dropdown.contains(target);
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  for (const dropdown of openDropdowns()) {
    dropdown.open = false;
    dropdown.querySelector("summary").focus();
  }
});

document.querySelector("[data-print]")?.addEventListener("click", () => window.print());

for (const button of document.querySelectorAll("[data-copy]")) {
  button.addEventListener("click", async () => {
    const source = document.getElementById(button.dataset.copy);
    if (source.select) source.select();
    else getSelection().selectAllChildren(source);
    try {
      await navigator.clipboard.writeText(source.value ?? source.textContent);
      button.textContent = gettext("Copied");
    } catch {
      button.textContent = gettext("Selected: press Ctrl+C"); // there is no clipboard without HTTPS
    }
  });
}

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !window.confirm(question)) event.preventDefault();
  // A shared phone must not show one controller's route to the next. Unsent taps stay, for their owner to send.
  else if (event.target.closest("[data-changes-user]")) localStorage.removeItem("street/1/day");
});

// Each arrow key changes a closed list, so a choice made by key waits for Enter, or for the focus to leave.
for (const field of document.querySelectorAll("[data-submit-on-change]")) {
  let keyIsDown = false;
  let isChosen = false;
  const submit = () => {
    if (isChosen) field.form.requestSubmit();
    isChosen = false;
  };
  const onKey = ({ key }) => {
    if (key === "Enter") return submit();
    keyIsDown = field instanceof HTMLSelectElement;
    setTimeout(() => (keyIsDown = false));
  };
  for (const type of ["keydown", "keypress"]) field.addEventListener(type, onKey);
  field.addEventListener("blur", submit);
  field.addEventListener("change", () => {
    isChosen = true;
    if (!keyIsDown) submit();
  });
}
