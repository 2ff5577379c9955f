// A page can be used before its modules have arrived. What is done meanwhile is held, and handed to them in order.
// This is a classic script that blocks the page, so that nothing can come before it.

{
  const held = [];
  const loading = new AbortController();

  function hold(type, replayOf) {
    const listener = (event) => {
      const replay = replayOf(event);
      if (!replay) return;
      held.push(replay);
      event.preventDefault();
      event.stopPropagation();
    };
    window.addEventListener(type, listener, { capture: true, signal: loading.signal });
  }

  hold("click", ({ target }) => {
    const button = target.closest("button[type=button]");
    return button && (() => button.click());
  });

  hold("submit", ({ target: form, submitter }) => {
    const needsScript = [form, submitter].some((part) => part?.closest("[data-confirm], [data-changes-user]"));
    return needsScript && (() => form.requestSubmit(submitter));
  });

  for (const type of ["input", "change"]) {
    hold(type, ({ target: field }) => {
      const { value } = field;
      return () => {
        if (field.type !== "file" && field.value !== value) field.value = value; // a module may have reset it
        field.dispatchEvent(new Event(type, { bubbles: true }));
      };
    });
  }

  document.addEventListener("DOMContentLoaded", () => {
    loading.abort();
    for (const replay of held) replay();
  });
}
