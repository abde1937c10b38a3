// The Names page: choosing a name, searching the table, and how its cells are written.
(() => {
  const percent = (value, places) => (value == null ? "–" : `${(100 * value).toFixed(places)}%`.replace("-", "−"));
  window.dashAgGridFunctions = {
    ...window.dashAgGridFunctions,
    chance: (value) => (value > 0 && value < 0.0001 ? "< 0.01%" : percent(value, value < 0.01 ? 2 : 1)),
    fall: (value) => percent(value, 1),
    count: (value) => (value ? value.toLocaleString("en") : "–"),
  };

  // The address changes without a redraw, which would lose the table's order and place.
  function choose(ticker) {
    const address = new URL(location);
    address.searchParams.set("name", ticker);
    history.replaceState({}, "", address);
    window.dash_clientside.set_props("chosen-name", { data: ticker });
    document.getElementById("name-card").scrollIntoView({ block: "nearest" });
  }

  document.addEventListener("click", (event) => {
    const ticker = event.target.closest(".watch [data-name]")?.dataset.name;
    if (ticker) choose(ticker);
  });
  document.addEventListener("input", async ({ target }) => {
    if (target.id === "name-search") (await window.dash_ag_grid.getApiAsync("names")).setGridOption("quickFilterText", target.value);
  });
  window.dash_clientside = { ...window.dash_clientside, names: { chooseRow: (rows) => void (rows?.length && choose(rows[0].ticker)) } };
})();
