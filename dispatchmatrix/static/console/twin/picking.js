// Picks the row that answers a case. A pick is a `layer` and its `rows` that hold, and may be `undecided` or `alike`.
function pickRows(matrix, { layers }, facts) {
  for (const [layer, { rows: all }] of layers.entries()) {
    const verdicts = all.map(({ when }) => (when ? holds(matrix.conditions.get(when), facts) : false));
    const rows = all.filter((row, place) => (verdicts.includes(true) ? verdicts[place] : !row.when));
    if (rows.length) return { layer, rows };
    if (verdicts.includes(null)) return { layer, rows, undecided: true };
  }
  return { layer: 0, rows: [] };
}

/** `pickRows`, but it waits for no answer where every answer leads to the same response. */
function pickIfAlike(matrix, kase, facts) {
  const pick = pickRows(matrix, kase, facts);
  if (!pick.undecided) return pick;
  const known = without(facts, (_, value) => value === null);
  let only;
  for (const way of (kase.ways ??= waysOf(matrix, kase))) {
    if (!satisfy(matrix, way.condition, known)) continue;
    if (only) return pick;
    only = way.places;
  }
  if (!only?.length) return pick;
  const open = only.filter(({ layer, row }) => layer >= pick.layer && holds(matrix.conditions.get(row.when), known) !== false);
  const places = open.length ? open : only;
  const { layer } = places[0];
  return { layer, rows: places.filter((place) => place.layer === layer).map(({ row }) => row), alike: true };
}

const allOf = (terms) => ({ word: "and", terms });
const anyOf = (terms) => ({ word: "or", terms });

/** When each row answers, as {layer, row, condition}, and when `none` does. */
function rowConditions(matrix, { layers }) {
  const [places, passedOver] = [[], []];
  layers.forEach(({ rows }, layer) => {
    const refusals = rows.filter(({ when }) => when).map(({ when }) => ({ not: matrix.conditions.get(when) }));
    for (const row of rows) places.push({ layer, row, condition: allOf([...passedOver, ...(row.when ? [matrix.conditions.get(row.when)] : refusals)]) });
    passedOver.push(...(refusals.length === rows.length ? refusals : [anyOf([])]));
  });
  return { places, none: allOf(passedOver) };
}

const rowTests = (matrix, layers) => layers.flatMap(({ rows }) => rows).flatMap(({ when }) => testsIn(matrix.conditions.get(when)));

/** Each way that a case can end once all is answered. The one with no places is "no row". */
function waysOf(matrix, kase) {
  const tests = rowTests(matrix, kase.layers);
  if (tests.some((test) => misfits(matrix, test))) return [];
  const offered = [...byFact(tests).keys()].flatMap((fact) => {
    const own = matrix.facts.get(fact).per_code ? ownOptions(matrix, kase, fact) : [];
    return own.length ? anyOf(own.map((option) => ({ fact, op: "=", values: [option === "unknown" ? null : option] }))) : [];
  });
  const { places, none } = rowConditions(matrix, kase);
  const alike = new Map();
  for (const place of places) held(alike, keyOf([place.row.dispatch_code, place.row.units, place.row.notes])).push(place);
  const way = (own, when) => ({ places: own, condition: allOf([...offered, when]) });
  return [...[...alike.values()].map((own) => way(own, anyOf(own.map(({ condition }) => condition)))), way([], none)];
}

/** The options of a per-code choice that this code offers, in lower case. */
function ownOptions(matrix, { layers: [first] }, key) {
  const own = rowTests(matrix, [first]).flatMap(({ fact, values }) => (fact === key ? values.map((value) => casefold(spellValue(value))) : []));
  return distinct(own.length && !first.rows.every(({ when }) => when) ? [...own, NONE_OF_THESE] : own);
}

/** Another code's option would rule out this code's, and pick a fallback. */
function isStray(matrix, kase, key, value) {
  const own = isText(value) && matrix.facts.get(key).per_code ? ownOptions(matrix, kase, key) : [];
  return own.length > 0 && !own.includes(casefold(value));
}

const usable = (matrix, kase, facts) => without(facts, (key, value) => isStray(matrix, kase, key, value));
