// Whether the twin may apply a revision: it must know every part, and give the server's own answers to a sample of calls.
const MOST_CHOICES = 12;

function isEqual(one, other) {
  if (!one || !other || typeof one !== "object") return one === other;
  const names = Object.keys(one);
  return names.length === Object.keys(other).length && names.every((name) => isEqual(one[name], other[name]));
}

/** The twin's answer to one call of a sample, in the sample's own form. See lookup/twin/sample.py. */
function answerToSample(matrix, { at, declared, ...query }, clock, unspoken) {
  const { answer } = lookUp(matrix, query, { at, declared, clock });
  const brief = (question) => (question.choices.length > MOST_CHOICES ? { ...question, choices: question.choices.length } : question);
  const labels = Object.fromEntries(Object.entries(answer.labels).filter(([name]) => !unspoken.includes(name)));
  return { ...answer, labels, questions: answer.questions.map(brief) };
}

/** Either side may run out of time on which questions matter, and then asks more than it need. */
function differingFields(ours, theirs) {
  const isInDoubt = [...ours.questions, ...theirs.questions].some(({ effect }) => effect.endsWith(IN_DOUBT));
  const skipped = isInDoubt ? ["wording", "questions", "options"] : ["wording"];
  return Object.keys(ours).filter((name) => !skipped.includes(name) && !isEqual(ours[name], theirs[name]));
}

/** Why it may not, or "". */
function faultOf(copy, sample) {
  if (copy.unknown.size) return `It has a part that this page does not know: ${cut([...copy.unknown].join(", "))}.`;
  if (!sample.length && copy.rows.size) return "It came with no answers to check this page against.";
  for (const { call, answer } of sample) {
    try {
      if (differingFields(answerToSample(copy, call, copy.clock, copy.unspoken_labels), answer).length) return differsOn(call.code);
    } catch {
      return differsOn(call.code);
    }
  }
  return "";
}

const differsOn = (code) => `This page's answer for ${code} was not the server's.`;

/** Every reply is a further check, where both sides had the same revision and circumstances. */
function checkAgainst({ copy, answer: ours }, theirs) {
  const isSame = (names) => names.every((name) => isEqual(ours[name], theirs[name]));
  const isComparable = theirs.revision.sha256.startsWith(copy.revision.short_hash) && isSame(["contingencies", "valid_until"]);
  const acted = (answer) => [answer.code, answer.summary, sentWords(answer), answer.instructions];
  if (isComparable && !isEqual(acted(ours), acted(theirs))) copy.fault = differsOn(ours.code);
}
