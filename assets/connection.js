// Dash reports a failed request only in the console, which would leave a page that looks alive and does nothing.
(() => {
  const send = window.fetch;

  function warn(cause) {
    document.getElementById("connection-cause").textContent = cause;
    document.getElementById("connection").hidden = false;
  }

  window.fetch = async (address, options) => {
    if (!String(address).includes("_dash-update-component")) return send(address, options);
    try {
      const response = await send(address, options);
      if (response.status === 401) warn("You have been signed out.");
      else if (response.status >= 400) warn("The server could not answer this page. It may have been restarted.");
      return response;
    } catch (error) {
      if (error.name !== "AbortError") warn("The server cannot be reached. Your analyses and jobs are kept there.");
      throw error;
    }
  };
  document.getElementById("connection-reload").addEventListener("click", () => location.reload());
})();
