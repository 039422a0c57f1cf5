// The Rows tab's grid: puts its parts together, and opens it.
import { Actions } from "./actions.js";
import { COLUMNS } from "./columns.js";
import { Cursor } from "./cursor.js";
import { Editor } from "./editor.js";
import { Filters } from "./filters.js";
import { History } from "./history.js";
import { listen } from "./input.js";
import { Keeping } from "./keeping.js";
import { Outbox, ask } from "./outbox.js";
import { showChecks, showRow, showState } from "./panels.js";
import { Sheet } from "./sheet.js";
import { View } from "./view.js";

const CHECKS_AFTER_MS = 300;

class Grid {
  // The column where a run of Tabs began, to which Enter returns.
  tabbedFrom = null;

  async open(box, start) {
    Object.assign(this, { box, start });
    this.sheet = new Sheet(start.sheet, start.editable);
    this.keeping = new Keeping(box.dataset.key);
    this.keeping.recover(this.sheet);
    this.cursor = new Cursor();
    this.outbox = new Outbox(start, this.sheet, this.keeping, () => this.draw(), () => this.merged());
    this.history = new History(() => this.changed());
    this.filters = new Filters(box.querySelector(".grid-filters"), start, this.sheet, () => this.draw(true));
    this.actions = new Actions(this.sheet, this.cursor, this.history, this.filters);
    const wanted = this.wanted();
    this.filters.recall();
    this.cursor.show(this.filters.rows());
    box.hidden = false;
    this.view = new View(box.querySelector("#grid-table"), this.sheet, this.cursor);
    await this.view.built;
    this.editor = new Editor(box.querySelector("#grid-editor"), this.sheet, this.view, (...closed) => this.edited(...closed));
    listen(this);
    this.watch();
    this.draw();
    const first = wanted ?? this.outbox.unsaved[0];
    if (first) this.go(this.cursor.shown.indexOf(first), 1);
    else if (!this.cursor.row?.present) this.cursor.go(0, 0);
    if (document.activeElement === document.body) this.view.focus();
    else this.view.paint();
    box.dataset.ready = "";
    this.outbox.flush();
    this.check();
  }

  // The row that `?q=` names. Any other search filters the rows.
  wanted() {
    const { search, scopes } = this.start;
    const code = scopes.length === 1 ? scopes[0] : search;
    const find = (fold) => this.sheet.rows.find((row) => row.present && fold(row.value("code")) === fold(code));
    const row = search && (find((text) => text) ?? find((text) => text.toLowerCase()));
    if (row) return row;
    this.filters.fields.search.value = search;
    this.filters.scopes = scopes;
    return null;
  }

  watch() {
    this.box.addEventListener("click", ({ target, detail }) => {
      const name = target.dataset.do;
      // The second half of a double click would act on whichever row had taken the first one's place.
      if (detail > 1 && name !== "undo" && name !== "redo") return name && this.view.focus();
      if (name === "clear") this.filters.clear();
      else if (name === "retry") this.outbox.refresh();
      else if (name) this.act(name, target.value);
      if (name) this.view.focus();
    });
    this.filters.fields.search.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" && event.key !== "ArrowDown") return;
      event.preventDefault();
      this.go(0, this.cursor.shown[0]?.present ? 1 : 0);
    });
    addEventListener("online", () => this.outbox.refresh());
    addEventListener("focus", () => this.outbox.refresh());
    addEventListener("pageshow", ({ persisted }) => persisted && this.outbox.refresh());
    addEventListener("beforeunload", (event) => {
      this.editor.close();
      if (this.outbox.unsaved.length && !this.keeping.works) event.preventDefault();
    });
    // The next page, the review above all, should have what was just typed.
    document.addEventListener("click", async (event) => {
      const link = event.target.closest("a[href]:not([target])");
      if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
      this.editor.close();
      if (!this.outbox.running || !this.outbox.unsaved.length) return;
      event.preventDefault();
      this.say(`“${link.textContent.trim()}” opens when the edits are saved.`);
      await this.outbox.running;
      location.assign(link.href);
    });
  }

  draw(anew = false) {
    this.cursor.show(this.filters.rows());
    if (anew) this.cursor.go(0, this.cursor.active.x);
    this.view.draw(anew);
    this.editor.place();
    showState(this);
    showRow(this);
  }

  changed() {
    this.sheet.keepSpare();
    this.outbox.flush();
    this.draw();
  }

  merged() {
    this.sheet.standIns = null;
    this.filters.offer();
    this.draw();
    this.checking = null;
    clearTimeout(this.checkTimer);
    this.checkTimer = setTimeout(() => this.check(), CHECKS_AFTER_MS);
  }

  // The checks take longer than the rows, so they follow, and wait for the last of a long paste.
  async check() {
    const { checkTimer } = this;
    await this.outbox.running;
    if (checkTimer !== this.checkTimer) return;
    const checking = (this.checking = ask(this.start.urls.marks).catch(() => null));
    const marks = await checking;
    if (!marks || checking !== this.checking) return;
    this.sheet.mark(marks);
    showChecks(marks);
    this.draw();
  }

  say(text) {
    this.box.querySelector("#grid-said").textContent = text;
  }

  go(y, x, extend = false) {
    this.tabbedFrom = null;
    this.cursor.go(y, x, extend);
    this.view.reveal(this.cursor.end);
    this.view.focus();
    showRow(this);
  }

  step([down, across], tab = false) {
    const { y, x } = this.cursor.active;
    const from = tab ? (this.tabbedFrom ?? x) : null;
    this.go(y + down, down > 0 ? (this.tabbedFrom ?? x) : x + across);
    this.tabbedFrom = from;
  }

  select(from, to) {
    this.cursor.go(...from);
    this.cursor.go(...to, true);
    this.view.focus();
    showRow(this);
  }

  act(name, ...given) {
    if (!this.sheet.editable && name !== "discard") return this.say("This revision is read-only.");
    if (name === "undo" || name === "redo") {
      const { row, field } = this.history[name]() ?? {};
      const y = this.cursor.shown.indexOf(row);
      if (y >= 0) this.go(y, COLUMNS.findIndex((column) => column.name === field));
      if (!row) return this.say(`There is nothing to ${name}.`);
      const hidden = y < 0 && row.present ? `, in ${row.value("code")}, which the filters hide` : "";
      return this.say(`${{ undo: "Undone", redo: "Redone" }[name]}${hidden}.`);
    }
    this.say(this.actions[name](...given));
    if (name === "add") this.view.reveal(this.cursor.active);
    this.draw();
  }

  // Returns whether the cell opened.
  edit(replace, listAll = false) {
    const { row, column } = this.cursor;
    if (!row) return false;
    const obstacle =
      (!this.sheet.editable && "This revision is read-only.") ||
      (column.derived && "This is worked out from the dispatch code and the extra units. Change those.") ||
      (!this.actions.takes(row) && "This row is removed. Put it back to change it.");
    this.say(obstacle || "");
    if (obstacle) return false;
    this.view.reveal(this.cursor.active);
    this.editor.open(row, column, replace, listAll);
    return true;
  }

  edited({ row, column, text: before, began }, text, by) {
    if (by?.everywhere && this.cursor.rows.length * this.cursor.columns.length > 1) this.act("fillWith", text);
    else if (text !== null && text !== before) {
      this.history.act([row], () => row.type(column.name, text, began));
    }
    if (by?.step) this.step(by.step, by.tab);
    else if (by) this.view.focus();
  }
}

new Grid().open(document.getElementById("grid"), JSON.parse(document.getElementById("grid-start").textContent));
