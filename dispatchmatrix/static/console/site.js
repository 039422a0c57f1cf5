"use strict";
// What every page does: keep the chosen theme, and hold no members' copy once nobody is signed in.

const MEMBERS_CACHE = "dispatchmatrix-members";
const PUBLIC_CACHE = "dispatchmatrix-public";

/** Storage may be full or forbidden. The pages then only forget sooner. */
function keeper(kind) {
  return {
    get(key) {
      try {
        return JSON.parse(window[kind].getItem(`dispatchmatrix:${key}`));
      } catch {
        return null;
      }
    },
    set(key, value) {
      try {
        if (value === null) window[kind].removeItem(`dispatchmatrix:${key}`);
        else window[kind].setItem(`dispatchmatrix:${key}`, JSON.stringify(value));
        return true;
      } catch {
        return false;
      }
    },
  };
}

const lasting = keeper("localStorage");
const SENT_KEY = "sent:";

/** A session that merely ran out keeps them, since they may not be in the CAD yet. */
function forgetWhatWasSent() {
  try {
    for (const key of Object.keys(localStorage)) if (key.startsWith(`dispatchmatrix:${SENT_KEY}`)) localStorage.removeItem(key);
  } catch {}
}

{
  const root = document.documentElement;
  root.dataset.scripted = "";
  if (lasting.get("theme")) root.dataset.theme = lasting.get("theme");
  if ("signedOut" in root.dataset) window.caches?.delete(MEMBERS_CACHE).catch(() => {});

  document.addEventListener("submit", ({ target }) => /\/logout\/$/.test(target.getAttribute("action")) && forgetWhatWasSent());
  document.addEventListener("click", ({ target }) => {
    if (target.id === "print") print();
    if (target.id !== "theme") return;
    root.dataset.theme = getComputedStyle(root).colorScheme === "dark" ? "light" : "dark";
    lasting.set("theme", root.dataset.theme);
  });
}
