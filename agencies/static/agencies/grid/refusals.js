// The line under a row that says why it is not saved, and what can be done.
import { titleOf } from "./columns.js";
import { element } from "./elements.js";

const quoted = (text) => (text ? `“${text}”` : "nothing");

export function refusalOf(row) {
  const { errors, theirs, gone, add_plan } = row.refusal ?? {};
  if (errors) {
    const lines = Object.entries(errors).map(([field, error]) => (field ? `${titleOf(field)}: ${error}` : error));
    return { lines, choices: [["discard", "Discard my edit"]], addPlan: add_plan };
  }
  if (gone) {
    const choices = [["mine", "Add it again, with mine"], ["theirs", "Leave it removed"]];
    return { lines: ["Someone else removed this row while you were editing it."], choices };
  }
  if (!theirs) return null;
  const lines = Object.entries(theirs).map(([field, text]) => {
    const mine = row.cells[field] && !row.removing ? `Yours is ${quoted(row.value(field))}` : `It was ${quoted(row.was?.[field])}`;
    return `${titleOf(field)}: someone else saved ${quoted(text)}. ${mine}.`;
  });
  return { lines, choices: [["mine", row.removing ? "Remove it anyway" : "Keep mine"], ["theirs", "Keep theirs"]] };
}

export function refusalLine({ lines, choices, addPlan }) {
  const buttons = choices.map(([value, text]) => element("button", { type: "button", className: "action quiet", value }, text));
  if (addPlan) buttons.unshift(element("a", { className: "action quiet", href: addPlan }, "Add that dispatch code"));
  return element("div", { className: "grid-refusal", role: "gridcell" }, element("strong", {}, "Not saved. "), `${lines.join(" ")} `, ...buttons);
}
