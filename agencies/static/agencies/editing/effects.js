// Shows only the fields that an effect's action reads, and resets the others.
"use strict";

function fitEffect(action, reset) {
  for (const field of action.closest(".inline-related").querySelectorAll("[data-actions]")) {
    const used = field.dataset.actions.split(" ").includes(action.value);
    field.closest(".form-row").hidden = !used;
    if (reset && !used) field.value = field.type === "number" ? "1" : "";
  }
}

function fitEffects() {
  for (const action of document.querySelectorAll('select[name$="-action"]')) fitEffect(action);
}

document.addEventListener("change", ({ target }) => {
  if (target.matches('select[name$="-action"]')) fitEffect(target, true);
});
document.addEventListener("formset:added", fitEffects);
document.addEventListener("DOMContentLoaded", fitEffects);
