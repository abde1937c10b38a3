// Streams files to the server with a progress bar. dcc.Upload would hold them in the tab's memory.
(() => {
  const set = (id, props) => document.getElementById(id) && window.dash_clientside.set_props(id, props);
  const currentZone = () => document.querySelector("[data-upload]");
  const megabytes = (bytes) => (bytes / 2 ** 20).toLocaleString("en", { maximumFractionDigits: 1 });
  let running = null;

  const chooser = Object.assign(document.createElement("input"), { type: "file", multiple: true, hidden: true });
  document.body.append(chooser);
  chooser.addEventListener("change", () => {
    send([...chooser.files]);
    chooser.value = "";
  });

  function refuse(message) {
    set("upload-problem", { children: message, hidden: false });
  }

  function send(files) {
    const zone = currentZone();
    if (!zone || !files.length) return;
    if (running) return refuse("Another upload is still running. Wait for it, or cancel it.");
    const size = files.reduce((sum, file) => sum + file.size, 0);
    const limit = Number(zone.dataset.mostBytes);
    if (size > limit) return refuse(`That is ${megabytes(size)} MB, over the limit of ${megabytes(limit)} MB. Compress it with zip or gzip, send less, or have ACAF_MAX_UPLOAD_MB raised.`);

    const body = new FormData();
    for (const file of files) body.append("file", file);
    const request = (running = new XMLHttpRequest());
    const show = (sent) => {
      set("upload-progress", { value: (100 * sent) / (size || 1) });
      set("upload-status", { children: `Uploading: ${megabytes(Math.min(sent, size))} of ${megabytes(size)} MB` });
    };
    request.upload.onprogress = (event) => show(event.loaded);
    request.onerror = () => refuse("The connection broke, so nothing was kept. Try again.");
    request.onload = () => {
      if (request.status >= 300) return refuse(request.response?.error ?? `The server refused the upload (${request.status}).`);
      if (!zone.isConnected) return; // the user has moved on; the overview lists the result
      set("upload-meter", { hidden: true });
      window.dash_clientside.set_props("dialog", { opened: false });
      const { page, follow } = request.response;
      if (follow) window.dash_clientside.set_props("job-request", { data: follow });
      else if (page && new URL(page, location).href !== location.href) window.dash_clientside.acaf.navigate({ href: page });
      else window.dash_clientside.set_props("page-version", { data: Math.random() });
    };
    request.onloadend = () => {
      running = null;
      set("upload-meter", { hidden: true });
    };
    request.open("POST", zone.dataset.upload);
    request.responseType = "json";
    request.send(body);
    set("upload-problem", { hidden: true });
    set("upload-meter", { hidden: false });
    show(0);
  }

  async function filesIn(entry) {
    if (entry.name.startsWith(".")) return [];
    if (entry.isFile) return [await new Promise((resolve, reject) => entry.file(resolve, reject))];
    const reader = entry.createReader();
    const files = [];
    for (;;) {
      const batch = await new Promise((resolve, reject) => reader.readEntries(resolve, reject));
      if (!batch.length) return files;
      for (const child of batch) files.push(...(await filesIn(child)));
    }
  }

  document.addEventListener("click", (event) => {
    if (event.target.closest("[data-upload]")) chooser.click();
    if (event.target.closest("#upload-cancel")) running?.abort();
  });
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault(); // or the browser would leave the page to show the file
    currentZone()?.classList.add("over");
  });
  document.addEventListener("dragleave", () => currentZone()?.classList.remove("over"));
  document.addEventListener("drop", async (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    currentZone()?.classList.remove("over");
    const dropped = [...event.dataTransfer.items].map((item) => {
      const entry = item.webkitGetAsEntry();
      return entry?.isDirectory ? filesIn(entry) : [item.getAsFile()];
    });
    send((await Promise.all(dropped)).flat().filter(Boolean));
  });
  window.addEventListener("beforeunload", (event) => running && event.preventDefault());
})();
