// One call's query: its code, its facts and its unavailable units, and the address that spells them.

class Query {
  constructor(code, facts = [], unavailable = []) {
    this.code = code;
    this.facts = new Map([...facts].filter(([, value]) => value).sort(([a], [b]) => (a < b ? -1 : 1)));
    this.unavailable = [...new Set(unavailable)].filter(Boolean);
  }

  /** Null if the address holds something that only the server can judge, such as a misspelt fact. */
  static read(search) {
    const parameters = new URLSearchParams(search);
    const facts = [];
    for (const [name, value] of parameters) {
      const isFact = name.startsWith("fact.");
      if (isFact) facts.push([name.slice("fact.".length), value]);
      if (isFact || name === "code") {
        if (value !== parameters.get(name)) return null;
      } else if (name === "at" ? value : name !== "unavailable" && /^(fact|unavail)/i.test(name)) {
        return null;
      }
    }
    return new Query(parameters.get("code") ?? "", facts, parameters.getAll("unavailable"));
  }

  get isBare() {
    return !this.facts.size && !this.unavailable.length;
  }

  get href() {
    const facts = [...this.facts].map(([key, value]) => [`fact.${key}`, value]);
    const units = this.unavailable.map((slug) => ["unavailable", slug]);
    return `?${new URLSearchParams([["code", this.code], ...facts, ...units])}`;
  }

  answered(facts) {
    return new Query(this.code, new Map([...this.facts, ...Object.entries(facts)]), this.unavailable);
  }

  marked(slug, isOut) {
    const others = this.unavailable.filter((other) => other !== slug);
    return new Query(this.code, this.facts, isOut ? [...others, slug] : others);
  }
}
