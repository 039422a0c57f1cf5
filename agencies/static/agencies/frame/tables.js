"use strict";

// Django shows yes and no as a green and a red dot, where a red one would look like a fault.
for (const dot of document.querySelectorAll(":is(#result_list, .readonly) img:is([alt=True], [alt=False])")) {
  dot.replaceWith(dot.alt === "True" ? "Yes" : "No");
}

// Names each cell of a list or an inline after its column: for a screen reader where the cell holds
// a field, and for the eye on a phone, where the columns are stacked.
for (const table of document.querySelectorAll("#result_list, .tabular table, #change-history table")) {
  const heads = [...(table.tHead?.rows[0].cells ?? [])];
  const names = heads.map((head) => (head.querySelector("input") ? "" : head.textContent.trim()));
  // An inline's first and last columns have no name, and so are not headers.
  for (const head of heads.filter((one) => !one.textContent.trim())) {
    head.replaceWith(Object.assign(document.createElement("td"), { className: head.className }));
  }
  for (const row of table.tBodies[0]?.rows ?? []) {
    if (row.cells.length !== names.length) continue;
    const subject = row.querySelector("th")?.textContent.trim();
    for (const cell of row.cells) {
      const name = names[cell.cellIndex];
      if (!name || cell.tagName === "TH") continue;
      cell.dataset.label = name;
      cell.toggleAttribute("data-blank", !cell.children.length && cell.textContent === "-");
      for (const field of cell.querySelectorAll("input:not([type=hidden]), select, textarea")) {
        if (field.labels.length || field.hasAttribute("aria-label")) continue;
        field.setAttribute("aria-label", subject ? `${name} of ${subject}` : name);
      }
    }
  }
  table.dataset.labelled = "";
}
