// The box that opens over a cell to type in, with its list of completions.
import { complete } from "./completion.js";
import { element } from "./elements.js";

const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };

export class Editor {
  editing = null;

  // `onClose` is given what was edited, the text to keep or null, and the key that closed it.
  constructor(box, sheet, view, onClose) {
    Object.assign(this, { box, sheet, view, onClose });
    [this.line, this.lines, this.list] = box.children;
    box.addEventListener("keydown", (event) => this.press(event));
    box.addEventListener("input", () => this.offer());
    // Going to another window, to copy from Excel, leaves it open.
    box.addEventListener("focusout", () => document.hasFocus() && this.close());
    this.list.addEventListener("mousedown", (event) => {
      event.preventDefault();
      const at = [...this.list.children].indexOf(event.target.closest("li"));
      if (at >= 0) this.close(this.found[at].text, {});
    });
    view.holder.addEventListener("scroll", () => this.place());
    addEventListener("pagehide", () => this.close());
  }

  // `replace`: typing began it, so that the arrow keys leave the cell, as in Excel.
  open(row, column, replace, listAll = false) {
    const text = row.value(column.name);
    this.editing = { row, column, replace, text, began: { id: row.id, saved: row.saved, at: performance.now() } };
    this.field = column.lines ? this.lines : this.line;
    this.line.hidden = Boolean(column.lines);
    this.lines.hidden = !column.lines;
    this.field.ariaLabel = `${column.title} of ${row.value("code") || "the new row"}`;
    this.field.value = replace ? "" : text;
    this.box.hidden = false;
    this.place();
    this.field.focus({ preventScroll: true });
    this.show(listAll ? complete(this.sheet, column.name, "").found : [], -1);
  }

  place() {
    const cell = this.editing && this.view.cell(this.view.cursor.active);
    if (!cell) return;
    const at = cell.getBoundingClientRect();
    const frame = this.box.parentElement.getBoundingClientRect();
    const width = Math.min(Math.max(at.width, this.editing.column.name === "code" ? 0 : 280), frame.width);
    const left = Math.max(0, Math.min(at.left - frame.left, frame.width - width));
    const top = Math.max(0, Math.min(at.top - frame.top, frame.height - at.height));
    Object.assign(this.box.style, { left: `${left}px`, top: `${top}px`, width: `${width}px` });
    this.box.classList.toggle("upwards", innerHeight - at.bottom < 200 && at.top > 200);
  }

  offer() {
    const { found, sure } = complete(this.sheet, this.editing.column.name, this.field.value);
    this.show(found, sure ? 0 : -1);
  }

  show(found, chosen) {
    Object.assign(this, { found, picked: false });
    const option = ({ name, hint }, at) => element("li", { role: "option", id: `grid-option-${at}` }, name, element("small", {}, hint));
    this.list.replaceChildren(...found.map(option));
    this.list.hidden = !found.length;
    this.line.ariaExpanded = found.length > 0;
    this.choose(chosen);
  }

  choose(chosen) {
    this.chosen = chosen;
    [...this.list.children].forEach((option, at) => (option.ariaSelected = at === chosen));
    if (chosen < 0) return this.field.removeAttribute("aria-activedescendant");
    this.field.setAttribute("aria-activedescendant", `grid-option-${chosen}`);
    this.list.children[chosen].scrollIntoView({ block: "nearest" });
  }

  press(event) {
    if (event.isComposing || !this.editing) return;
    const { key, shiftKey, altKey } = event;
    const offer = this.found[this.chosen];
    const text = offer?.text ?? this.field.value;
    // Once a name is settled, Down goes on to the next row, and not to another name.
    const browsing = this.found.length && (this.picked || !offer || !this.editing.replace);
    // In a plan, what follows a name settles it too.
    if (offer && this.editing.column.name === "units" && "+(".includes(key) && !offer.name.includes(key) && this.field.selectionStart === this.field.value.length) {
      this.field.value = `${text} `;
    }
    if (key === "Escape") this.close(null, {});
    else if (key === "F2") this.editing.replace = !this.editing.replace;
    else if (key === "Enter" && altKey) {
      if (this.editing.column.lines) this.field.setRangeText("\n", this.field.selectionStart, this.field.selectionEnd, "end");
    } else if (key === "Enter" && (event.ctrlKey || event.metaKey)) this.close(text, { everywhere: true });
    else if (key === "Enter") this.close(text, { step: [shiftKey ? -1 : 1, 0] });
    else if (key === "Tab") this.close(text, { step: [0, shiftKey ? -1 : 1], tab: true });
    else if (browsing && STEPS[key]?.[0]) {
      this.picked = true;
      this.choose(Math.max(-1, Math.min(this.chosen + STEPS[key][0], this.found.length - 1)));
    } else if (STEPS[key] && this.editing.replace && !shiftKey) this.close(text, { step: STEPS[key] });
    else return;
    event.preventDefault();
  }

  close(text = this.field?.value, by = null) {
    const { editing } = this;
    if (!editing) return;
    this.editing = null;
    this.box.hidden = true;
    this.onClose(editing, text, by);
  }
}
