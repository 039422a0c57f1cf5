"use strict";

(() => {
  const link = document.querySelector("#link");
  const button = document.querySelector("#copy");
  if (!link) return;
  button.hidden = false;
  link.addEventListener("focus", () => link.select());
  button.addEventListener("click", async () => {
    link.select();
    let copied = true;
    try {
      await navigator.clipboard.writeText(link.value);
    } catch {
      // Over plain HTTP there is only the older way.
      copied = document.execCommand("copy");
    }
    document.querySelector("#copied").textContent = copied ? "Copied." : "Press Ctrl+C to copy it.";
  });
})();
