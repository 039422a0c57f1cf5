// What stands round the grid: whether all is saved, the bar's checks, and the selected row in full.
import { COLUMNS, counted } from "./columns.js";
import { element, put } from "./elements.js";
import { refusalOf } from "./refusals.js";

const byId = (name) => document.getElementById(`grid-${name}`);
const button = (name) => document.querySelector(`#grid [data-do=${name}]`) ?? {};

export function showState({ sheet, cursor, outbox, keeping, history, filters }) {
  const real = (rows) => rows.filter((row) => row.exists).length;
  const [shown, all] = [real(cursor.shown), real(sheet.rows)];
  const unchecked = filters.fields.finding.checked && !sheet.standIns ? ", until the checks are in" : "";
  put(byId("count"), filters.any ? `${shown.toLocaleString("en")} of ${counted(all, "row")}${unchecked}` : counted(all, "row"));
  button("clear").classList.toggle("unneeded", !filters.any);
  button("undo").ariaDisabled = !history.done.length;
  button("redo").ariaDisabled = !history.undone.length;

  const { unsaved, trouble } = outbox;
  const refused = unsaved.filter((row) => row.refusal);
  const stuck = trouble ? unsaved : refused;
  const saving = byId("saving");
  if (unsaved.length > stuck.length) put(saving, `Saving ${counted(unsaved.length - stuck.length, "row")}…`);
  else if (stuck.length) {
    const why = refused.length && !trouble ? element("span", { className: "visually-hidden" }, `. ${refusalOf(refused.at(-1)).lines.join(" ")}`) : "";
    const words = `${counted(stuck.length, "row")} not saved`;
    if (saving.textContent !== words + (why.textContent ?? "")) saving.replaceChildren(words, why);
  } else put(saving, sheet.editable ? "All saved" : "");
  saving.classList.toggle("stuck", stuck.length > 0);
  filters.fields.unsaved.parentElement.classList.toggle("unneeded", !stuck.length && !filters.fields.unsaved.checked);

  const notice = byId("trouble");
  notice.hidden = !(trouble && unsaved.length);
  if (notice.hidden) return;
  const where = keeping.works ? "are kept in this browser" : "are only on this page, so keep it open";
  const next = trouble.kind === "refused" ? "" : " They are saved as soon as they can be.";
  put(notice.firstChild, `${trouble.message} Your edits to ${counted(unsaved.length, "row")} ${where}.${next}`);
  notice.querySelector("a").hidden = trouble.kind !== "sign-in";
  button("discard").hidden = trouble.kind !== "refused";
}

export function showChecks({ errors, warnings }) {
  const link = document.querySelector(".revision-bar .live-checks");
  link?.classList.toggle("has-errors", errors > 0);
  link?.replaceChildren(`Checks: ${counted(errors, "error")}, ${counted(warnings, "warning")}`);
}

function putBack(field, title) {
  const made = element("button", { type: "button", className: "action quiet", value: field, ariaLabel: `Put back ${title.toLowerCase()}` }, "Put back");
  made.dataset.do = "restoreCell";
  return made;
}

export function showRow({ sheet, cursor, start }) {
  const { row, column } = cursor;
  const known = row?.saved ?? row?.approved;
  const parts = [];
  if (known) {
    const link = (href, text) => element("a", { href }, text);
    const plan = sheet.planIds.get(known.dispatch_code);
    const back = new URLSearchParams({ _changelist_filters: new URLSearchParams({ revision: start.revision, q: known.code }) });
    const links = [
      link(`${start.urls.history}?code=${encodeURIComponent(known.code)}`, `History of ${known.code}`),
      row.id && link(`${start.urls.list}${row.id}/change/?${back}`, "Open as a form"),
      plan && link(`${start.urls.plans}${plan}/change/`, `Open the plan of ${known.dispatch_code}`),
    ];
    const heading = element("strong", {}, `${known.code} ${sheet.titles.get(row.protocol) ?? ""}`);
    const changed = COLUMNS.filter(({ name, derived }) => !derived && row.exists && row.approved && row.value(name) !== row.approved[name]);
    const facts = [
      column.lines && [column.title, row.value(column.name)],
      ["Sends", sheet.sends(row)],
      ["Sent before", sheet.sent(row)],
      ...changed.map(({ name, title }) => [`${title} was`, row.approved[name] || "empty", sheet.editable ? putBack(name, title) : ""]),
      ["Rules that can change it", row.saved && sheet.rules.get(known.code)?.join("; ")],
      ...sheet.findingsOf(row).map(({ message, blocks, accepted }) => [blocks ? "Error" : accepted ? "Accepted" : "Warning", message]),
    ].filter((fact) => fact?.[1]);
    const terms = facts.flatMap(([name, ...content]) => [element("dt", {}, name), element("dd", {}, ...content)]);
    parts.push(element("p", {}, heading, ...links.filter(Boolean)), element("dl", {}, ...terms));
  }
  // Left alone unless it changes, since a link in it may have the focus.
  const drawn = element("div", {}, ...parts);
  if (!byId("row").firstChild?.isEqualNode(drawn)) byId("row").replaceChildren(drawn);
}
