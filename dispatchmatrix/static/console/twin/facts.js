// A fact's values: reading one that was typed, and the few that stand for all of them.
const ZONE = "zone";
const NONE_OF_THESE = "none of these";
const YES_NO = new Map([..."yes y true 1".split(" ").map((word) => [word, true]), ..."no n false 0".split(" ").map((word) => [word, false])]);
const VALUE_TYPES = { yes_no: "boolean", number: "number", choice: "string" };

const admits = ({ minimum, maximum, whole }, number) =>
  number >= (minimum ?? number) && number <= (maximum ?? number) && (!whole || Number.isInteger(number));

/** Undefined if the fact has no such value. */
function readValue(matrix, fact, text) {
  const word = fold(text);
  let value;
  if (fact.kind === "choice") {
    fact.byFold ??= new Map([...fact.choices, ...(fact.per_code ? [NONE_OF_THESE] : [])].reverse().map((one) => [fold(one), one]));
    value = fact.byFold.get(word);
  } else if (fact.kind === "yes_no") {
    value = YES_NO.get(word);
  } else if (/^-?(\d{1,12}(\.\d{0,12})?|\.\d{1,12})$/.test(word) && admits(fact, Number(word))) {
    value = Number(word);
  } else {
    value = fact.names.find(({ name }) => fold(name) === word)?.number;
  }
  return value ?? (word === "unknown" && matrix.mayBeUnknown.has(fact.key) ? null : undefined);
}

/** Whether a test names a fact, or a value, that the matrix does not have. */
function misfits(matrix, { fact: key, op, values }) {
  const fact = matrix.facts.get(key);
  if (!fact || (op === "between" && !fact.isClock)) return true;
  fact.words ??= new Set(fact.choices.map(casefold));
  const fits = (value) => (isText(value) ? fact.words.has(casefold(value)) : value === null ? !fact.isClock : typeof value === VALUE_TYPES[fact.kind]);
  return !values.every(fits);
}

/** One value for every way that these tests of a fact can come out. */
function domainOf(fact, tests) {
  const named = tests.flatMap(({ values }) => values);
  if (fact.isClock) return turningPoints(fact.key, named).map((place) => fact.choices[place]);
  const unknown = named.includes(null) ? [null] : [];
  if (fact.kind === "yes_no") return [true, false, ...unknown];
  if (fact.kind === "number") return [...numbersAround(fact, named.filter(isNumber)), ...unknown];
  if (!fact.per_code) return [...fact.choices, ...unknown];
  const words = new Set(named.filter(isText).map(casefold));
  return [...fact.choices.filter((choice) => words.has(casefold(choice))), NONE_OF_THESE, ...unknown];
}

function numbersAround(fact, thresholds) {
  const inOrder = (numbers) => distinct(numbers).sort((a, b) => a - b);
  const marks = inOrder([...thresholds, fact.minimum, fact.maximum].filter(isNumber));
  if (!marks.length) marks.push(0);
  const between = marks.slice(1).map((high, place) => {
    const whole = Math.floor(marks[place]) + 1;
    return whole < high ? whole : Number(((marks[place] + high) / 2).toFixed(12));
  });
  return inOrder([...marks, Math.ceil(marks[0]) - 1, Math.floor(marks.at(-1)) + 1, ...between]).filter((number) => admits(fact, number));
}

/** What the matrix makes of a value when it is typed. */
const asRead = (matrix, key, value) =>
  key === ZONE && matrix.roster.cards.has(value) ? value : readValue(matrix, matrix.facts.get(key), spellValue(value));

/** Groups of values that no test tells apart. The first of each stands for the rest. */
function standIns(matrix, key, tests) {
  const values = domainOf(matrix.facts.get(key), tests);
  const naming = new Map();
  tests.forEach((test, place) => {
    const named = test.op === "between" ? values.filter((value) => passes(test, value)) : test.values;
    for (const value of named) held(naming, casefold(spellValue(value))).push(place);
  });
  const groups = new Map();
  for (const value of values) {
    const read = asRead(matrix, key, value);
    if (read !== undefined) held(groups, isText(read) ? `text ${naming.get(casefold(read)) ?? ""}` : read).push(value);
  }
  return [...groups.values()];
}

/** Further answers that make the condition hold, or null if there are none. */
function satisfy(matrix, condition, known) {
  const tests = byFact(testsIn(condition).filter(({ fact }) => !known.has(fact) && matrix.facts.has(fact)));
  const choices = [...tests].map(([key, own]) => [key, domainOf(matrix.facts.get(key), own)]);
  const facts = new Map(known);
  let steps = 0;
  const search = (depth) => {
    const verdict = holds(condition, facts);
    if (verdict === false || (verdict === null && depth === choices.length)) return false;
    if (verdict || steps++ > 20000) return true;
    const [key, values] = choices[depth];
    return values.some((value) => facts.set(key, value) && search(depth + 1)) || (facts.delete(key), false);
  };
  return search(0) ? without(facts, (key) => known.has(key)) : null;
}

const without = (facts, isLeftOut) => new Map([...facts].filter(([key, value]) => !isLeftOut(key, value)));
