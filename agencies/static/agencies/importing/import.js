"use strict";

(() => {
  // Offer only the chosen agency's revisions to start from.
  const agency = document.querySelector("#id_agency");
  const base = document.querySelector("#id_base");
  if (agency && base) {
    const narrow = () => {
      for (const option of base.querySelectorAll("[data-agency]")) {
        option.hidden = option.disabled = option.dataset.agency !== agency.value;
        if (option.hidden && option.selected) base.value = "";
      }
    };
    agency.addEventListener("change", narrow);
    narrow();
  }

  // Confirming applies the preview as it is shown, so it waits while a correction is not in it.
  const reading = document.querySelector("#reading");
  const confirm = document.querySelector("#confirm button");
  if (reading && confirm) {
    const state = () => new URLSearchParams(new FormData(reading)).toString();
    const shown = state();
    document.addEventListener("change", () => {
      confirm.disabled = state() !== shown;
      document.querySelector("#stale").hidden = !confirm.disabled;
    });
  }
})();
