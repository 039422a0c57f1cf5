// Three-valued conditions, as the server parsed them: {fact, op, values}, {not} or {word, terms}.
// A verdict is true, false or null. Facts are a Map, in which null is the answer "unknown".
const ALWAYS = { word: "and", terms: [] };
const DURING = "during ";
const ORDERINGS = { "<": (a, b) => a < b, "<=": (a, b) => a <= b, ">": (a, b) => a > b, ">=": (a, b) => a >= b };
const isText = (value) => typeof value === "string";
const isNumber = (value) => typeof value === "number";

function holds(condition, facts) {
  if (condition.fact) return passes(condition, facts.get(condition.fact));
  if (condition.not) return negated(holds(condition.not, facts));
  const decisive = condition.word === "or";
  let result = !decisive;
  for (const term of condition.terms) {
    const verdict = holds(term, facts);
    if (verdict === decisive) return decisive;
    if (verdict === null) result = null;
  }
  return result;
}

const negated = (verdict) => (verdict === null ? null : !verdict);

function joined(word, one, other) {
  const decisive = word === "or";
  return one === decisive || other === decisive ? decisive : one === null || other === null ? null : !decisive;
}

function passes(test, value) {
  const { fact, op, values } = test;
  if (value === undefined) return null;
  if (values[0] === null) return value === null;
  if (typeof value !== typeof values[0]) return null;
  if (op === "between") return isBetween(fact, value, ...values);
  if (isNumber(value) && ORDERINGS[op]) return ORDERINGS[op](value, values[0]);
  const isEqual = isText(value) ? (test.words ??= new Set(values.map(casefold))).has(casefold(value)) : values.includes(value);
  return isEqual === (op === "=");
}

const termsOf = (condition) => condition.terms ?? [condition.not];
const testsIn = (condition) => (condition.fact ? [condition] : termsOf(condition).flatMap(testsIn));

/** The tests on unanswered facts that could still settle the condition. */
function openTests(condition, facts) {
  if (holds(condition, facts) !== null) return [];
  if (condition.fact) return facts.has(condition.fact) ? [] : [condition];
  return termsOf(condition).flatMap((term) => openTests(term, facts));
}

function isKnownCondition(condition) {
  if (condition.fact) return ["=", "!=", "between", ...Object.keys(ORDERINGS)].includes(condition.op);
  return Boolean(condition.not || ["and", "or"].includes(condition.word)) && termsOf(condition).every(isKnownCondition);
}

function spellValue(value) {
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (!isNumber(value)) return value ?? "unknown";
  if (Number.isInteger(value)) return String(BigInt(value));
  const [, sign, first, rest = "", power] = /^(-?)(\d)(?:\.(\d+))?e-(\d+)$/.exec(value) ?? [];
  return power ? `${sign}0.${"0".repeat(power - 1)}${first}${rest}` : String(value);
}

function byFact(tests) {
  const found = new Map();
  for (const test of tests) held(found, test.fact).push(test);
  return found;
}
