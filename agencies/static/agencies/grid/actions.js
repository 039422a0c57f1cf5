// What an editor can do to the selected cells. Each is one step to undo, and returns what to say.
import { COLUMNS, counted, titleOf } from "./columns.js";
import { byField } from "./row.js";
import { readBlock, writeBlock } from "./table_text.js";

const MOST_ROWS = 10_000;
const MOST_CHARACTERS = 4_000_000;
// Enough to tell 10D02 for 10-D-2 from another code. It only words a message.
const bare = (code) => code.toLowerCase().replace(/\b0+|(?<=[a-z])0+/g, "").replace(/[^\p{L}\d]/gu, "");

export class Actions {
  constructor(sheet, cursor, history, filters) {
    Object.assign(this, { sheet, cursor, history, filters });
  }

  takes(row) {
    return row.exists || !row.present;
  }

  get selected() {
    return this.cursor.rows.filter((row) => row !== this.sheet.spare);
  }

  // `cells` holds [row, column, text]. Says what it left out.
  write(cells, how) {
    const derived = cells.filter(([, column, text]) => column.derived && text).length;
    const removed = new Set(cells.filter(([row]) => !this.takes(row)).map(([row]) => row)).size;
    const writable = cells.filter(([row, column]) => !column.derived && this.takes(row));
    const recoded = writable.filter(([row, { name }, text]) => name === "code" && row.saved && bare(text) && bare(text) !== bare(row.value(name)));
    const changed = this.history.act([...new Set(writable.map(([row]) => row))], () => {
      for (const [row, { name }, text] of writable) if (text !== row.value(name)) row.set(name, text, how);
    });
    return [
      `Changed ${counted(changed, "row")}.`,
      recoded.length ? `It replaced the code of ${counted(recoded.length, "row")}: undo if you meant to add rows.` : "",
      this.filters.any && changed > 1 ? "Rows that the filters hide are as they were." : "",
      derived ? `Left out ${counted(derived, "cell")} under Sends and Sent before, which are worked out.` : "",
      removed ? `Left out ${counted(removed, "removed row")}.` : "",
    ].filter(Boolean).join(" ");
  }

  fillWith(text) {
    const columns = this.cursor.columns;
    return this.write(this.selected.flatMap((row) => columns.map((column) => [row, column, text])), "typed");
  }

  // From the first selected row or, if only one is selected, from the row above.
  fill() {
    const { top, bottom } = this.cursor.box;
    const source = this.cursor.shown[top === bottom ? top - 1 : top];
    if (!source) return "There is no row above to fill from.";
    const columns = this.cursor.columns.filter((column) => !column.derived);
    const rows = top === bottom ? this.cursor.rows : this.selected.slice(1);
    return this.write(rows.flatMap((row) => columns.map((column) => [row, column, source.value(column.name)])), "typed");
  }

  copy() {
    const columns = this.cursor.columns;
    return writeBlock(this.selected.map((row) => columns.map(({ name }) => this.sheet.text(row, name))));
  }

  paste(text) {
    if (text.length > MOST_CHARACTERS) return `Nothing was pasted: that is over ${counted(MOST_CHARACTERS, "character")}.`;
    const { top, left } = this.cursor.box;
    const lines = readBlock(text);
    const isTitle = (cell, at) => cell.trim().toLowerCase() === COLUMNS[left + at]?.title.toLowerCase();
    const headed = lines.length > 1 && lines[0].every(isTitle);
    if (headed) lines.shift();
    if (!lines.length) return "The clipboard holds no text.";
    if (lines.length > MOST_ROWS) return `Nothing was pasted: that is over ${counted(MOST_ROWS, "row")}. Import it instead.`;
    const room = COLUMNS.length - left;
    const widest = lines.reduce((most, line) => Math.max(most, line.length), 0);
    if (lines.some((line) => line.slice(room).some(Boolean))) {
      return `Nothing was pasted: the block is ${counted(widest, "column")} wide, and there is room for ${room} from ${COLUMNS[left].title}.`;
    }

    // As in Excel, a block is repeated over a selection that it fits a whole number of times.
    const repeated = (block, selection) => (selection > block && selection % block === 0 ? selection : block);
    const height = repeated(lines.length, this.selected.length);
    const width = repeated(Math.min(widest, room), this.cursor.columns.length);
    const rows = this.cursor.shown.slice(top, top + height).filter((row) => row !== this.sheet.spare);
    const more = lines.slice(rows.length).filter((line) => line.some((cell) => cell.trim()));
    if (more.length && left > 0) {
      return `Nothing was pasted: the block has ${counted(lines.length, "row")}, and there is room for ${rows.length} from here${this.filters.any ? " under these filters" : ""}. To add rows, paste with their codes.`;
    }
    const block = [...rows.map((_, y) => lines[y % lines.length]), ...more];
    rows.push(...this.sheet.insert(more.length));
    const cells = block.flatMap((line, y) =>
      COLUMNS.slice(left, left + width).flatMap((column, x) => (x % widest < line.length ? [[rows[y], column, line[x % widest]]] : [])),
    );
    const said = this.write(cells, "pasted");
    const last = this.cursor.shown.indexOf(rows.at(-1));
    this.cursor.go(top, left);
    this.cursor.go(Math.max(top, last), left + width - 1, true);
    return [said, more.length ? `${more.length} of them ${more.length === 1 ? "is" : "are"} new.` : "", headed ? "Left out the line of headings." : ""].filter(Boolean).join(" ");
  }

  add() {
    const [row] = this.sheet.insert(1, this.cursor.rows.at(-1));
    this.history.act([row], () => (row.blank = true));
    this.cursor.go(this.cursor.shown.indexOf(row), 0);
    return "Type the new row's code.";
  }

  remove() {
    const rows = this.selected.filter((row) => row.exists);
    return `Removed ${counted(this.history.act(rows, () => rows.forEach((row) => row.remove())), "row")}.`;
  }

  restore() {
    const rows = this.selected;
    const removed = new Map(this.sheet.rows.filter((row) => row.approved && !row.exists).map((row) => [row.base, row]));
    const count = this.history.act(rows, () => {
      for (const row of rows) {
        const origin = removed.get(row.cameFrom);
        const approved = row.approved ?? (origin && !rows.includes(origin) ? origin.approved : null);
        if (approved) row.revive(byField((field) => ({ value: approved[field], how: "restored" })));
        else row.remove();
      }
    });
    const planned = rows.some((row) => this.sheet.stateOf(row) === "Plan changed");
    return `Put back ${counted(count, "row")}.${planned ? " A changed plan is put back under Dispatch codes." : ""}`;
  }

  restoreCell(field) {
    const { row } = this.cursor;
    this.history.act([row], () => row.set(field, row.approved[field], "restored"));
    return `Put back ${titleOf(field).toLowerCase()} of ${row.value("code")}.`;
  }

  choose(row, choice) {
    const choices = { mine: () => row.keepMine(), theirs: () => row.keepTheirs(), discard: () => row.forget() };
    this.history.act([row], choices[choice]);
  }

  discard() {
    const rows = this.sheet.rows.filter((row) => row.pending);
    this.history.act(rows, () => rows.forEach((row) => row.forget()));
    return `Discarded the edits to ${counted(rows.length, "row")}.`;
  }
}
