// Turns a click on a button into a request to Dash, and moves between pages. See acaf_app/components/controls.py.
(() => {
  const set = (id, props) => window.dash_clientside.set_props(id, props);

  // From the page itself: Dash learns of a keystroke a moment later, so a quick Enter would send the old text.
  function valueOf(field) {
    const input = field.querySelector("input[type=hidden]") ?? field.querySelector("input, textarea");
    if (input.type === "checkbox") return input.checked;
    if (!input.matches(".mantine-NumberInput-input")) return input.value;
    return input.value === "" ? null : Number.isNaN(Number(input.value)) ? input.value : Number(input.value);
  }

  function formValues(button, values) {
    for (const field of button.closest("[data-form]")?.querySelectorAll("[data-field]") ?? []) {
      const value = valueOf(field);
      const [name, inner] = field.dataset.field.split(".");
      if (inner) values[name] = { ...values[name], [inner]: value };
      else values[name] = value;
    }
    return values;
  }

  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-request]");
    if (button && event.detail < 2) {
      const request = JSON.parse(button.dataset.request);
      formValues(button, request.arguments);
      if (request.job) set("dialog", { opened: false });
      set(request.job ? "job-request" : "action-request", { data: { ...request, nonce: Math.random() } });
    }
    for (const menu of document.querySelectorAll("details.menu[open]")) {
      if (!menu.querySelector("summary").contains(event.target)) menu.open = false;
    }
  });

  document.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.target.matches("input:not([aria-haspopup])")) {
      event.target.closest("[data-form]")?.querySelector(".primary[data-request]")?.click();
    }
    if (event.key === "Escape") {
      const menu = document.querySelector("details.menu[open]");
      menu?.querySelector("summary").focus();
      menu?.removeAttribute("open");
    }
  });

  window.dash_clientside = window.dash_clientside ?? {};
  window.dash_clientside.acaf = {
    navigate({ href, replace }) {
      history[replace ? "replaceState" : "pushState"]({}, "", href);
      window.dispatchEvent(new PopStateEvent("popstate"));
      window.scrollTo(0, 0);
    },
    markSection() {
      for (const link of document.querySelectorAll("#sections a")) {
        link.ariaCurrent = link.pathname === location.pathname ? "page" : null;
      }
      if (location.hash) setTimeout(() => document.getElementById(location.hash.slice(1))?.scrollIntoView(), 100);
    },
  };
})();
