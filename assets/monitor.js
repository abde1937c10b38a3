// The monitor's way to an earlier day, by its date field or a click on the chart, and the button that copies.
(() => {
  const DOUBLE_CLICK_MILLISECONDS = 350; // a second click within this zooms out instead
  const TYPING_MILLISECONDS = 900; // a date half typed is often a valid one
  const LEAST_DRAG_PIXELS = 5;
  let waiting, typedAt, pressed, clickedAt;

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

  // The day nearest the pointer, if that is over the panels.
  function dayAt(plot, { clientX, clientY }) {
    const { xaxis, _size: area } = plot._fullLayout;
    const box = plot.getBoundingClientRect();
    const [x, y] = [clientX - box.left - area.l, clientY - box.top - area.t];
    if (x < 0 || x > area.w || y < 0 || y > area.h) return null;
    const distance = (day) => Math.abs(xaxis.d2p(day) - x);
    const days = plot._fullData.find((trace) => trace.meta === "scales").x;
    return String(days.reduce((best, day) => (distance(day) < distance(best) ? day : best)));
  }

  // Plotly's own click event needs a hover first, and is silent between the panels.
  document.addEventListener("pointerdown", (event) => {
    const plot = event.button === 0 && event.target.closest?.("#risk-chart .js-plotly-plot");
    const isSecond = event.timeStamp - clickedAt < DOUBLE_CLICK_MILLISECONDS;
    if (plot) clearTimeout(waiting);
    pressed = plot && !isSecond ? { plot, x: event.clientX, y: event.clientY } : null;
  }, true);
  document.addEventListener("pointerup", (event) => {
    const isClick = pressed && Math.hypot(event.clientX - pressed.x, event.clientY - pressed.y) < LEAST_DRAG_PIXELS;
    const day = isClick && dayAt(pressed.plot, event);
    if (!day) return;
    clickedAt = event.timeStamp;
    soon(day, DOUBLE_CLICK_MILLISECONDS);
  }, true);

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
