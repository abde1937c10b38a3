// The chart's buttons, and y axes that follow the zoom. The report carries this script too.
(() => {
  const numeric = (plot, x) => plot._fullLayout.xaxis.d2l(x);

  function firstAtOrAfter(plot, xs, bound) {
    let [low, high] = [0, xs.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (numeric(plot, xs[middle]) < bound) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  // The y ranges that fit the marked traces between two x values.
  function fittedRanges(plot, range) {
    const [from, to] = range.map((x) => numeric(plot, x));
    const extents = {};
    const update = {};
    for (const trace of plot._fullData.filter((t) => ["scales", "band"].includes(t.meta) && t.visible === true)) {
      const axis = trace.yaxis.replace("y", "yaxis");
      const logarithmic = plot._fullLayout[axis].type === "log";
      const extent = (extents[axis] ??= [Infinity, -Infinity]);
      const isBand = trace.meta === "band"; // it runs out along its lower edge and back along its upper
      const xs = isBand ? trace.x.slice(0, trace.x.length / 2) : trace.x;
      const end = Math.min(xs.length, firstAtOrAfter(plot, xs, to) + 1);
      const label = (plot.layout.annotations ?? []).findIndex((note) => note.name === trace.name);
      if (label >= 0 && trace.y[end - 1] > 0) update[`annotations[${label}].y`] = Math.log10(trace.y[end - 1]);
      for (let i = firstAtOrAfter(plot, xs, from); i < end; i++) {
        const [low, high] = [trace.y[i], trace.y.at(isBand ? -1 - i : i)].map((y) => (logarithmic ? Math.log10(y) : y));
        if (Number.isFinite(low + high)) [extent[0], extent[1]] = [Math.min(extent[0], low), Math.max(extent[1], high)];
      }
    }
    for (const [axis, [low, high]] of Object.entries(extents)) {
      const margin = 0.07 * (high - low || Math.abs(high) || 1);
      if (low <= high) update[`${axis}.range`] = [low - margin, high + margin];
    }
    return update;
  }

  function rangeFor(plot, wanted) {
    const xs = plot._fullData.find((trace) => trace.meta === "scales").x;
    const [first, last] = [numeric(plot, xs[0]), numeric(plot, xs.at(-1))];
    const step = (last - first) / xs.length;
    let [from, to] = [first, last];
    if (wanted.span) from = Math.max(first, last - wanted.span);
    if (wanted.from !== undefined) {
      const margin = Math.max(30 * step, (numeric(plot, wanted.to) - numeric(plot, wanted.from)) / 2);
      [from, to] = [Math.max(first, numeric(plot, wanted.from) - margin), Math.min(last, numeric(plot, wanted.to) + margin)];
    }
    return [from, to].map((x) => plot._fullLayout.xaxis.l2r(x));
  }

  function follow(plot) {
    if (!plot?.on || plot.followsZoom) return;
    plot.followsZoom = true;
    plot.on("plotly_relayout", (change) => {
      const changed = Object.keys(change);
      if (!changed.some((key) => /^xaxis\.(auto)?range/.test(key)) || changed.includes("yaxis.range")) return;
      window.Plotly.relayout(plot, fittedRanges(plot, plot._fullLayout.xaxis.range));
      press(null);
    });
  }

  function press(pressed) {
    for (const button of document.querySelectorAll(".segments [data-zoom]")) button.ariaPressed = button === pressed;
  }

  const mainPlot = () => document.querySelector("#risk-chart .js-plotly-plot, #risk-chart.js-plotly-plot");
  document.addEventListener("pointerover", (event) => {
    const plot = event.target.closest?.(".js-plotly-plot");
    follow(plot);
    // A chart can fill a phone's screen, so a finger on it must scroll the page. The buttons still zoom.
    if (event.pointerType === "touch" && plot?.layout && plot.layout.dragmode !== false) window.Plotly.relayout(plot, { dragmode: false });
  });
  document.addEventListener("click", (event) => {
    const zoom = event.target.closest("[data-zoom]");
    const toggle = event.target.closest("[data-layer]");
    const plot = mainPlot();
    if (zoom && plot) {
      const range = rangeFor(plot, JSON.parse(zoom.dataset.zoom));
      window.Plotly.relayout(plot, { "xaxis.range": range, ...fittedRanges(plot, range) });
      press(zoom);
      plot.scrollIntoView({ block: "nearest", behavior: "smooth" });
    }
    if (toggle && plot) {
      const visible = toggle.ariaPressed !== "true";
      toggle.ariaPressed = visible;
      (toggle.dataset.layer === "band" ? showBands : showEvents)(plot, visible);
    }
  });

  function showEvents(plot, visible) {
    const show = (items) => items.map((item) => (item.name === "event" ? { ...item, visible } : item));
    window.Plotly.relayout(plot, { shapes: show(plot.layout.shapes), annotations: show(plot.layout.annotations) });
  }

  async function showBands(plot, visible) {
    const bands = plot.data.flatMap((trace, index) => (trace.meta === "band" ? [index] : []));
    await window.Plotly.restyle(plot, { visible }, bands);
    window.Plotly.relayout(plot, fittedRanges(plot, plot._fullLayout.xaxis.range));
  }
})();
