// Results, rules and conditions in the words a person would use.
const MOST_VALUES = 40;
const STATUS_WORDS = { dispatch: "Follow the instructions", no_dispatch: "No EMS response", needs_answer: "Needs an answer", undefined: "The matrix does not say" };

const listing = (items, word = "and") => (items.length > 1 ? `${items.slice(0, -1).join(", ")} ${word} ${items.at(-1)}` : items.join(""));
const modeWords = ({ mode, mode_word }) => (mode_word ? `${mode}: ${mode_word}` : mode);
const isInWords = (plan) => Boolean(plan?.instructions.length && !plan.units.length && !plan.no_ems);
const saysItsKind = (kind, text) => kind === "note" || text.toLowerCase().startsWith(kind);
const instructionWords = ({ kind, text }) => (saysItsKind(kind, text) ? text : `${titleCase(kind)}: ${text}`);
const withoutStop = (text) => text.replace(/\.+$/, "");

/** Of a unit in an answer, or of a plan's line. */
function unitWords(matrix, unit) {
  const { count, apparatus, alternatives, optional, mode, substitute, alarm, when } = unit;
  const remarks = [optional && "optional", mode && modeWords(unit), substitute && `substitute: ${matrix.nameOf(substitute)}`, alarm > 1 && `alarm ${alarm}`, when && `if ${when}`];
  const names = [apparatus, ...alternatives].map((slug) => matrix.nameOf(slug));
  return `${count} ${names.join(" or ")}${remarks.map((remark) => (remark ? ` (${remark})` : "")).join("")}`;
}

function summaryOf(matrix, { units, status, instructions }) {
  if (units.length) return units.map((unit) => unitWords(matrix, unit)).join(" + ");
  return status === "dispatch" && instructions.length ? instructions.map(({ text }) => text).join(" + ") : STATUS_WORDS[status];
}

function namedWords(matrix, sent) {
  const plan = matrix.plans.get(sent.dispatch_code);
  const lead = sent.units.length && isInWords(plan) ? plan.instructions.map(({ text }) => `${text} + `).join("") : "";
  return (sent.dispatch_code ? `${sent.dispatch_code}: ` : "") + lead + summaryOf(matrix, sent);
}

function effectWords(matrix, effect) {
  const target = effect.category ? `${effect.category} units` : matrix.nameOf(effect.apparatus);
  const mode = modeWords(effect);
  const units = `${effect.count} ${target}${mode ? ` (${mode})` : ""}`;
  switch (effect.action) {
    case "ensure": return `send at least ${units}`;
    case "add": return `add ${units}`;
    case "remove": return `remove ${target}`;
    case "switch": return `switch to ${effect.dispatch_code}`;
    case "no_ems": return "send no EMS";
    case "set_mode": return `run ${target || "all units"} ${mode}`;
    case "instruct": return `add the ${effect.kind} instruction “${effect.text}”`;
    default: return `warn: “${effect.text}”`;
  }
}

/** A condition that is one option of a per-code choice reads as just that option. */
function conditionWords(matrix, when) {
  const { fact, op, values } = matrix.conditions.get(when);
  return op === "=" && matrix.facts.get(fact)?.per_code ? listing(values.map(spellValue), "or") : when;
}

const answersWords = (matrix, facts) => listing([...facts].map(([key, value]) => `“${matrix.facts.get(key).prompt}” is ${spellValue(value)}`));

/** Names the `chosen` among a fact's stand-in `values`. Numbers read as the ranges that they span. */
function valuesWords(values, chosen, thresholds) {
  const numbers = values.filter(isNumber);
  const words = [];
  for (let first = 0; first < numbers.length; first++) {
    if (!chosen.includes(numbers[first])) continue;
    let last = first;
    while (chosen.includes(numbers[last + 1])) last++;
    words.push(...rangeWords(numbers, first, last, thresholds));
    first = last;
  }
  words.push(...chosen.filter((value) => !isNumber(value)).map(spellValue));
  const others = words.length - MOST_VALUES + 1;
  if (others > 1) words.splice(MOST_VALUES - 1, others, `${String(others).replace(/\B(?=(\d{3})+$)/g, ",")} others`);
  return listing(words, "or");
}

function rangeWords(numbers, first, last, thresholds) {
  const run = numbers.slice(first, last + 1);
  if (run.every((number) => thresholds.has(number))) return run.map(spellValue);
  const at = (place) => spellValue(numbers[place]);
  const low = first && (thresholds.has(run[0]) ? `${at(first)} or more` : `over ${at(first - 1)}`);
  const high = last + 1 < numbers.length && (thresholds.has(run.at(-1)) ? `up to ${at(last)}` : `under ${at(last + 1)}`);
  return [[low, high].filter(Boolean).join(" and ") || "any number"];
}

function tally(units, nameOf) {
  const counts = new Map();
  for (const unit of units) {
    const name = nameOf(unit);
    counts.set(name, (counts.get(name) ?? 0) + unit.count);
  }
  return counts;
}

const lacking = (these, those) => these.filter((one) => !those.some((other) => one === other || keyOf(one) === keyOf(other)));
const isSameSet = (these, those) => !lacking(these, those).length && !lacking(those, these).length;

/** What becomes different, as a clause: "adds 1 Engine". */
function changeWords(matrix, before, after) {
  const switched = before.dispatch_code !== after.dispatch_code;
  if (before.status !== after.status || (switched && !after.units.length)) return namedWords(matrix, after);
  const [old, now] = [before, after].map(({ units }) => tally(units, ({ optional, name }) => (optional ? `optional ${name}` : name)));
  const clauses = [["adds", now, old], ["removes", old, now]].flatMap(([verb, these, those]) => {
    const more = [...these].map(([name, count]) => [name, count - (those.get(name) ?? 0)]).filter(([, count]) => count > 0);
    return more.length ? `${verb} ${listing(more.map(([name, count]) => `${count} ${name}`))}` : [];
  });
  if (!clauses.length && !isSameSet(before.units, after.units)) clauses.push(summaryOf(matrix, after));
  const clause = (instruction) => withoutStop(instructionWords(instruction));
  clauses.push(...lacking(after.instructions, before.instructions).map(clause));
  clauses.push(...lacking(before.instructions, after.instructions).map((one) => `drops “${clause(one)}”`));
  if (keyOf(before.timers) !== keyOf(after.timers)) clauses.push("changes the timers");
  if (switched && after.dispatch_code) clauses.push(`dispatch code ${after.dispatch_code}`);
  return clauses.join("; ") || summaryOf(matrix, after);
}
