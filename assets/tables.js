// The grid's small charts.
window.dashAgGridComponentFunctions = {
  Sparkline: ({ value }) => window.React.createElement("img", { src: value, alt: "Prices around it", className: "sparkline" }),
};
