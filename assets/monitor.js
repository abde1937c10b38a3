// The monitor's way to an earlier day, by its date field or a click on the chart, and the button that copies.
(() => {
  const DOUBLE_CLICK_MILLISECONDS = 350; // a second click within this zooms out instead
  const TYPING_MILLISECONDS = 900; // a date half typed is often a valid one
  let waiting, typedAt;

  function showAsOf(day) {
    const address = new URL(location.href);
    const field = document.getElementById("as-of");
    if (!field) return;
    if (day === field.max) for (const name of ["as_of", "parameters"]) address.searchParams.delete(name);
    else address.searchParams.set("as_of", day);
    if (address.href !== location.href) window.dash_clientside.acaf.navigate({ href: address.pathname + address.search });
  }

  function soon(day, milliseconds) {
    const from = location.href;
    clearTimeout(waiting);
    waiting = setTimeout(() => location.href === from && showAsOf(day), milliseconds);
  }

  document.addEventListener("input", ({ target }) => {
    if (target.id !== "as-of") return;
    clearTimeout(waiting);
    if (target.value && target.validity.valid) soon(target.value, Date.now() - typedAt < 200 ? TYPING_MILLISECONDS : 0);
  });
  document.addEventListener("keydown", ({ target, key }) => {
    if (target.id !== "as-of") return;
    typedAt = Date.now();
    if (key === "Enter" && target.value && target.reportValidity()) soon(target.value, 0);
  });

  document.addEventListener("pointerover", ({ target }) => {
    const plot = target.closest?.("#risk-chart .js-plotly-plot");
    if (!plot?.on || plot.leadsToDays) return;
    plot.leadsToDays = true;
    plot.on("plotly_click", ({ points, event }) => {
      if (event.detail < 2) soon(String(points[0].x).slice(0, 10), DOUBLE_CLICK_MILLISECONDS);
    });
    plot.on("plotly_doubleclick", () => clearTimeout(waiting));
  });

  // The clipboard's own interface is missing on a plain-HTTP intranet.
  function copyBySelecting(text) {
    const box = Object.assign(document.createElement("textarea"), { value: text, className: "unseen" });
    document.activeElement.after(box);
    box.select();
    const copied = document.execCommand("copy");
    box.remove();
    return copied;
  }

  document.addEventListener("click", async ({ target }) => {
    const button = target.closest("[data-copy]");
    if (!button) return;
    const text = button.dataset.copy;
    const copied = (await navigator.clipboard?.writeText(text).then(() => true, () => false)) || copyBySelecting(text);
    button.focus();
    button.dataset.copied = copied ? "Copied" : "Failed";
    setTimeout(() => delete button.dataset.copied, 2000);
  });
})();
