// The day's page. It reads well without any of this, but for the map.

function wireDateSwitcher(input) {
  // Typing changes the date at every digit, so the keyboard confirms with Enter instead.
  let typing = false;
  input.addEventListener("keydown", (event) => {
    typing = event.key !== " ";
    if (event.key !== "Enter") return;
    event.preventDefault();
    input.form.requestSubmit();
  });
  for (const type of ["keyup", "pointerdown"]) input.addEventListener(type, () => (typing = false));
  input.addEventListener("change", () => {
    if (!typing && input.value) input.form.requestSubmit();
  });
}

function wirePrinting() {
  let folded = [];
  window.addEventListener("beforeprint", () => {
    folded = document.querySelectorAll(".timelines details:not([open])");
    for (const details of folded) details.open = true;
  });
  window.addEventListener("afterprint", () => {
    for (const details of folded) details.open = false;
  });
}

document.querySelectorAll(".date-switcher input").forEach(wireDateSwitcher);
wirePrinting();

const board = document.querySelector(".board");
if (board) {
  const { showBoard } = await import("./board.js");
  await showBoard(board);
}
