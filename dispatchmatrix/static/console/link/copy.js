// One revision of the copy that the server sent, ready for the search and for the twin.
const COPY_FORMAT = 2;

class Copy extends Matrix {
  /** `fault` says why the twin may not apply it, if it may not. */
  constructor({ matrix, ...stamps }, { clock, terms, unspoken_labels }) {
    super(matrix);
    const { topics, contents_html } = matrix;
    Object.assign(this, stamps, { clock: new AgencyClock(clock), terms, unspoken_labels, topics, contents_html });
    this.zoneNames = new Set(this.zones.values());
    const worded = [...this.responses].map(([code, rows]) => [code, distinct(rows.map(({ wording }) => wording)).filter(Boolean).join(" / ")]);
    this.wording = new Map(worded.filter(([, wording]) => wording));
    this.fault = faultOf(this, matrix.sample);
  }

  cover(scope) {
    return cover(this, scope);
  }

  resolve(text) {
    return resolve(this, text);
  }

  /** Values, units and the alarm as the links spell them. The twin has already accepted the query. */
  respell(query) {
    const spelt = ([key, value]) => [key, this.facts.get(key).names.find(({ name }) => fold(name) === fold(query.facts.get(key)))?.name ?? spellValue(value)];
    return query.with({
      facts: [...readFacts(this, query.facts)].map(spelt),
      unavailable: query.unavailable.map((name) => readUnavailable(this, name)),
      busy: query.busy.map((name) => readCallSign(this, name)),
      alarm: String(readAlarm(this, query.alarm)),
    });
  }

  /** An answer that holds only the call's name, for what `resolve` found. */
  heading({ scope, row = null, match = "exact", plan }, status) {
    const [code, title] = plan ? [plan, this.plans.get(plan).description] : [spell(scope), this.titleOf(scope)];
    const none = { units: [], options: [], instructions: [], timers: [], warnings: [], trace: [], questions: [], contingencies: [], labels: {} };
    return { ...none, code, title, level: LEVELS[scope?.level] ?? null, match, row, status, revision: this.revision };
  }

  /** The highest alarm that could add to a call, and whether a contingency could change it. */
  reachOf(found) {
    const kase = this.caseOf(found);
    const isContingent = this.contingencies.size > 0 && this.conditionsOf(kase).flatMap(testsIn).some(({ fact }) => fact.startsWith(DURING));
    return { lastAlarm: Math.max(1, ...this.linesOf(kase).map(({ alarm }) => alarm)), isContingent };
  }
}
