// The answers that the engine computed, and the search for the one that a query names.
// It follows matrix/engine/resolve.py. No rule or condition is in the copy, so none is evaluated.

const COPY_FORMAT = 1;
const MAX_QUERY = 200;

/** The scopes that cover one, the narrowest first, each with the kind of match that it makes. */
function broaderScopes(scope) {
  const { protocol, level, number, suffix } = scope;
  const chain = [[scope, "exact"]];
  if (protocol) {
    chain.push(
      [scopeOf(protocol, level, number), number === null ? "protocol_level" : "base_code"],
      [scopeOf(protocol, level, null, suffix), "protocol_level"],
      [scopeOf(protocol, level), "protocol_level"],
      [scopeOf(protocol), "protocol"],
    );
    if (level) chain.push([scopeOf(null, level), "level"]);
  }
  return [...chain, [scopeOf(), "default"]];
}

class Copy {
  constructor({ matrix, ...about }) {
    Object.assign(this, about);
    this.plainText = matrix.plain_text;
    this.bodies = matrix.bodies;
    this.usualTitles = matrix.usual_titles ?? {};
    this.topics = matrix.topics ?? [];
    this.answers = new Map(matrix.answers);
    this.rows = new Map(matrix.rows.map((code) => [code, readScope(code)]));
    this.marks = new Set([...matrix.rows, ...matrix.marks]);
    this.plans = new Map(matrix.plans.map(([name, title, filed]) => [name, { title, filed }]));
    this.titles = new Map(matrix.titles.map(([code, title, heading]) => [code, { title, heading }]));
    this.apparatus = new Map(matrix.apparatus);
    this.facts = new Map(matrix.facts.map((fact) => [fact.fact, fact]));
    this.variations = matrix.variations ?? [];
    this.contingencies = matrix.contingencies ?? [];
    this.on ??= [];
    this.readRunCards(matrix.run_cards ?? {});
    const worded = matrix.answers.map(([marks, [, , wording]]) => [marks.split("|")[0], wording]);
    this.wording = new Map(worded.filter(([code, wording]) => wording && this.rows.has(code)));
    this.byProtocol = new Map();
    for (const scope of this.rows.values()) {
      if (!scope.protocol) continue;
      if (!this.byProtocol.has(scope.protocol)) this.byProtocol.set(scope.protocol, []);
      this.byProtocol.get(scope.protocol).push(scope);
    }
    const callTypes = matrix.rows.filter((code) => this.rows.get(code).callType);
    this.callTypes = new Names(callTypes.map((name) => [name, name]));
    this.aliases = new Names(matrix.aliases);
    this.planNames = new Names(matrix.plans.map(([name]) => [name, name]));
  }

  readRunCards({ zones = [], entries, stations = [], units = [], named_as_types }) {
    this.zones = new Map(zones);
    this.entries = entries;
    this.namedAsTypes = new Set(named_as_types);
    this.stations = new Map(stations.map(([name, crews, agency]) => [name, { crews, agency, units: [] }]));
    this.units = new Map(units.map(([sign, station, apparatus, atOnce]) => [sign, { sign, station, apparatus, atOnce }]));
    for (const unit of this.units.values()) this.stations.get(unit.station)?.units.push(unit);
  }

  zoneNamed(text) {
    if (!text || this.zones.has(text)) return text;
    const key = fold(text);
    return [...this.zones.keys()].find((zone) => fold(zone) === key);
  }

  nameOf(slug) {
    return this.apparatus.get(slug) ?? slug;
  }

  titleOf({ protocol, level, callType }) {
    const title = this.titles.get(callType || String(protocol))?.title;
    if (title) return title;
    if (protocol) return `${level || isProtocol(protocol) ? "Protocol" : "Call type"} ${protocol}`;
    return callType || (level ? titleCase(LEVELS[level]) : "Any call");
  }

  listsProtocol(protocol) {
    return this.byProtocol.has(protocol) || this.titles.has(String(protocol));
  }

  /** The narrowest row that covers a scope, as {scope, row, match}, or else null. */
  cover(scope) {
    const { protocol } = scope;
    if (protocol && !isProtocol(protocol) && !this.listsProtocol(protocol)) return null;
    for (const [broader, match] of broaderScopes(scope)) {
      const row = inEveryCase(broader).find((code) => this.rows.has(code));
      if (row) return { scope: match === "exact" ? this.rows.get(row) : scope, row, match };
    }
    return null;
  }

  /** What a query names: a row's cover, {plan}, or {miss} with the reason for no match. */
  resolve(query) {
    const length = [...query].length;
    if (length > MAX_QUERY) {
      return { miss: `The code is ${length} characters long. The limit is ${MAX_QUERY}.` };
    }
    const code = parseCode(query);
    const covered = code && this.cover(code);
    if (covered?.match === "exact") return covered;
    const text = tidy(query);
    if (!text) return { miss: "Give a code, a level, a call type or a dispatch code." };
    const named = this.byName(text);
    if (named) return named;
    if (!code) return this.fromPastedText(text);
    if (covered && this.isWhole(code)) return covered;
    const fault = code.number === null ? "is only part of a code" : "is not in this matrix";
    return { miss: `${spell(code)} ${fault}.` };
  }

  byName(text) {
    if (text === "*") return this.cover(scopeOf());
    const codes = this.callTypes.find(text) ?? this.aliases.find(text);
    const names = [...(codes ?? this.planNames.find(text) ?? [])];
    if (names.length > 1) return { miss: `“${text}” names more than one row.` };
    if (!names.length) return null;
    return codes ? this.cover(readScope(names[0])) : { plan: names[0] };
  }

  isWhole({ protocol, level, number, suffix }) {
    if (number !== null) return true;
    if (!protocol || !level) return false;
    const listed = this.byProtocol.get(protocol)?.some((scope) => scope.level === level);
    return !listed || (Boolean(suffix) && this.rows.has(`${protocol}-${level}`));
  }

  fromPastedText(text) {
    const { codes, certain } = findCodes(text);
    if (!codes.length) return { miss: `Nothing in this matrix is called “${text}”.` };
    if (!certain) return { miss: `“${text}” could mean more than one code.` };
    if (!onlyDescribes(text, `${this.titleOf(codes[0])} ${this.usualTitles[codes[0].protocol] ?? ""}`)) {
      return { miss: `“${text}” holds ${spell(codes[0])} among other words, which may change it.`, isProse: true };
    }
    return this.cover(codes[0]) ?? { miss: `${spell(codes[0])} is not in this matrix.` };
  }

  /** See dispatchmatrix/lookup/offline_answers.py. */
  marksOver(scope) {
    const codes = broaderScopes(scope).flatMap(([broader]) => inEveryCase(broader));
    return [...new Set(codes)].filter((code) => this.marks.has(code));
  }

  /** The engine's answer for what `resolve` found. Null where the copy cannot be certain of it. */
  answer({ scope, row, match, plan, miss }) {
    if (miss) return null;
    if (plan) {
      const { title, filed } = this.plans.get(plan);
      return { ...this.unpack(filed), code: plan, title, level: null, match: "exact", row: null };
    }
    const marks = this.marksOver(scope);
    const filed = this.answers.get(marks.join("|"));
    const hasTwins = new Set(marks.map((code) => code.toLowerCase())).size < marks.length;
    if (!filed || (hasTwins && match !== "exact")) return null;
    const { protocol } = scope;
    const [code, title, level] = [spell(scope), this.titleOf(scope), LEVELS[scope.level] ?? null];
    const answer = { ...this.unpack(filed), code, title, level, match, row };
    if (match !== "exact") answer.trace = [`${code} has no row of its own`, ...answer.trace];
    if (["level", "default"].includes(match) && !isMedical(protocol) && !this.listsProtocol(protocol)) {
      const warning = `Protocol ${protocol} is a fire or police protocol, not a medical one.`;
      answer.warnings = [...answer.warnings, warning];
    }
    return answer;
  }

  unpack([body, trace, wording]) {
    return { ...this.bodies[body], trace, wording, contingencies: [], valid_until: null, revision: this.revision };
  }
}
