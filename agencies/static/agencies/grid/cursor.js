// The selected cell, and the range from it. It stays on its rows when others come and go.
import { COLUMNS } from "./columns.js";

const within = (value, count) => Math.max(0, Math.min(value, count - 1));

export class Cursor {
  shown = [];
  active = { y: 0, x: 1 };
  end = { y: 0, x: 1 };

  show(rows) {
    for (const corner of [this.active, this.end]) {
      const at = rows.indexOf(this.shown[corner.y]);
      corner.y = at < 0 ? within(corner.y, rows.length) : at;
    }
    this.shown = rows;
  }

  go(y, x, extend = false) {
    this.end = { y: within(y, this.shown.length), x: within(x, COLUMNS.length) };
    if (!extend) this.active = { ...this.end };
  }

  get box() {
    const [top, bottom] = [this.active.y, this.end.y].sort((a, b) => a - b);
    const [left, right] = [this.active.x, this.end.x].sort((a, b) => a - b);
    return { top, bottom, left, right };
  }

  get row() {
    return this.shown[this.active.y];
  }

  get column() {
    return COLUMNS[this.active.x];
  }

  get rows() {
    return this.shown.slice(this.box.top, this.box.bottom + 1);
  }

  get columns() {
    return COLUMNS.slice(this.box.left, this.box.right + 1);
  }
}
