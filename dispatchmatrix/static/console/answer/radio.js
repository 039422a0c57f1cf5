// One line of plain text for the radio or the CAD's notes.

/** What is sent, and who goes where that is known. */
function sentWords({ summary, dispatch_code, units }) {
  const who = units.flatMap(({ name, assigned, short, optional }) => [
    ...assigned.map((sign) => (optional ? `${sign} (optional)` : sign)),
    ...(short ? [`${short} ${optional ? "optional " : ""}${name} short`] : []),
  ]);
  // A unit that serves as two types at once is named once.
  const signs = who.filter((one, place) => one.endsWith(" short") || who.indexOf(one) === place);
  return `${summary}${dispatch_code ? ` [${dispatch_code}]` : ""}${who.length ? `: ${signs.join(", ")}` : ""}`;
}

function radioLine(view) {
  const { answer, query, copy } = view;
  const { lead, beside, inWords } = headingOf(answer, copy);
  const call = !beside ? lead : inWords ? `${lead} (${beside})` : `${lead} ${beside}`;
  const asks = asksOf(view);
  const [unavailable, busy] = ["unavailable", "busy"].map((list) => ownMarks(view, list));
  const sentences = [
    `${call}: ${sentWords(answer)}`,
    query.alarm && `Alarm ${query.alarm}`,
    answer.contingencies.length && `During ${answer.contingencies.join(" and ")}`,
    ...answer.options.map(({ when, summary }) => `If ${when}: ${summary}`),
    ...answer.instructions.filter(({ text }) => !answer.summary.includes(text)).map(instructionWords),
    ...asks.filter(({ value }) => value).map(({ prompt, value }) => `${prompt} ${titleCase(value[0]) + value.slice(1)}`),
    unavailable.length && `Unavailable: ${unavailable.map((slug) => copy.nameOf(slug)).join(", ")}`,
    busy.length && `Busy: ${busy.join(", ")}`,
    answer.match !== "exact" && `Matched a broader row: ${rowName(answer.row)}`,
    ...answer.warnings.map((warning) => `Warning: ${warning}`),
    `Revision ${answer.revision.number}${view.isOffline ? ", offline copy" : ""}`,
  ];
  const line = sentences.filter(Boolean).map((text) => (/[.?!]$/.test(text) ? text : `${text}.`)).join(" ");
  // Older CADs garble typographic punctuation.
  return tidy(line).replace(/[‘’]/g, "'").replace(/[“”]/g, '"').replace(/[–—]/g, "-");
}

/** Resolves to whether it worked. Plain HTTP has no clipboard API, only the older command. */
async function toClipboard(text) {
  let done = false;
  const supply = (event) => {
    event.clipboardData.setData("text/plain", text);
    event.preventDefault();
    done = true;
  };
  document.addEventListener("copy", supply);
  document.execCommand("copy");
  document.removeEventListener("copy", supply);
  return done || (await navigator.clipboard?.writeText(text).then(() => true, () => false));
}
