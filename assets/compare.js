// The Compare page keeps its choice in the address.
window.dash_clientside = {
  ...window.dash_clientside,
  compare: {
    add: (href) => void (href && window.dash_clientside.acaf.navigate({ href })),
    // Opened without a choice, the page makes one, and a copied link must show the same.
    showAddress(href) {
      if (!location.search && location.pathname.endsWith("/compare")) history.replaceState({}, "", href);
      return window.dash_clientside.no_update;
    },
  },
};
