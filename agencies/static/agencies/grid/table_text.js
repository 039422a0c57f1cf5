// A block of cells as Excel puts it on the clipboard: tabs, line ends, and quotes where needed.

// Excel would run such a cell as a formula. An apostrophe keeps it text, and is taken off again.
const FORMULA = /^'*\s*[=+\-@]/;
const QUOTED = /"((?:[^"]|"")*)"(?=\t|\n|$)/y;
const PLAIN = /[^\t\n]*/y;

export function readBlock(clipboard) {
  const text = clipboard.replace(/^\uFEFF/, "").replace(/\r\n?/g, "\n");
  const lines = [];
  let line = [];
  for (let at = 0; at < text.length || line.length; at++) {
    QUOTED.lastIndex = PLAIN.lastIndex = at;
    const quoted = QUOTED.exec(text);
    // Excel quotes only for a line end, a tab or a quote. Other quotes are the cell's own.
    const isQuoted = quoted && /["\t\n]/.test(quoted[1]);
    const [whole] = isQuoted ? quoted : PLAIN.exec(text);
    const cell = isQuoted ? quoted[1].replaceAll('""', '"') : whole;
    line.push(cell[0] === "'" && FORMULA.test(cell) ? cell.slice(1) : cell);
    at += whole.length;
    if (text[at] !== "\t") {
      lines.push(line);
      line = [];
    }
  }
  return lines;
}

export function writeBlock(lines) {
  const cell = (value) => {
    const text = FORMULA.test(value) ? `'${value}` : value;
    return /["\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return lines.map((line) => `${line.map(cell).join("\t")}\r\n`).join("");
}
