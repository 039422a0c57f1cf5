// One call's query: its code, its facts, who is out and the alarm, and the address that spells them.

class Query {
  constructor(code, { facts = [], unavailable = [], busy = [], alarm = "", at = "" } = {}) {
    this.code = code;
    this.facts = new Map([...facts].filter(([, value]) => value).sort(([a], [b]) => (a < b ? -1 : 1)));
    this.unavailable = [...new Set(unavailable)].filter(Boolean);
    this.busy = [...new Set(busy)].filter(Boolean);
    this.at = at;
    this.alarm = alarm === "1" ? "" : alarm;
  }

  /** Throws a `Refusal` where the server would, as for a misspelt parameter. */
  static read(search) {
    const parameters = new URLSearchParams(search);
    const facts = [];
    for (const [name, value] of parameters) {
      const isFact = name.startsWith("fact.");
      if (isFact) facts.push([name.slice("fact.".length), value]);
      if (isFact || ["code", "alarm", "at"].includes(name)) {
        if (value !== parameters.get(name)) throw new Refusal(`“${cut(name)}” is given more than once, with different values.`);
      } else if (name !== "unavailable" && /^(fact|unavail)/i.test(name)) {
        throw new Refusal(`“${cut(name)}” is not a parameter. Write fact.<key> or unavailable.`);
      }
    }
    const [code, alarm, at] = ["code", "alarm", "at"].map((name) => parameters.get(name) ?? "");
    return new Query(code, { facts, unavailable: parameters.getAll("unavailable"), busy: parameters.getAll("busy"), alarm, at });
  }

  /** Whether nothing has been said yet that could close a question. */
  get isPlain() {
    return !this.facts.size && !this.alarm;
  }

  get isBare() {
    return this.isPlain && !this.unavailable.length && !this.busy.length && !this.at;
  }

  get href() {
    const facts = [...this.facts].map(([key, value]) => [`fact.${key}`, value]);
    const units = ["unavailable", "busy"].flatMap((list) => this[list].map((name) => [list, name]));
    return `?${new URLSearchParams([["code", this.code], ...facts, ...units, ...["alarm", "at"].filter((name) => this[name]).map((name) => [name, this[name]])])}`;
  }

  with(changes) {
    return new Query(this.code, { ...this, ...changes });
  }

  answered(facts) {
    return this.with({ facts: new Map([...this.facts, ...Object.entries(facts)]) });
  }

  /** `list` is unavailable or busy. */
  marked(name, isOut, list = "unavailable") {
    return this.with({ [list]: isOut ? [...this[list], name] : this[list].filter((other) => other !== name) });
  }
}
