// Finds the unanswered facts that could still change a result, and says what each would change.
const IN_DOUBT = "May change the response, together with other answers.";

const unitsKey = ({ units }) => keyOf([...tally(units, (unit) => keyOf({ ...unit, count: 1 }))].sort());

/** Equal but for the order and grouping of lines. */
const isSameResult = (one, other) =>
  one.status === other.status && one.dispatch_code === other.dispatch_code && keyOf(one.timers) === keyOf(other.timers) &&
  isSameSet(one.instructions, other.instructions) && (keyOf(one.units) === keyOf(other.units) || unitsKey(one) === unitsKey(other));

/** In a `hurry` nothing is proved, and the facts that change nothing alone are only named as `unsettled`. */
function openQuestions(matrix, whole, facts, unavailable, alikeAnswer, hurry) {
  const kase = { ...whole, rules: whole.rules.filter(({ effects }) => effects.some(({ action }) => action !== "warn")) };
  const tests = byFact(matrix.conditionsOf(kase).flatMap((one) => openTests(one, facts)).filter(({ fact }) => matrix.asked.has(fact)));
  const results = new Map();
  const result = (answers) =>
    held(results, keyOf(answers), () => {
      const known = new Map([...facts, ...answers]);
      return respond(matrix, kase, known, unavailable, alikeAnswer ? undefined : pickRows(matrix, kase, known)).sent;
    });
  const keys = [...tests.keys()];
  const offered = new Map(keys.map((key) => [key, domainOf(matrix.facts.get(key), tests.get(key)).filter((value) => !isStray(matrix, kase, key, value))]));
  const effectOf = (key, others) => effectOfAnswer(matrix, key, tests.get(key), offered.get(key), [...others], result);
  const effects = new Map(keys.map((key) => [key, effectOf(key, [])]));
  const unsettled = keys.length > 1 ? keys.filter((key) => !effects.get(key)) : [];
  let together = new Map();
  try {
    if (unsettled.length && !hurry) together = new Map(partnersOf(matrix, kase, facts, unavailable, alikeAnswer, unsettled));
  } catch (error) {
    if (!(error instanceof TooComplex)) throw error;
    // A needless question is the safer error.
    together = new Map(unsettled.map((key) => [key, null]));
  }
  const questions = keys.filter((key) => effects.get(key) || together.has(key)).map((key) => {
    const { prompt, kind, names } = matrix.facts.get(key);
    const others = together.get(key);
    const effect = (others?.size ? effectOf(key, others) : effects.get(key)) || IN_DOUBT;
    const choices = [...names.map(({ name }) => name), ...offered.get(key).filter((value) => !isNumber(value)).map(spellValue)];
    return { fact: key, prompt, effect, kind, choices, together_with: keys.filter((other) => (others === null ? other !== key : others?.has(other))) };
  });
  return { questions: questions.sort((a, b) => a.together_with.length - b.together_with.length), unsettled: hurry ? unsettled : [] };
}

/** What each value would change once `others` are answered. Empty if none changes anything. */
function effectOfAnswer(matrix, key, tests, values, others, result) {
  const before = result(others);
  const leaders = new Map(standIns(matrix, key, tests).flatMap((group) => group.map((value) => [value, group[0]])));
  const [changes, told] = [new Map(), new Map()];
  for (const value of values) {
    const leader = leaders.has(value) ? leaders.get(value) : value;
    const change = held(told, leader, () => {
      const after = result([...others, [key, leader]]);
      return !isSameResult(before, after) && changeWords(matrix, before, after);
    });
    if (change) held(changes, change).push(value);
  }
  const also = others.length ? `, and ${answersWords(matrix, others)}` : "";
  const named = new Set(tests.flatMap((test) => test.values));
  return [...changes].map(([change, chosen]) => `If ${valuesWords(values, chosen, named)}${also}: ${withoutStop(change)}.`).join(" ");
}
