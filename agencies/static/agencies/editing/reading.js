// Asks the server how it reads what is being typed, and shows its reply.
"use strict";

// Returns a function to call after each change. One request is out at a time, and a reply to text
// that has changed since is not shown.
function liveReading(form, box, address, fieldsOf, shown = () => {}) {
  const PAUSE_MS = 120;
  let [timer, busy, stale] = [0, false, false];

  async function ask() {
    if (busy) return;
    [busy, stale] = [true, false];
    const body = new URLSearchParams(fieldsOf());
    const token = document.cookie.match(/(?:^|; )csrftoken=(\w+)/)?.[1];
    body.set("csrfmiddlewaretoken", token ?? form.elements.csrfmiddlewaretoken.value);
    body.set("revision", form.querySelector("[name=revision]").value);
    const reply = await fetch(address, { method: "POST", body, redirect: "error" }).catch(() => null);
    const html = reply?.ok ? await reply.text().catch(() => null) : null;
    busy = false;
    if (stale) return ask();
    if (html === null) box.textContent = "This cannot be checked just now. It is checked when you save.";
    else box.innerHTML = html;
    box.removeAttribute("aria-busy");
    shown();
  }

  ask();
  return () => {
    stale = true;
    box.setAttribute("aria-busy", "true");
    clearTimeout(timer);
    timer = setTimeout(ask, PAUSE_MS);
  };
}

document.addEventListener("DOMContentLoaded", () => {
  for (const field of document.querySelectorAll("[data-read-by]")) {
    const box = Object.assign(document.createElement("div"), { className: "reading under-field" });
    box.setAttribute("role", "status");
    box.setAttribute("aria-label", "How it is read");
    field.parentElement.after(box);
    field.addEventListener("input", liveReading(field.form, box, field.dataset.readBy, () => ({ text: field.value })));
  }
});
