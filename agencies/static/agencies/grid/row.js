// One row: what the draft holds, what was approved, and the edit that is not yet saved.
import { FIELDS } from "./columns.js";

export const byField = (value) => Object.fromEntries(FIELDS.map((field, at) => [field, value(field, at)]));
export const newToken = () => [...crypto.getRandomValues(new Uint32Array(4))].map((n) => n.toString(36)).join("");
const isEmpty = (object) => !Object.keys(object).length;

export class Row {
  id = null;
  base = null;
  protocol = "";
  level = "";
  saved = null;
  approved = null;
  // Just added, with nothing typed in it.
  blank = false;

  cells = {};
  removing = false;
  // The saved row when the edit began.
  was = null;
  token = "";
  // Sent, with no answer yet: the draft may or may not have it.
  inDoubt = false;
  // The server's errors, or another editor's values. The row waits until it is mended.
  refusal = null;
  // When each cell was last changed by another editor.
  othersAt = {};

  get pending() {
    return this.removing || !isEmpty(this.cells);
  }

  get exists() {
    return this.blank || (!this.removing && (this.saved !== null || !isEmpty(this.cells)));
  }

  get present() {
    return this.exists || this.pending || this.approved !== null;
  }

  get state() {
    if (!this.exists) return this.present ? "Removed" : "";
    if (!this.approved) return "Added";
    return FIELDS.some((field) => this.value(field) !== this.approved[field]) ? "Changed" : "";
  }

  value(field) {
    return this.cells[field]?.value ?? (this.saved ?? this.was ?? this.approved)?.[field] ?? "";
  }

  // `seen` is the text that the editor means to replace, if that is no longer the saved one.
  set(field, value, how, seen = this.saved?.[field] ?? "") {
    if (!this.pending) this.was = this.saved;
    const cell = (this.cells[field] ??= { seen: [seen], sent: [] });
    if (this.refusal?.theirs?.[field] !== undefined) cell.seen = [this.refusal.theirs[field]];
    Object.assign(cell, { value, how, token: newToken() });
    if (!this.inDoubt && value === ((this.saved ?? this.was)?.[field] ?? "")) delete this.cells[field];
    this.blank = !this.saved && !this.pending;
    this.refusal = null;
  }

  // Another editor may have changed or removed the row since the typing `began`.
  type(field, value, began) {
    if (began.saved && !this.saved && !this.pending) {
      Object.assign(this, { id: began.id, was: began.saved });
      this.cells[field] = { value, how: "typed", token: newToken(), seen: [began.saved[field]], sent: [] };
    } else {
      this.set(field, value, "typed", this.othersAt[field] > began.at ? began.saved?.[field] : undefined);
    }
  }

  remove(seen = this.saved) {
    if (!this.pending) this.was = seen;
    if (!this.inDoubt) this.cells = {};
    this.removing = this.saved !== null || this.inDoubt;
    this.blank = false;
    this.refusal = null;
    if (!this.removing) this.forget();
  }

  // Bring it back, or add it, with these cells.
  revive(cells) {
    if (!this.pending && !this.saved) this.forget();
    this.removing = false;
    for (const field of FIELDS) this.set(field, cells[field].value, cells[field].how);
  }

  // Drop the edit.
  forget() {
    Object.assign(this, { cells: {}, removing: false, was: null, token: "", refusal: null, inDoubt: false });
    if (!this.saved) this.id = null;
  }

  // What undo returns to.
  snapshot() {
    if (!this.exists) return null;
    return byField((field) => ({ value: this.value(field), how: this.cells[field]?.how ?? "restored" }));
  }

  keepMine() {
    if (!this.saved) {
      const cells = this.snapshot();
      this.forget();
      if (cells) this.revive(cells);
      return;
    }
    for (const [field, cell] of Object.entries(this.cells)) cell.seen = [this.saved[field]];
    this.was = this.saved;
    this.refusal = null;
  }

  keepTheirs() {
    const fields = Object.keys(this.refusal?.theirs ?? {});
    if (this.removing || !this.saved || fields.some((field) => !this.cells[field])) return this.forget();
    for (const field of fields) delete this.cells[field];
    this.was = this.saved;
    this.refusal = null;
  }

  // The edit as the server takes it.
  send() {
    if (!this.id) this.token ||= newToken();
    const cells = {};
    for (const [field, cell] of Object.entries(this.cells)) {
      cells[field] = { value: cell.value, how: cell.how, token: cell.token, seen: [...cell.seen, ...cell.sent] };
      if (!cell.sent.includes(cell.value)) cell.sent.push(cell.value);
    }
    this.inDoubt = true;
    return { id: this.id, token: this.token, was: this.was ?? {}, cells, remove: this.removing };
  }

  // Once `saved` is up to date. More may have been typed since `edit` was sent.
  settle(edit, outcome) {
    const same = (field) => this.cells[field]?.value === edit.cells[field]?.value;
    this.inDoubt = false;
    if (outcome.errors || outcome.theirs || outcome.gone) {
      if (edit.remove === this.removing && FIELDS.every(same)) this.refusal = outcome;
      return;
    }
    for (const [field, cell] of Object.entries(this.cells)) {
      if (edit.remove ? this.removing : same(field)) delete this.cells[field];
      else if (edit.remove || edit.cells[field]) Object.assign(cell, { seen: [this.saved?.[field] ?? ""], sent: [] });
    }
    if (edit.remove) this.removing = false;
    this.token = "";
    this.was = this.pending ? this.saved : null;
  }

  // What the browser keeps of it.
  record() {
    if (!this.id) this.token ||= newToken();
    const { id, base, token, was, cells, removing, inDoubt } = this;
    return { id, base, token, was, cells, removing, inDoubt };
  }
}
