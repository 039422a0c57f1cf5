// Proves which facts matter only together with others, as engine/proof does: it puts each distinct state through
// `Sending`'s own steps, for one aspect of the response at a time, since all together would have too many states.
const PROOF_MS = 400;
const replacesPlan = ({ action }) => action === "switch" || action === "no_ems";
const changesUnits = ({ action }) => ["add", "ensure", "remove", "set_mode"].includes(action);

/** For each of these facts that can matter at all, the fewest other answers that make it. */
function partnersOf(matrix, kase, facts, unavailable, alikeAnswer, keys) {
  const conditions = matrix.conditionsOf(kase);
  const tests = byFact(conditions.flatMap(testsIn));
  const open = inCloseOrder([...tests.keys()].filter((key) => matrix.facts.has(key)), conditions).filter((key) => !facts.has(key));
  const leaders = (key) => standIns(matrix, key, tests.get(key)).map(([first]) => first).filter((value) => !isStray(matrix, kase, key, asRead(matrix, key, value)));
  const values = new Map(open.map((key) => [key, leaders(key)]));
  const space = new Diagrams(open.map((key) => [key, values.get(key).map((value) => asRead(matrix, key, value))]), PROOF_MS);
  const outcomes = distinct(new Walk(matrix, kase, facts, space, alikeAnswer).outcomes(unavailable));
  return keys.flatMap((key) => {
    const matters = outcomes.reduce((some, outcome) => space.either(some, space.influence(outcome, key)), space.leaf(false));
    return matters.value === false ? [] : [[key, new Map(space.fewest(matters).map(([other, place]) => [other, values.get(other)[place]]))]];
  });
}

/** Each name with all that some group ties it to. */
function tiedTogether(groups, runs = new Map()) {
  for (const group of groups) {
    const whole = distinct(group.flatMap((name) => runs.get(name) ?? name));
    for (const name of whole) runs.set(name, whole);
  }
  return runs;
}

/** Facts that are tested together go side by side, or the diagrams could grow exponentially. */
function inCloseOrder(keys, conditions) {
  const together = (condition) =>
    condition.fact ? [] : [...(condition.terms ? [[...byFact(testsIn(condition)).keys()]] : []), ...termsOf(condition).flatMap(together)];
  const groups = conditions.flatMap(together).sort((a, b) => a.length - b.length);
  const runs = tiedTogether(groups.map((group) => group.filter((key) => keys.includes(key))));
  return distinct(keys.flatMap((key) => runs.get(key) ?? key));
}

/** Order matters only among lines with alternatives, of which "at least" fixes the first. */
function mergedLines(lines) {
  if (lines.length < 2) return lines;
  const plain = tally(lines.filter(({ alternatives }) => !alternatives.length), (line) => keyOf({ ...line, count: 1 }));
  return [...lines.filter(({ alternatives }) => alternatives.length), ...[...plain].sort().map(([line, count]) => ({ ...JSON.parse(line), count }))];
}

class Walk {
  constructor(matrix, kase, facts, space, alikeAnswer) {
    Object.assign(this, { matrix, kase, facts, space, kept: new Map(), said: new Map() });
    const rows = kase.layers.flatMap((layer) => layer.rows);
    const picks = space.tabulate([...byFact(rowTests(matrix, kase.layers)).keys()], facts, (known) => {
      const pick = (alikeAnswer ? pickIfAlike : pickRows)(matrix, kase, known);
      return this.only(`pick ${pick.undecided} ${pick.rows.map((row) => rows.indexOf(row))}`, pick);
    });
    this.start = this.withVerdicts(picks, matrix.linesOf({ ...kase, rules: [] }));
    this.steps = kase.rules.flatMap((rule) => {
      const fires = space.map(this.verdict(matrix.conditions.get(rule.when)), Boolean);
      const when = this.withVerdicts(fires, matrix.linesOf({ layers: [], rules: [rule] }));
      return fires.value === false ? [] : rule.effects.map((effect) => ({ rule, effect, when }));
    });
  }

  only(key, value) {
    return held(this.kept, key, () => value);
  }

  verdict(condition) {
    const { space } = this;
    if (condition.fact) return space.tabulate([condition.fact], this.facts, (facts) => holds(condition, facts));
    if (condition.not) return space.map(this.verdict(condition.not), negated);
    const join = (one, term) => space.combine(one, this.verdict(term), (a, b) => joined(condition.word, a, b));
    return condition.terms.reduce(join, space.leaf(condition.word === "and"));
  }

  /** Each value but false becomes {value, lines}, with the verdicts on these lines' conditions. */
  withVerdicts(diagram, lines) {
    let whole = this.space.map(diagram, (value) => value && { value, lines: new Map() });
    for (const when of distinct(lines.map((line) => line.when)).filter(Boolean)) {
      const more = (one, verdict) => one && { value: one.value, lines: new Map(one.lines).set(when, verdict) };
      whole = this.space.combine(whole, this.verdict(this.matrix.conditions.get(when)), more);
    }
    return whole;
  }

  /** The states in which an aspect can end. `narrow` keeps its part of a call, and `isTouched` says which effects reach it. */
  follow(narrow, isTouched) {
    const act = (state, { lines }, step) => {
      const call = new Sending(this.matrix, (when) => lines.get(when), { ...BLANK, ...state });
      step(call);
      const kept = { status: call.status, inWords: call.inWords, ...narrow(call) };
      return this.only(keyOf(kept), kept);
    };
    let states = this.space.map(this.start, (start) => act({}, start, (call) => call.begin(start.value)));
    for (const { rule, effect, when } of this.steps) {
      if (!replacesPlan(effect) && !isTouched(effect)) continue;
      states = this.space.combine(states, when, (state, fires) => (fires ? act(state, fires, (call) => call.perform(rule, effect)) : state));
    }
    return states;
  }

  /** For each aspect of the result, a diagram of its value. */
  outcomes(unavailable) {
    const { matrix, space } = this;
    const finish = (state) => new Sending(matrix, null, { ...BLANK, ...state }).finish(unavailable, this.facts.get(ALARM));
    const bonds = [...matrix.linesOf(this.kase).map(slugsOf), ...this.steps.map(({ effect }) => [effect.apparatus].filter((slug) => matrix.apparatus.has(slug)))];
    const groups = distinct([...tiedTogether(bonds).values()]).map((slugs) => this.units(slugs));
    // 0 where some group has a unit, and otherwise 2 if the rules emptied any.
    const bareness = ({ status, lines, inWords, emptied }) => (status !== "dispatch" || lines.length || inWords ? 0 : 1 + emptied);
    const bare = groups.reduce((some, group) => space.combine(some, group, (most, state) => most && bareness(state) && Math.max(most, bareness(state))), space.leaf(1));
    const plans = space.combine(this.plans(), bare, (state, most) => keyOf(finish({ ...state, emptied: most === 2 })));
    const units = groups.map((group) => space.map(group, (state) => unitsKey(finish(state))));
    return [plans, ...units, ...[...this.said.keys()].map((text) => this.instruction(text))];
  }

  /** On its way it notes every instruction that the case can give. */
  plans() {
    const narrow = ({ dispatchCode, timers, planInstructions, instructions }) => {
      for (const one of [...planInstructions, ...instructions]) this.said.set(keyOf(one), one);
      return { dispatchCode, timers };
    };
    return this.follow(narrow, () => true);
  }

  units(slugs) {
    const narrow = (call) => {
      const lines = mergedLines(call.lines.filter(({ apparatus }) => slugs.includes(apparatus)));
      return { lines, emptied: call.emptied && !lines.length };
    };
    return this.follow(narrow, (effect) => changesUnits(effect) && slugs.some((slug) => this.matrix.apparatus.has(slug) && targets(this.matrix, effect, slug)));
  }

  instruction(key) {
    const { kind, text } = this.said.get(key);
    const own = (list) => list.filter((one) => one.kind === kind && one.text === text).slice(0, 1);
    const narrow = (call) => ({ planInstructions: own(call.planInstructions), instructions: own(call.instructions) });
    const states = this.follow(narrow, (effect) => (changesUnits(effect) ? text.includes(effectWords(this.matrix, effect)) : effect.text === text));
    return this.space.map(states, (state) => state.planInstructions.length + state.instructions.length > 0);
  }
}
