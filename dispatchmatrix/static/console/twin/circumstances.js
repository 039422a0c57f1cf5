// Reads what a lookup is told: its facts, who is out, the alarm and the contingencies. What is not known is refused.
const MOST_NAMED = 6;

/** All the names if they are few, or else the nearest. The server may rank those otherwise. */
function didYouMean(text, names) {
  if (names.length <= MOST_NAMED) return names.length ? `It has: ${names.join("; ")}.` : "It has none.";
  const typed = fold(cut(text));
  const ranked = names.map((name) => [slips(typed, fold(name), 9), name]).sort(([a], [b]) => a - b);
  return `The nearest are: ${ranked.slice(0, MOST_NAMED).map(([, name]) => name).join("; ")}.`;
}

function readFacts(matrix, given) {
  const facts = new Map();
  for (const [key, typed] of given) {
    const [fact, text] = [matrix.asked.get(key), tidy(typed)];
    if (!fact) {
      const hint = matrix.asked.size ? `Its facts are: ${[...matrix.asked.keys()].join(", ")}.` : "It has no facts.";
      throw new Refusal(`This matrix has no fact “${cut(key)}”. ${hint}`);
    }
    const isZone = key === ZONE && matrix.zones.size > 0;
    if (!(isZone ? typed.trim() : text)) continue;
    facts.set(key, isZone && matrix.roster.cards.has(typed) ? typed : readValue(matrix, fact, text));
    if (facts.get(key) !== undefined) continue;
    if (isZone) throw new Refusal(`This matrix has no zone “${cut(typed)}”. ${didYouMean(typed, fact.choices)}`);
    throw new Refusal(`“${cut(text)}” is not a value for the fact ${key}. Give ${wantedWords(fact)}.`);
  }
  return facts;
}

function wantedWords({ kind, choices, whole, minimum, maximum, names }) {
  if (kind !== "number") return kind === "choice" ? `one of: ${choices.join("; ")}` : "yes or no";
  return [
    whole ? "a whole number" : "a number",
    minimum === null ? "" : ` from ${spellValue(minimum)}`,
    maximum === null ? "" : ` up to ${spellValue(maximum)}`,
    names.length ? `, or one of: ${names.map(({ name }) => name).join("; ")}` : "",
  ].join("");
}

function readCallSign(matrix, name, what = "call sign", others = []) {
  const sign = matrix.callSigns.only(name, matrix.roster.units);
  if (sign) return sign;
  throw new Refusal(`This matrix has no ${what} “${cut(name)}”. ${didYouMean(name, [...matrix.roster.units.keys(), ...others])}`);
}

const typeNamed = (matrix, name) => matrix.apparatusNames.only(name, matrix.apparatus);

/** An apparatus type's slug or, failing that, a call sign. */
function readUnavailable(matrix, name) {
  const slugs = [...matrix.apparatus.keys()];
  if (typeNamed(matrix, name)) return typeNamed(matrix, name);
  if (matrix.roster.units.size) return readCallSign(matrix, name, "apparatus type or call sign", slugs);
  throw new Refusal(`This matrix has no apparatus type “${cut(name)}”. It has: ${slugs.join(", ")}.`);
}

function readAlarm({ lastAlarm }, typed) {
  const text = typed.trim() || "1";
  if (/^\d{1,4}$/.test(text) && text >= 1 && text <= lastAlarm) return Number(text);
  throw new Refusal(`This matrix has no alarm “${cut(text)}”. ${lastAlarm > 1 ? `Give 1 to ${lastAlarm}.` : "It has only alarm 1."}`);
}

/** What this matrix makes of those `declared`, oldest first, perhaps under another revision. */
function inEffect(matrix, declared) {
  const [steps, warnings] = [new Map(), []];
  for (const name of declared) {
    const one = matrix.contingencies.get(matrix.contingencyNames.only(name, matrix.contingencies));
    if (!one) {
      warnings.push(`${name} is declared, but this revision does not define it, so it changes nothing.`);
      continue;
    }
    const earlier = steps.get(one.group || one) ?? one.name;
    if (earlier !== one.name) warnings.push(`${earlier} is declared too, but ${one.name} is a later step of ${one.group}.`);
    steps.set(one.group || one, one.name);
  }
  return { names: [...matrix.contingencies.keys()].filter((name) => [...steps.values()].includes(name)), warnings };
}
