// One call's response while the rules work on it, as in call.py and response.py. Here alone is what each effect means.
const ALARM = "alarm level";
const COUNTS_NO_UNITS = "The plan counts no units: follow its instructions.";
// What a plan says goes when a rule replaces the plan. What rows and rules say stays. No list is changed in place.
const NO_PLAN = { inWords: false, lines: [], timers: [], emptied: false, planInstructions: [], planWarnings: [] };
const BLANK = { status: "undefined", dispatchCode: null, ...NO_PLAN, instructions: [], warnings: [] };

const noteOf = (text) => ({ kind: "note", text });
const slugsOf = ({ apparatus, alternatives, substitute }) => [apparatus, ...alternatives, ...(substitute ? [substitute] : [])];
const inOrder = (instructions) => distinctParts(instructions).sort((a, b) => INSTRUCTION_KINDS.indexOf(a.kind) - INSTRUCTION_KINDS.indexOf(b.kind));
const targets = (matrix, { category, apparatus }, slug) => (category ? matrix.apparatus.get(slug).category === category : ["", slug].includes(apparatus));

class Sending {
  /** `verdictOf` says whether the condition with a given text holds. */
  constructor(matrix, verdictOf, state = BLANK) {
    Object.assign(this, { matrix, verdictOf, trace: [] }, state);
  }

  tell(list, ...items) {
    this[list] = [...this[list], ...items];
  }

  begin({ rows, undecided }) {
    const sends = ({ dispatch_code, units }) => keyOf([dispatch_code, units]);
    if (undecided) this.status = "needs_answer";
    else if (!rows.length) this.tell("planWarnings", "No row covers this code with these answers.");
    else if (rows.length > 1 && distinct(rows.map(sends)).length > 1) this.tell("planWarnings", "Rows for this code conflict: they give different responses.");
    else {
      this.use(rows[0].dispatch_code, rows[0].units);
      this.tell("instructions", ...rows.flatMap(({ notes }) => notes.map(noteOf)));
    }
  }

  use(name, extra = []) {
    const plan = this.matrix.plans.get(name);
    Object.assign(this, NO_PLAN, { status: "undefined", dispatchCode: name || null });
    if (plan) Object.assign(this, { planInstructions: plan.instructions, planWarnings: plan.warnings, timers: plan.timers });
    if (name && !(plan?.no_ems || plan?.units.length || plan?.instructions.length)) this.planWarnings = [`The dispatch code ${name} has no plan.`, ...this.planWarnings];
    else if (!name && !extra.length) this.tell("planWarnings", "This row names no response.");
    else this.status = plan?.no_ems ? "no_dispatch" : "dispatch";
    if (this.status !== "dispatch") return;
    this.inWords = isInWords(plan);
    const lines = [...(plan?.units ?? []), ...extra];
    if (lines.length) this.fill(lines);
    else this.tell("planWarnings", COUNTS_NO_UNITS);
  }

  fill(lines) {
    const verdicts = lines.map(({ when }) => (when ? this.verdictOf(when) : true));
    this.lines = lines.filter((_, place) => verdicts[place]).map((line) => (line.when ? { ...line, when: "" } : line));
    if (this.inWords || this.lines.length) return;
    this.status = verdicts.includes(null) ? "needs_answer" : "undefined";
    if (this.status === "undefined") this.tell("planWarnings", "No line of the plan applies with these answers.");
  }

  apply(rule) {
    if (!this.verdictOf(rule.when)) return;
    const done = rule.effects.filter((effect) => this.perform(rule, effect));
    if (done.length) this.trace.push(`Rule “${rule.name}” applies: ${done.map((effect) => effectWords(this.matrix, effect)).join("; ")}`);
  }

  /** Whether the effect had anything to act on. */
  perform(rule, effect) {
    const { action, apparatus, kind, text } = effect;
    if (action === "instruct" && kind) this.tell("instructions", { kind, text });
    else if (action === "warn") this.tell("warnings", text);
    else if (action === "no_ems") Object.assign(this, NO_PLAN, { status: "no_dispatch", dispatchCode: null });
    else if (action === "switch") this.use(effect.dispatch_code);
    else if (apparatus && !this.matrix.apparatus.has(apparatus)) {
      this.tell("warnings", `Rule “${rule.name}” names a missing unit: ${apparatus}.`);
      return false;
    } else if (this.status === "dispatch") this.changeUnits(effect);
    else if (this.status === "undefined" && ["add", "ensure"].includes(action)) {
      this.tell("planInstructions", noteOf(`Whatever else is sent, ${effectWords(this.matrix, effect)}.`));
    } else return false;
    return true;
  }

  changeUnits(effect) {
    const { action, count, mode, mode_word } = effect;
    if (action === "add") this.add(effect, count);
    else if (action === "ensure") this.ensure(effect);
    else if (action === "set_mode") this.lines = this.lines.map((line) => (targets(this.matrix, effect, line.apparatus) ? { ...line, mode, mode_word } : line));
    else this.remove(effect);
  }

  add({ apparatus, mode, mode_word }, count) {
    const added = { apparatus, count, alternatives: [], substitute: null, optional: false, mode, mode_word, when: "", alarm: 1 };
    const same = this.lines.findIndex((line) => line.apparatus === apparatus && keyOf({ ...line, count }) === keyOf(added));
    this.lines = same < 0 ? [...this.lines, added] : this.lines.map((line, place) => (place === same ? { ...line, count: line.count + count } : line));
  }

  ensure(effect) {
    const isMine = ({ apparatus, optional, alarm }) => apparatus === effect.apparatus && !optional && alarm === 1;
    let missing = this.lines.reduce((left, line) => left - (isMine(line) && !line.alternatives.length ? line.count : 0), effect.count);
    const rest = [];
    // "Engine or Truck" ensures no engine until the choice is taken away.
    const lines = this.lines.map((line) => {
      if (!isMine(line) || !line.alternatives.length || missing <= 0) return line;
      const fixed = Math.min(missing, line.count);
      if (line.count > fixed) rest.push({ ...line, count: line.count - fixed });
      missing -= fixed;
      return { ...line, count: fixed, alternatives: [] };
    });
    this.lines = [...lines, ...rest];
    if (missing > 0) this.add(effect, missing);
  }

  remove(effect) {
    const stays = (slug) => !targets(this.matrix, effect, slug);
    const kept = this.lines.flatMap((line) => {
      const [apparatus, ...alternatives] = [line.apparatus, ...line.alternatives].filter(stays);
      return apparatus ? { ...line, apparatus, alternatives, substitute: line.substitute && stays(line.substitute) ? line.substitute : null } : [];
    });
    this.emptied ||= this.lines.length > 0 && !kept.length;
    this.lines = kept;
  }

  finish(unavailable, alarm = 1) {
    // A plan in words sends more than the rules can see, so they cannot empty it.
    if (this.status === "dispatch" && this.emptied && !this.lines.length && !this.inWords) {
      Object.assign(this, { status: "no_dispatch", timers: [] });
      this.tell("warnings", "The rules removed every unit from this response.");
    }
    const units = this.lines.filter((line) => line.alarm <= alarm).map((line) => this.unit(line, unavailable));
    if (this.lines.length && !units.length) this.tell("warnings", `No unit goes before alarm ${Math.min(...this.lines.map((line) => line.alarm))}.`);
    else if (units.length && units.every((unit) => unit.alarm < alarm)) this.tell("warnings", `This response has nothing more at alarm ${alarm}.`);
    const instructions = inOrder([...this.planInstructions, ...this.instructions]);
    return { status: this.status, dispatch_code: this.dispatchCode, units, instructions, timers: this.timers };
  }

  unit(line, unavailable) {
    const { matrix } = this;
    const { count, optional, mode, mode_word, alarm } = line;
    const [first, ...spare] = slugsOf(line).filter((slug) => !unavailable.has(slug));
    const apparatus = first ?? line.apparatus;
    const name = matrix.nameOf(apparatus);
    const replaces = apparatus === line.apparatus ? null : line.apparatus;
    if (!first) {
      this.tell("warnings", `${name} is unavailable, and the plan names no available unit to take its place.`);
      this.tell("instructions", ...matrix.apparatus.get(apparatus).if_unavailable.map(noteOf));
    } else if (replaces) {
      this.trace.push(`${matrix.nameOf(replaces)} is unavailable: ${name} goes`);
    }
    const alternatives = line.alternatives.filter((slug) => spare.includes(slug));
    const substitute = spare.includes(line.substitute) ? line.substitute : null;
    return { apparatus, name, count, alternatives, substitute, optional, mode, mode_word, replaces, alarm, assigned: [], short: 0, next_due: null };
  }
}

function respond(matrix, kase, facts, unavailable, pick = pickIfAlike(matrix, kase, facts)) {
  const call = new Sending(matrix, (when) => holds(matrix.conditions.get(when), facts));
  call.begin(pick);
  for (const rule of kase.rules) call.apply(rule);
  const sent = call.finish(unavailable, facts.get(ALARM));
  return { sent, pick, warnings: distinct([...call.planWarnings, ...call.warnings]), trace: call.trace };
}
