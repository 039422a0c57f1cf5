// The keys, the mouse and the clipboard, as Excel has them.
import { COLUMNS } from "./columns.js";

const LAST = COLUMNS.length - 1;
const DRAG_STEP_MS = 50;
const WITH_CONTROL = { z: "undo", y: "redo", d: "fill", delete: "remove", backspace: "remove" };

export function listen(grid) {
  const { holder } = grid.view;
  const inCells = () => holder.contains(document.activeElement) && !document.activeElement.closest(".grid-refusal");
  let leaving = false;
  holder.addEventListener("keydown", (event) => {
    if (!inCells()) return event.key === "Escape" && grid.view.focus();
    const leaves = leaving && event.key === "Tab";
    if (event.key !== "Shift") leaving = event.key === "Escape";
    if (!leaves && (move(grid, event) || command(grid, event))) event.preventDefault();
  });
  point(grid);

  for (const kind of ["copy", "cut"]) {
    document.addEventListener(kind, (event) => {
      if (!inCells()) return;
      event.preventDefault();
      event.clipboardData.setData("text/plain", grid.actions.copy());
      if (kind === "cut") grid.act("fillWith", "");
      else grid.say("Copied.");
    });
  }
  document.addEventListener("paste", (event) => {
    if (!inCells()) return;
    event.preventDefault();
    grid.act("paste", event.clipboardData.getData("text/plain"));
  });
}

function move(grid, { key, shiftKey, ctrlKey, metaKey, altKey }) {
  const { cursor, view } = grid;
  const far = ctrlKey || metaKey;
  const { y, x } = shiftKey ? cursor.end : cursor.active;
  const last = cursor.shown.findLastIndex((row) => row !== grid.sheet.spare);
  const targets = {
    ArrowUp: [far ? 0 : y - 1, x],
    ArrowDown: [far ? Math.max(y, last) : y + 1, x],
    ArrowLeft: [y, far ? 0 : x - 1],
    ArrowRight: [y, far ? LAST : x + 1],
    PageUp: [y - view.pageRows, x],
    PageDown: [y + view.pageRows, x],
    Home: [far ? 0 : y, 0],
    End: [far ? last : y, LAST],
  };
  const step = shiftKey ? -1 : 1;
  if (altKey) return false;
  if (targets[key]) grid.go(...targets[key], shiftKey);
  else if (key === "Tab" && COLUMNS[cursor.active.x + step]) grid.step([0, step], true);
  else if (key === "Enter" && !view.line(y)?.querySelector(".grid-refusal [value=mine]")) grid.step([step, 0]);
  else if (far && key.toLowerCase() === "a") grid.select([0, 0], [last, LAST]);
  else if (far && key === " ") grid.select([0, x], [last, x]);
  else if (shiftKey && key === " ") grid.select([cursor.active.y, 0], [y, LAST]);
  else if (key === "Escape") grid.go(y, x);
  else return false;
  return true;
}

function command(grid, event) {
  const { key, shiftKey, altKey } = event;
  // AltGr, which types @ and € on many keyboards, comes as Ctrl and Alt together.
  const control = (event.ctrlKey && !altKey) || event.metaKey;
  const named = control && WITH_CONTROL[key.toLowerCase()];
  if (named === "remove" && event.repeat) return true;
  if (named) grid.act(named === "undo" && shiftKey ? "redo" : named);
  // The browser's own search sees only the rows that are in view.
  else if (control && key === "f") grid.filters.find();
  else if (control && key === "s") grid.say("Each edit is saved as it is made.");
  else if (control) return false;
  else if (key === "Enter") grid.view.line(grid.cursor.active.y)?.querySelector(".grid-refusal .action")?.focus();
  else if (key === "F2") grid.edit(false);
  else if (key === "ArrowDown" && altKey) grid.edit(false, true);
  else if (key === "Backspace") grid.edit(true);
  else if (key === "Delete" && !shiftKey) grid.act("fillWith", "");
  else if (key === "Insert" && !shiftKey) grid.act("add");
  // The key itself goes on into the box that opens.
  else if ([...key].length === 1 || key === "Process" || key === "Dead") return !grid.edit(true);
  else return false;
  return true;
}

function point(grid) {
  const { cursor, view } = grid;
  const placeOf = (target) => {
    const cell = target.closest(".tabulator-cell");
    return cell && { y: Number(cell.parentElement.dataset.y), x: "x" in cell.dataset ? Number(cell.dataset.x) : null };
  };
  let dragging = false;
  let touch = false;
  view.holder.addEventListener("pointerdown", (event) => (touch = event.pointerType === "touch"));
  view.holder.addEventListener("mousedown", (event) => {
    const place = placeOf(event.target);
    if (!place || event.button) return;
    event.preventDefault();
    const { y, x } = place;
    const again = y === cursor.active.y && x === cursor.active.x && !grid.editor.editing;
    grid.editor.close();
    getSelection().removeAllRanges();
    dragging = !touch;
    if (x === null) grid.select([event.shiftKey ? cursor.active.y : y, 0], [y, LAST]);
    else grid.go(y, x, event.shiftKey);
    // A phone has no double click, and no keys until a box is open.
    if (touch && again) grid.edit(false);
  });
  view.holder.addEventListener("mouseover", (event) => {
    const place = dragging && event.buttons === 1 && placeOf(event.target);
    if (place) grid.go(place.y, place.x ?? cursor.end.x, true);
  });
  // Held above or below the rows, a drag scrolls them.
  let scrolling;
  addEventListener("mousemove", ({ clientY, buttons }) => {
    clearInterval(scrolling);
    if (!dragging || buttons !== 1) return;
    const { top, bottom } = view.holder.getBoundingClientRect();
    const step = (clientY > bottom) - (clientY < top);
    if (step) scrolling = setInterval(() => grid.go(cursor.end.y + step, cursor.end.x, true), DRAG_STEP_MS);
  });
  addEventListener("mouseup", () => {
    dragging = false;
    clearInterval(scrolling);
  });
  view.holder.addEventListener("dblclick", (event) => {
    // Tabulator would select the cell's text, and so take the caret out of the box that opens.
    event.stopPropagation();
    if (placeOf(event.target) && !grid.editor.editing) grid.edit(false);
  }, true);
  view.holder.addEventListener("click", ({ target, detail }) => {
    if (detail > 1 || !target.matches(".grid-refusal button")) return;
    grid.actions.choose(cursor.shown[target.closest("[data-y]").dataset.y], target.value);
    view.focus();
  });
  view.table.on("headerClick", (_, column) => {
    const x = view.table.getColumns().indexOf(column) - 1;
    grid.select([0, Math.max(x, 0)], [cursor.shown.findLastIndex((row) => row !== grid.sheet.spare), x < 0 ? LAST : x]);
  });
}
