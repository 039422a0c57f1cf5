// Draws the rows with Tabulator, which lays out the columns and keeps only those in view in the page.
// The selection is ours: Tabulator's traps the Tab key, and tells a screen reader of no cell.
import { COLUMNS } from "./columns.js";
import { element, put } from "./elements.js";
import { refusalLine, refusalOf } from "./refusals.js";

const ROW_HEIGHT = 30;

export class View {
  // Each row's element, and Tabulator's object for it.
  parts = new WeakMap();
  hasFocus = false;

  constructor(box, sheet, cursor) {
    Object.assign(this, { box, sheet, cursor, count: cursor.shown.length });
    const wide = matchMedia("(min-width: 768px)").matches;
    const heading = { title: "Protocol", width: wide ? 210 : 84, cssClass: "grid-heading", frozen: wide };
    this.table = new Tabulator(box, {
      height: "100%",
      index: "y",
      data: this.places(),
      rowHeight: ROW_HEIGHT,
      renderVerticalBuffer: 5 * ROW_HEIGHT,
      keybindings: false,
      columnDefaults: { headerSort: false, resizable: "header", formatter: () => "" },
      columns: [heading, ...COLUMNS.map(({ title, width }, x) => ({ title, width, frozen: wide && !x }))],
      rowFormatter: (part) => {
        this.parts.set(part.getElement(), part);
        this.paintRow(part.getElement());
      },
    });
    this.built = new Promise((resolve) => this.table.on("tableBuilt", resolve)).then(() => this.prepare());
  }

  places() {
    return this.cursor.shown.map((_, y) => ({ y }));
  }

  prepare() {
    const { box } = this;
    this.holder = box.querySelector(".tabulator-tableholder");
    this.body = box.querySelector(".tabulator-table");
    box.querySelector(".tabulator-header-contents").role = this.body.role = "none";
    box.querySelector(".tabulator-headers").ariaRowIndex = 1;
    this.holder.role = "rowgroup";
    box.ariaMultiSelectable = true;
    box.ariaReadOnly = !this.sheet.editable;
    // A row that scrolls back into view comes as it was when it left.
    new MutationObserver(() => this.paint()).observe(this.body, { childList: true });
    for (const kind of ["focusin", "pointerdown"]) {
      document.addEventListener(kind, ({ target }) => (this.hasFocus = this.holder.contains(target)), true);
    }
  }

  // `anew`: from the top, since these are other rows.
  draw(anew = false) {
    if (anew || this.count !== this.cursor.shown.length) {
      this.count = this.cursor.shown.length;
      const left = this.holder.scrollLeft;
      this.table[anew ? "setData" : "replaceData"](this.places());
      this.holder.scrollLeft = left;
    }
    this.paint();
  }

  paint() {
    this.box.ariaRowCount = this.cursor.shown.length + 1;
    this.box.style.setProperty("--grid-width", `${this.holder.clientWidth}px`);
    for (const line of this.body.children) this.paintRow(line);
    // The selected cell has the focus or, while it is scrolled out of the page, the whole body.
    const cell = this.cell(this.cursor.active);
    this.holder.tabIndex = cell ? -1 : 0;
    if (this.hasFocus && !document.activeElement.closest(".grid-refusal")) (cell ?? this.holder).focus({ preventScroll: true });
  }

  focus() {
    this.hasFocus = true;
    if (document.activeElement.closest(".grid-refusal")) document.activeElement.blur();
    this.paint();
  }

  paintRow(line) {
    const y = this.parts.get(line)?.getIndex();
    const row = this.cursor.shown[y];
    if (!row) return;
    const { active, box } = this.cursor;
    const [heading, ...cells] = line.querySelectorAll(".tabulator-cell");
    const state = this.sheet.stateOf(row);
    Object.assign(line.dataset, { y, state, code: row.value("code") });
    line.ariaRowIndex = y + 2;
    this.paintHeading(heading, row, state);
    cells.forEach((cell, x) => {
      const { name, derived } = COLUMNS[x];
      const text = this.sheet.text(row, name);
      put(cell, text.replaceAll("\n", " ↵ "));
      Object.assign(cell.dataset, { x, name });
      cell.title = text.length > 14 ? text : "";
      cell.tabIndex = y === active.y && x === active.x ? 0 : -1;
      cell.ariaSelected = y >= box.top && y <= box.bottom && x >= box.left && x <= box.right;
      cell.ariaReadOnly = derived || null;
      cell.ariaInvalid = name in (row.refusal?.errors ?? row.refusal?.theirs ?? {}) || null;
      cell.classList.toggle("unsaved", name in row.cells);
      cell.classList.toggle("differs", state === "Changed" && !derived && text !== row.approved[name]);
      cell.classList.toggle("same", name === "sent" && text === this.sheet.sends(row));
    });
    this.paintRefusal(line, row);
  }

  paintHeading(heading, row, state) {
    if (heading.childElementCount < 3) {
      heading.role = "rowheader";
      heading.replaceChildren(...["grid-title", "grid-change", "grid-finding"].map((className) => element("span", { className })));
    }
    const [title, change, finding] = heading.children;
    const findings = this.sheet.findingsOf(row);
    const blocks = findings.some((one) => one.blocks);
    put(title, row.saved || row.approved ? this.sheet.titles.get(row.protocol) || row.protocol || "Every protocol" : "New row");
    put(change, state);
    put(finding, findings.length ? (blocks ? "Error" : "Finding") : "");
    finding.classList.toggle("blocks", blocks);
    heading.title = [title.textContent, ...findings.map((one) => one.message)].join("\n");
  }

  paintRefusal(line, row) {
    const refusal = refusalOf(row);
    const says = refusal ? JSON.stringify(refusal) : "";
    if ((line.says ?? "") === says) return;
    line.says = says;
    line.querySelector(".grid-refusal")?.remove();
    if (refusal) line.append(refusalLine(refusal));
    if (line.isConnected) this.parts.get(line).normalizeHeight();
  }

  line(y) {
    return this.body.querySelector(`[data-y="${y}"]`);
  }

  cell({ y, x }) {
    return this.line(y)?.querySelector(`[data-x="${x}"]`);
  }

  get pageRows() {
    return Math.max(1, Math.floor(this.holder.clientHeight / ROW_HEIGHT) - 1);
  }

  reveal({ y, x }) {
    if (!this.cursor.shown.length) return;
    if (!this.line(y)) this.table.scrollToRow(y, "center", true);
    this.paint();
    const [line, cell] = [this.line(y), this.cell({ y, x })];
    if (!cell) return;
    const frame = this.holder.getBoundingClientRect();
    const down = line.getBoundingClientRect();
    const across = cell.getBoundingClientRect();
    const frozen = [...line.querySelectorAll(".tabulator-cell.tabulator-frozen")].at(-1);
    const left = frozen?.getBoundingClientRect().right ?? frame.left;
    const nudge = (start, end, from, to) => (start < from ? start - from : Math.max(0, Math.min(end - to, start - from)));
    this.holder.scrollTop += nudge(down.top, down.bottom, frame.top, frame.top + this.holder.clientHeight);
    const { top, bottom } = cell.getBoundingClientRect();
    scrollBy(0, nudge(top, bottom, 0, innerHeight));
    if (frozen === cell) this.holder.scrollLeft = 0;
    else this.holder.scrollLeft += nudge(across.left, across.right, left, frame.left + this.holder.clientWidth);
  }
}
