"use strict";

(() => {
  // Propose this computer's time zone. UTC is what a browser says when it will not tell.
  const zones = document.querySelector("#id_time_zone");
  const here = Intl.DateTimeFormat().resolvedOptions().timeZone;
  if (zones && !zones.value && here !== "UTC") {
    if ([...zones.options].some((option) => option.value === here)) zones.value = here;
  }

  // The link works once, so a second click would only be told that the first has used it.
  let sentAt = -Infinity;
  document.addEventListener("submit", (event) => {
    if (event.timeStamp - sentAt < 10_000) event.preventDefault();
    else sentAt = event.timeStamp;
  });
  window.addEventListener("pageshow", () => (sentAt = -Infinity));
})();
