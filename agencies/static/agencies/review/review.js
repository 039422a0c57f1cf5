// The review page and the record: folds that open when they are wanted, printing, and the clock.
"use strict";

function unfold(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) {
    fold.open = true;
  }
}

function reveal(hash) {
  const target = hash && document.getElementById(hash.slice(1));
  if (target) {
    unfold(target);
    target.scrollIntoView();
  }
}

reveal(location.hash);
addEventListener("hashchange", () => reveal(location.hash));
document.querySelectorAll("[data-refused]").forEach(unfold);
document.addEventListener("click", (event) => {
  // A link to where the address already points changes no hash.
  const link = event.target.closest("a[href]");
  if (link && link.href === location.href) reveal(link.hash);
  if (event.target.closest("[data-print]")) print();
});

let foldedBeforePrinting = [];
addEventListener("beforeprint", () => {
  foldedBeforePrinting.push(...document.querySelectorAll("#content details:not([open])"));
  for (const fold of foldedBeforePrinting) fold.open = true;
});
addEventListener("afterprint", () => {
  for (const fold of foldedBeforePrinting) fold.open = false;
  foldedBeforePrinting = [];
});

// It runs on from the server's time, which is what decides, and not from this computer's.
for (const clock of document.querySelectorAll("[data-clock]")) {
  const ahead = clock.dataset.now * 1000 - Date.now();
  setInterval(() => {
    const now = new Date(Date.now() + ahead), timeZone = clock.dataset.clock;
    const day = now.toLocaleDateString("en-GB", { timeZone, dateStyle: "long" });
    clock.textContent = `${day}, ${now.toLocaleTimeString("en-GB", { timeZone, timeStyle: "short" })}`;
  }, 10_000);
}
