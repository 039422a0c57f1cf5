// Sends a form that has `data-progress`, and shows the upload and then the steps that the server
// streams back. See agencies/progress.py.
"use strict";

(() => {
  const STREAM_TYPE = "application/x-ndjson";

  function panelFor(form, button) {
    form.querySelector(".progress-panel")?.remove();
    const panel = document.createElement("div");
    const bar = document.createElement("progress");
    const words = document.createElement("p");
    panel.className = "progress-panel";
    bar.setAttribute("aria-label", "Progress");
    words.setAttribute("role", "status");
    panel.append(bar, words);
    const row = button?.closest(".submit-row");
    if (row) row.after(panel);
    else form.append(panel);
    panel.scrollIntoView({ block: "nearest" });
    return { panel, bar, words };
  }

  function send(form, button) {
    const { panel, bar, words } = panelFor(form, button);
    const body = new FormData(form, button);
    const buttons = [...form.querySelectorAll("[type=submit]:enabled")];
    const request = new XMLHttpRequest();
    let seen = 0;
    let ended = false;

    const release = () => buttons.forEach((each) => (each.disabled = false));
    const streamed = () => (request.getResponseHeader("Content-Type") || "").includes(STREAM_TYPE);
    const show = (text, fraction) => {
      words.textContent = `${text}…`;
      if (fraction === null) bar.removeAttribute("value");
      else bar.value = fraction;
    };
    const fail = (text) => {
      ended = true;
      bar.remove();
      panel.classList.add("failed");
      words.setAttribute("role", "alert");
      words.textContent = text;
      release();
    };
    const readEvents = () => {
      const lines = streamed() ? request.responseText.split("\n").slice(0, -1) : [];
      for (const event of lines.slice(seen).map((line) => JSON.parse(line))) {
        if (event.error) fail(event.error);
        else if (event.location) {
          ended = true;
          window.location.assign(event.location);
        } else show(event.text, event.fraction);
      }
      seen = lines.length;
    };

    request.upload.onprogress = (event) => show("Sending", event.loaded / (event.total || 1));
    request.onprogress = readEvents;
    request.onloadend = () => {
      readEvents();
      if (ended) return;
      if (request.status === 413) fail("The server refused the upload as too large.");
      else if (!request.status || streamed()) fail("The connection was lost. Try again.");
      else if (request.responseURL !== address.href) window.location.assign(request.responseURL);
      else {
        // An ordinary page came back, such as the form with its errors.
        document.open();
        document.write(request.responseText);
        document.close();
      }
    };
    window.addEventListener("pageshow", () => (panel.remove(), release()), { once: true });

    const action = button?.getAttribute("formaction") || form.getAttribute("action") || "";
    const address = new URL(action, window.location.href);
    address.hash = "";
    buttons.forEach((each) => (each.disabled = true));
    show("Sending", null);
    request.open("POST", address);
    request.setRequestHeader("Accept", `${STREAM_TYPE}, text/html`);
    request.send(body);
  }

  document.addEventListener("submit", (event) => {
    if (event.defaultPrevented || !event.target.matches("form[data-progress]")) return;
    event.preventDefault();
    send(event.target, event.submitter);
  });
})();
