// A case's whole outcome: what is sent, the open questions and the options.
function outcomeOf(matrix, kase, given, unavailable, hurry) {
  let facts = usable(matrix, kase, given);
  const alikeAnswer = facts.size === given.size;
  // The dispatcher has named a case that this code lacks, so its own cannot be taken for granted.
  const result = respond(matrix, kase, facts, unavailable, alikeAnswer ? undefined : pickRows(matrix, kase, facts));
  const setAside = [...given].filter(([key]) => !facts.has(key)).map(([, value]) => `“${value}” is not one of this code's cases.`);
  const isClock = (key) => matrix.clockKeys.includes(key);
  const untimed = without(facts, isClock);
  const timed = matrix.clockKeys.length ? matrix.conditionsOf(kase).flatMap((one) => openTests(one, untimed)).filter(({ fact }) => isClock(fact)) : [];
  // "Unknown" settled nothing here, so those facts are still to be asked.
  if (result.sent.status === "needs_answer") facts = without(facts, (_, value) => value === null);
  let { questions, unsettled } = openQuestions(matrix, kase, facts, unavailable, alikeAnswer, hurry);
  if (matrix.zones.size && !facts.has(ZONE)) questions = zoneFirst(matrix, result.sent, questions);
  const options = result.pick.undecided ? asAsked(optionsOf(matrix, kase, facts, unavailable), questions) : [];
  return { ...result, warnings: [...setAside, ...result.warnings], questions, unsettled, options, timed };
}

function zoneFirst(matrix, sent, questions) {
  const { prompt, kind, choices } = matrix.facts.get(ZONE);
  const others = questions.filter(({ fact }) => fact !== ZONE);
  if (!questions.length && !sent.units.length) return questions;
  const question = questions.find(({ fact }) => fact === ZONE) ?? { fact: ZONE, prompt, effect: "", kind, choices };
  return [{ ...question, effect: `Names who goes. ${question.effect}`.trim(), together_with: [] }, ...others];
}

function optionsOf(matrix, kase, facts, unavailable) {
  return rowConditions(matrix, kase).places.flatMap(({ layer, row, condition }) => {
    const answers = satisfy(matrix, condition, facts);
    if (!answers || usable(matrix, kase, answers).size < answers.size) return [];
    const { timers, ...sent } = respond(matrix, kase, facts, unavailable, { layer, rows: [row] }).sent;
    const spelt = Object.fromEntries([...answers].map(([key, value]) => [key, spellValue(value)]));
    return { when: conditionWords(matrix, row.when) || "otherwise", facts: spelt, ...sent, summary: summaryOf(matrix, sent) };
  });
}

/** In the order of the questions' choices, so that a key steps through them as shown. */
function asAsked(options, questions) {
  const choices = questions.flatMap(({ fact, choices }) => choices.map((choice) => [fact, choice]));
  const place = ({ facts }) => choices.findIndex(([fact, choice]) => facts[fact] === choice);
  return options.map((option) => [place(option), option]).sort(([a], [b]) => a - b).map(([, option]) => option);
}
