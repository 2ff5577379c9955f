// What every page does: the phone menu, dropdowns, and the data-confirm and data-submit-on-change attributes.

const menuButton = document.querySelector("[data-menu-button]");
menuButton?.addEventListener("click", () => {
  menuButton.setAttribute("aria-expanded", menuButton.getAttribute("aria-expanded") !== "true");
});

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

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !window.confirm(question)) event.preventDefault();
  // A shared phone must not show one controller's route to the next. Unsent taps stay, for their owner to send.
  else if (event.target.closest("[data-changes-user]")) localStorage.removeItem("street/1/day");
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("[data-submit-on-change]")) target.form.requestSubmit();
});
