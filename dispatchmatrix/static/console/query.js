// One call's query: its code, its facts, who is out and the alarm, and the address that spells them.

const ZONE = "zone";

class Query {
  constructor(code, { facts = [], unavailable = [], busy = [], alarm = "" } = {}) {
    this.code = code;
    this.facts = new Map([...facts].filter(([, value]) => value).sort(([a], [b]) => (a < b ? -1 : 1)));
    this.unavailable = [...new Set(unavailable)].filter(Boolean);
    this.busy = [...new Set(busy)].filter(Boolean);
    this.alarm = alarm === "1" ? "" : alarm;
  }

  /** Null if the address holds something that only the server can judge, such as a misspelt fact. */
  static read(search) {
    const parameters = new URLSearchParams(search);
    const facts = [];
    for (const [name, value] of parameters) {
      const isFact = name.startsWith("fact.");
      if (isFact) facts.push([name.slice("fact.".length), value]);
      if (isFact || name === "code" || name === "alarm") {
        if (value !== parameters.get(name)) return null;
      } else if (name === "at" ? value : name !== "unavailable" && /^(fact|unavail)/i.test(name)) {
        return null;
      }
    }
    const [unavailable, busy] = [parameters.getAll("unavailable"), parameters.getAll("busy")];
    return new Query(parameters.get("code") ?? "", { facts, unavailable, busy, alarm: parameters.get("alarm") ?? "" });
  }

  get isBare() {
    return !this.facts.size && !this.unavailable.length && !this.busy.length && !this.alarm;
  }

  get href() {
    const facts = [...this.facts].map(([key, value]) => [`fact.${key}`, value]);
    const units = ["unavailable", "busy"].flatMap((list) => this[list].map((name) => [list, name]));
    return `?${new URLSearchParams([["code", this.code], ...facts, ...units, ...(this.alarm ? [["alarm", this.alarm]] : [])])}`;
  }

  with(changes) {
    return new Query(this.code, { ...this, ...changes });
  }

  answered(facts) {
    return this.with({ facts: new Map([...this.facts, ...Object.entries(facts)]) });
  }

  /** `list` is unavailable or busy. */
  marked(name, isOut, list = "unavailable") {
    const others = this[list].filter((other) => other !== name);
    return this.with({ [list]: isOut ? [...others, name] : others });
  }
}
