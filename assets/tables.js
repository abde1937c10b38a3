// The grid's small charts, and the overview's search box.
window.dashAgGridComponentFunctions = {
  Sparkline: ({ value }) => window.React.createElement("img", { src: value, alt: "Prices around it", className: "sparkline" }),
};

(() => {
  function filter() {
    const wanted = document.getElementById("search")?.value.trim().toLowerCase();
    if (wanted === undefined) return;
    const names = [...document.querySelectorAll("#analyses .name")];
    for (const name of names) name.closest("tr").hidden = !name.textContent.toLowerCase().includes(wanted);
    document.getElementById("no-match").hidden = names.some((name) => !name.closest("tr").hidden);
  }
  document.addEventListener("input", (event) => event.target.id === "search" && filter());
  // A redraw puts other analyses in the same rows.
  new MutationObserver(filter).observe(document.body, { childList: true, characterData: true, subtree: true });
})();
