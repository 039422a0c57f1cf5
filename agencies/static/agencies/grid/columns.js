// The grid's columns. FIELDS is in the order in which the server packs a row's cells.

export const FIELDS = ["code", "dispatch_code", "when", "units", "wording", "aliases", "labels", "notes", "warnings"];

export const COLUMNS = [
  { name: "code", title: "Code", width: 100 },
  { name: "dispatch_code", title: "Dispatch code", width: 130 },
  { name: "when", title: "Condition", width: 110 },
  { name: "units", title: "Extra units", width: 105 },
  { name: "sends", title: "Sends, before rules", width: 240, derived: true },
  { name: "sent", title: "Sent before", width: 240, derived: true },
  { name: "wording", title: "Wording", width: 280, lines: true },
  { name: "aliases", title: "Aliases", width: 160, lines: true },
  { name: "labels", title: "Labels", width: 160, lines: true },
  { name: "notes", title: "Notes", width: 220, lines: true },
  { name: "warnings", title: "Warnings", width: 220, lines: true },
];

export const titleOf = (name) => COLUMNS.find((column) => column.name === name).title;

export const counted = (count, thing) => `${count.toLocaleString("en")} ${thing}${count === 1 ? "" : "s"}`;
