// One line of plain text for the radio or the CAD's notes.

function radioLine(view) {
  const { answer, query, copy } = view;
  const { lead, beside, inWords } = headingOf(answer, copy);
  const call = !beside ? lead : inWords ? `${lead} (${beside})` : `${lead} ${beside}`;
  const plan = answer.dispatch_code ? ` [${answer.dispatch_code}]` : "";
  const asks = asksOf(view);
  const sentences = [
    `${call}: ${answer.summary}${plan}`,
    ...answer.options.map(({ when, summary }) => `If ${when}: ${summary}`),
    ...answer.instructions.filter(({ text }) => !answer.summary.includes(text)).map(instructionWords),
    ...asks.filter(({ value }) => value).map(({ prompt, value }) => `${prompt} ${titleCase(value[0]) + value.slice(1)}`),
    query.unavailable.length && `Unavailable: ${query.unavailable.map((slug) => copy.nameOf(slug)).join(", ")}`,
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
