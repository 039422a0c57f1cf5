// Undo and redo. Each is a new edit, saved and audited like any other.
import { FIELDS } from "./columns.js";
import { byField } from "./row.js";

const MOST_STEPS = 200;

export class History {
  done = [];
  undone = [];

  constructor(onChange) {
    this.onChange = onChange;
  }

  // Run `change`, which may alter these rows, as one step.
  act(rows, change) {
    const before = rows.map((row) => row.snapshot());
    change();
    const changes = rows
      .map((row, at) => ({ row, before: before[at], after: row.snapshot() }))
      .filter(({ before, after }) => differing(before, after).length);
    if (changes.length) {
      this.done = [...this.done.slice(1 - MOST_STEPS), { changes, at: performance.now() }];
      this.undone = [];
    }
    this.onChange();
    return changes.length;
  }

  // Each returns the first row and field that it changed.
  undo() {
    return this.replay(this.done, this.undone, "after", "before");
  }

  redo() {
    return this.replay(this.undone, this.done, "before", "after");
  }

  replay(source, target, from, to) {
    const step = source.pop();
    if (!step) return null;
    for (const change of step.changes) move(change.row, change[from], change[to], step.at);
    target.push(step);
    this.onChange();
    const [{ row, before, after }] = step.changes;
    return { row, field: differing(before, after)[0] };
  }
}

const differing = (one, other) => FIELDS.filter((field) => one?.[field].value !== other?.[field].value);

// What another editor has changed since the step is not replaced unasked: it becomes a conflict.
function move(row, from, to, since) {
  const seen = (field) => (row.othersAt[field] > since && from ? from[field].value : row.saved?.[field]);
  if (!to || FIELDS.every((field) => !to[field].value)) {
    row.remove(row.saved && byField(seen));
    row.blank = to !== null;
  } else if (!from || row.blank) {
    row.revive(to);
  } else if (row.exists) {
    for (const field of differing(from, to)) row.set(field, to[field].value, to[field].how, seen(field));
  }
}
