// Buttons that edit a run card's order. The text is all that is saved.
"use strict";

function enhanceDueOrder(box) {
  const text = box.querySelector("textarea");
  const picks = [...box.querySelectorAll(".picks button")];
  const key = (name) => name.trim().replace(/\s+/g, " ").toLowerCase();
  const stations = new Set(picks.map((pick) => key(pick.value)));
  // A line is left whole unless it lists stations, since a call sign may hold a comma.
  const split = (line) => {
    const parts = line.split(/[,;]/);
    return !stations.has(key(line)) && parts.some((part) => stations.has(key(part))) ? parts : [line];
  };
  const entries = () => text.value.split(/[\n\t]/).flatMap(split).map((name) => name.trim()).filter(Boolean);

  function number() {
    const order = entries().map(key);
    for (const pick of picks) {
      const place = order.indexOf(key(pick.value)) + 1;
      pick.setAttribute("aria-pressed", place > 0);
      pick.firstChild.textContent = place ? `${place}. ` : "";
    }
  }

  function write(lines, chosen) {
    text.value = lines.join("\n");
    const start = lines.slice(0, chosen).reduce((sum, line) => sum + line.length + 1, 0);
    text.setSelectionRange(start, start + (lines[chosen] ?? "").length);
    text.dispatchEvent(new Event("input", { bubbles: true }));
  }

  function toggle(name) {
    const before = entries();
    const after = before.filter((entry) => key(entry) !== key(name));
    if (after.length === before.length) after.push(name);
    write(after, after.length - 1);
  }

  function move(step) {
    const lines = text.value.split("\n");
    const from = text.value.slice(0, text.selectionStart).split("\n").length - 1;
    if (from + step in lines) {
      lines.splice(from + step, 0, ...lines.splice(from, 1));
      write(lines, from + step);
    }
    text.focus();
  }

  box.addEventListener("click", ({ target }) => {
    const button = target.closest("button");
    if (button?.dataset.move) move(Number(button.dataset.move));
    else if (button) toggle(button.value);
  });
  text.addEventListener("keydown", (event) => {
    const step = event.altKey && { ArrowUp: -1, ArrowDown: 1 }[event.key];
    if (!step) return;
    event.preventDefault();
    move(step);
  });
  text.addEventListener("input", number);
  for (const part of box.querySelectorAll("[hidden]")) part.hidden = false;
  number();
}

document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".due-order").forEach(enhanceDueOrder));
