// The list of suggestions under the search box. Nothing in it is chosen until the dispatcher moves to it.

class Matches {
  constructor(element, input) {
    Object.assign(this, { element, input, codes: [], place: -1 });
  }

  /** Until a copy has loaded, the box is a plain form field. */
  enable() {
    const roles = { role: "combobox", "aria-autocomplete": "list", "aria-expanded": this.codes.length > 0 };
    for (const [name, value] of Object.entries(roles)) this.input.setAttribute(name, value);
  }

  get chosen() {
    return this.codes[this.place];
  }

  /** `kind` is "longer" for the brief list that stands over an answer. */
  show({ suggester, codes = [], miss, limit = Infinity, kind = "" } = {}) {
    this.codes = codes.slice(0, limit);
    this.place = -1;
    const title = kind ? "Others that begin this way" : "Suggestions, not answers";
    const left = codes.length - this.codes.length;
    const notes = suggester && !kind ? suggester.notes(this.input.value) : [];
    const order = suggester?.copy.plainText ? "in-words" : "";
    const option = (code, place) =>
      h("li", { role: "option", id: `match-${place}`, "data-code": code }, kind ? h("code", code) : describe(code, suggester));
    redraw(
      this.element,
      miss && h("p.miss.i-missing", h("span", h("b", "No answer."), ` ${miss}`)),
      codes.length && [
        h("h2.eyebrow", { id: "options-title" }, title),
        h(`ul.matches.${kind}.${order}`, { role: "listbox", id: "options", "aria-labelledby": "options-title" }, this.codes.map(option)),
        left && h("p.keys", `${left} more. Keep typing${kind ? "" : ", or press Enter to list them all"}.`),
      ],
      notes.length && [
        h("h2.eyebrow", "In the notes and rules"),
        h("dl.found-notes", notes.map(({ title, text }) => h("div", h("dt", title), h("dd", text)))),
      ],
    );
    this.input.removeAttribute("aria-activedescendant");
    if (!this.input.hasAttribute("role")) return;
    this.input.setAttribute("aria-expanded", codes.length > 0);
    if (codes.length) this.input.setAttribute("aria-controls", "options");
    else this.input.removeAttribute("aria-controls");
  }

  /** Up from the first suggestion is the typed text again. */
  move(step) {
    const stops = this.codes.length + 1;
    byId(`match-${this.place}`)?.removeAttribute("aria-selected");
    this.place = ((this.place + 1 + step + stops) % stops) - 1;
    const option = byId(`match-${this.place}`);
    option?.setAttribute("aria-selected", "true");
    (option ?? this.input).scrollIntoView({ block: "nearest" });
    if (option) this.input.setAttribute("aria-activedescendant", option.id);
    else this.input.removeAttribute("aria-activedescendant");
  }
}

/** A suggestion says what the call is, never what is sent. */
function describe(code, suggester) {
  const { copy } = suggester;
  if (copy.plans.has(code) && !copy.rows.has(code)) {
    return [h("code", code), " ", h("span", "Dispatch code", h("small", copy.plans.get(code).description))];
  }
  const scope = readScope(code);
  const title = copy.titleOf(scope);
  const wording = copy.wording.get(code);
  const level = scope.protocol && scope.level && titleCase(LEVELS[scope.level]);
  const detail = wording && h("small", wording);
  if (!scope.protocol) return h("span", breakable(title), detail);
  if (copy.plainText && level) return [h("span", breakable(`${title}, ${level}`), detail), " ", h("code", code)];
  const aside = suggester.isProtocol(code) ? "Protocol ›" : level;
  return [h("code", code), " ", h("span", breakable(title), detail), " ", aside && h("span.level", aside)];
}
