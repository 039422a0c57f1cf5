// Which rows are shown. As in Excel, a row that is edited stays until the filters change.
import { FIELDS } from "./columns.js";
import { ask } from "./outbox.js";

const capitalised = (word) => word[0] + word.slice(1).toLowerCase();
const valueOf = (field) => (field.type === "checkbox" ? "checked" : "value");

export class Filters {
  kept = new Set();
  // The codes that the search names, as the server spells them.
  scopes = [];

  constructor(box, start, sheet, onChange) {
    Object.assign(this, { box, start, sheet, onChange });
    this.fields = Object.fromEntries([...box.querySelectorAll("[name]")].map((field) => [field.name, field]));
    this.offer();
    for (const [name, value] of Object.entries(start.filters)) this.fields[name].value = value;
    box.addEventListener("input", ({ target }) => (target === this.fields.search ? this.search() : this.changed()));
  }

  // As they were when the page was left, after Back or a reload.
  recall() {
    const { values, scopes } = history.state?.filters ?? {};
    if (!values) return;
    for (const [name, field] of Object.entries(this.fields)) field[valueOf(field)] = values[name];
    this.scopes = scopes;
  }

  offer() {
    const { titles, plans } = this.sheet;
    this.fill("protocol", [...titles].map(([key, title]) => [key, title === key ? key : `${key} ${title}`]));
    this.fill("level", Object.entries(this.start.levels).map(([letter, name]) => [letter, capitalised(name)]));
    this.fill("plan", [...plans.keys()].map((name) => [name, name]));
  }

  fill(name, choices) {
    const select = this.fields[name];
    const chosen = select.value;
    if (chosen && !choices.some(([value]) => value === chosen)) choices.push([chosen, chosen]);
    if (select.choices === JSON.stringify(choices)) return;
    select.choices = JSON.stringify(choices);
    select.replaceChildren(new Option("All", ""), ...choices.map(([value, text]) => new Option(text, value)));
    select.value = chosen;
  }

  find() {
    this.fields.search.focus();
    this.fields.search.select();
  }

  async search() {
    const text = this.fields.search.value;
    this.scopes = [];
    this.changed();
    // Without a connection, it still finds the text as typed.
    const scopes = text.trim() ? await ask(`${this.start.urls.codes}?q=${encodeURIComponent(text)}`).catch(() => []) : [];
    if (text !== this.fields.search.value || !scopes.length) return;
    this.scopes = scopes;
    this.changed();
  }

  clear() {
    for (const field of Object.values(this.fields)) field[valueOf(field)] = "";
    this.scopes = [];
    this.changed();
  }

  changed() {
    this.kept = new Set();
    this.onChange();
    const values = Object.fromEntries(Object.entries(this.fields).map(([name, field]) => [name, field[valueOf(field)]]));
    history.replaceState({ filters: { values, scopes: this.scopes } }, "");
  }

  get any() {
    return Object.values(this.fields).some((field) => field[valueOf(field)]);
  }

  rows() {
    const tests = this.tests();
    // The editor's own new rows match nothing yet, and must not vanish as they are typed.
    const own = (row) => row.blank || (row.pending && !row.saved);
    const shows = (row) => row.present && (this.kept.has(row) || own(row) || tests.every((test) => test(row)));
    const rows = this.sheet.rows.filter((row) => row === this.sheet.spare || shows(row));
    this.kept = new Set(rows);
    return rows;
  }

  tests() {
    const [search, protocol, level, plan] = ["search", "protocol", "level", "plan"].map((name) => this.fields[name].value);
    return [
      search.trim() && this.finder(search.trim().toLowerCase()),
      protocol && ((row) => row.protocol === protocol),
      level && ((row) => row.level === level),
      plan && ((row) => row.value("dispatch_code") === plan),
      this.fields.changed.checked && ((row) => this.sheet.base === null || this.sheet.stateOf(row)),
      this.fields.finding.checked && ((row) => this.sheet.findingsOf(row).length),
      this.fields.unsaved.checked && ((row) => row.pending),
    ].filter(Boolean);
  }

  finder(search) {
    if (this.scopes.length) {
      const named = (row) => row.value("dispatch_code").toLowerCase() === search;
      return (row) => named(row) || this.scopes.some((scope) => this.covers(scope, row));
    }
    const words = search.split(/\s+/);
    return (row) => {
      const text = [this.sheet.titles.get(row.protocol), ...FIELDS.map((field) => row.value(field))].join("\n").toLowerCase();
      return words.every((word) => text.includes(word));
    };
  }

  covers(scope, row) {
    const code = row.value("code").toLowerCase();
    if (this.start.levels[row.level] === scope) return true;
    return /^\d+$/.test(row.protocol) && code.startsWith(scope.toLowerCase()) && !/\d/.test(code.charAt(scope.length));
  }
}
