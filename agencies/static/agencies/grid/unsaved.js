// On every page of a revision: say so if the grid still holds edits that are not in the draft.
"use strict";

{
  // Tells the server that the Rows tab need not carry its plain list.
  document.cookie = `scripts=yes; path=${document.currentScript.dataset.path}; max-age=31536000; SameSite=Lax`;

  const notice = document.getElementById("grid-unsaved");
  const show = () => {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(notice.dataset.key));
    const count = keys.reduce((sum, key) => sum + JSON.parse(localStorage[key]).length, 0);
    notice.hidden = !count;
    notice.firstChild.textContent = `Your edits to ${count} ${count === 1 ? "row" : "rows"} may not be in this revision yet.`;
  };
  if (notice) {
    try {
      show();
      addEventListener("storage", show);
      addEventListener("pageshow", show);
    } catch {
      // The browser keeps nothing for this site, and the grid asks before it is left instead.
    }
  }
}
