// The keyboard and the mouse, and the start of it all.

const desk = new Console(byId("console"));

/** Alt with a digit stands in for a function key, for keyboards that hide those. */
function shortcutOf({ key, code, altKey, ctrlKey, metaKey, shiftKey }) {
  if (ctrlKey || metaKey || shiftKey) return null;
  if (!altKey) return key;
  const digit = /^Digit([0-9])$/.exec(code)?.[1];
  return digit ? `F${Number(digit) || 10}` : null;
}

function onKey(event) {
  desk.touchedAt = Date.now();
  if (!desk.link.copy || event.isComposing) return;
  const key = shortcutOf(event);
  const isInSearch = event.target === desk.input;
  const step = { ArrowDown: 1, ArrowUp: -1 }[key];
  if (key === "Escape") desk.next();
  else if (step && isInSearch && desk.matches.codes.length) desk.matches.move(step);
  else if (step && event.target === desk.picker.field && desk.picker.names.length) desk.picker.move(step);
  else if (key === COPY_KEY) desk.copyLine();
  else if (key === TIMER_KEY) desk.startTimers();
  else if (QUESTION_KEYS.includes(key)) event.repeat || desk.pressQuestion(key);
  else {
    // Typing anywhere starts the next call.
    const isCommand = event.altKey || ((event.ctrlKey || event.metaKey) && event.key !== "v");
    if (/^\S$/u.test(event.key) && !isCommand && !event.target.matches("input")) desk.focusSearch();
    return;
  }
  event.preventDefault();
}

const ACTIONS = {
  copy: () => desk.copyLine(),
  start: () => desk.startTimers(),
  stop: (id) => desk.timers.stop(id),
  again: () => desk.call.ask(desk.call.wanted),
};

function onClick(event) {
  desk.touchedAt = Date.now();
  const control = event.target.closest("a, button, [role=option]");
  if (!control || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const { action, code, facts, mark, alarm, pick } = control.dataset;
  const href = control.getAttribute("href") ?? "";
  if (action) {
    const [name, argument] = action.split(" ");
    ACTIONS[name](argument);
    if (!control.isConnected) desk.focusSearch();
  } else if (!desk.link.copy) return;
  else if (control.id === "next") desk.next();
  else if (code) desk.open(code);
  else if (facts) desk.call.answer(JSON.parse(facts));
  else if (mark) desk.call.mark(...JSON.parse(mark));
  else if (alarm) desk.call.raise(alarm);
  else if (pick) desk.pick(desk.picker.field, pick);
  else if (href.startsWith("#ask-")) byId(href.slice(1))?.parentNode.querySelector("input:not([type=hidden])")?.focus();
  else if (href === "#warnings") byId("warnings").scrollIntoView({ block: "center" });
  else if (href.startsWith("?") && control.closest("#contents")) desk.open(Query.read(href).code);
  else return;
  event.preventDefault();
}

/** A number counts as soon as its field is left, so that none can stand there typed but not applied. */
function onNumber(field) {
  const fact = field.name.slice("fact.".length);
  const value = field.value.trim();
  if (!desk.isRedrawing && value !== (desk.call.wanted?.facts.get(fact) ?? "")) desk.call.answer({ [fact]: value });
}

/** Nor can half a zone's name stand there as if it were the one applied. */
function onLeavePicker({ target, relatedTarget }) {
  const form = target.closest(".picker");
  if (!form || !desk.link.copy || desk.isRedrawing || form.contains(relatedTarget)) return;
  desk.picker.close();
  form.reset();
}

function onSubmit(event) {
  if (!desk.link.copy) return;
  const field = event.target.querySelector("input:not([type=hidden])");
  if (field !== desk.input && !desk.call.view) return;
  event.preventDefault();
  if (event.target.matches(".picker")) {
    desk.pick(field);
  } else if (field !== desk.input) {
    onNumber(field);
    desk.focusSearch();
  } else if (tidy(field.value)) {
    desk.open(desk.matches.chosen ?? field.value);
  }
}

document.addEventListener("keydown", onKey);
byId("console").addEventListener("click", onClick);
byId("console").addEventListener("submit", onSubmit);
byId("result").addEventListener("change", ({ target }) => target.closest(".picker") || onNumber(target));
byId("result").addEventListener("input", ({ target }) => desk.call.view && target.closest(".picker") && desk.find(target));
byId("result").addEventListener("focusout", onLeavePicker);
// A press on the list or its button must not take the focus, which would close the list first.
byId("result").addEventListener("mousedown", (event) => event.target.closest(".picks, .picker button") && event.preventDefault());
desk.input.addEventListener("input", () => desk.typed());
addEventListener("popstate", () => desk.link.copy && desk.visit(location.search));
setInterval(() => desk.drawStatus(), 10000);
setInterval(() => desk.tick(), 250);
if (desk.input.value === desk.input.defaultValue) desk.input.select();
desk.link.start();
