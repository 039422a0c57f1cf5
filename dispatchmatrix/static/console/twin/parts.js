// The twin of agencies/matrix/engine, file for file. Python is the authority: tests/lookup/twin holds the two together.
// This file reads a matrix document: it fills in the defaults, and notes whatever it does not know.
const oneOf = (blank, ...words) => ({ blank, words });
const CATEGORY = oneOf(null, "ambulance", "als", "fire", "command", "special", "law");
const MODE = oneOf(null, "hot", "cold");
const INSTRUCTION_KINDS = ["stage", "notify", "consider", "note"];
const KIND = oneOf(null, ...INSTRUCTION_KINDS);
const each = (part) => ({ blank: [], part });
const LINES = each({ apparatus: "", count: 1, alternatives: [], substitute: null, optional: false, mode: MODE, mode_word: "", when: "", alarm: 1 });
const DOCUMENT = {
  format: oneOf(null, 1),
  system: "",
  edition: "",
  source: "",
  plain_text: false,
  apparatus: each({ slug: "", name: "", category: CATEGORY, care: "", aliases: [], staffing: null, if_unavailable: [] }),
  facts: each({
    key: "", kind: oneOf(null, "yes_no", "number", "choice"), prompt: "", choices: [], per_code: false,
    minimum: null, maximum: null, whole: false, names: each({ name: "", number: 0 }),
  }),
  dispatch_codes: each({
    name: "", description: "", no_ems: false, units: LINES, instructions: each({ kind: KIND, text: "" }),
    timers: each({ after_seconds: 0, text: "" }), warnings: [], care: null, rank: null,
  }),
  titles: each({ code: "", title: "", heading: "", labels: null }),
  rows: each({ code: "", when: "", dispatch_code: "", units: LINES, wording: "", aliases: [], labels: null, notes: [], warnings: [] }),
  rules: each({
    name: "", scopes: [], excluded: [], when: "",
    effects: each({
      action: oneOf(null, "ensure", "add", "remove", "switch", "no_ems", "set_mode", "instruct", "warn"),
      apparatus: "", count: 1, category: CATEGORY, dispatch_code: "", mode: MODE, mode_word: "", kind: KIND, text: "",
    }),
  }),
  notes: each({ title: "", text: "" }),
  acknowledgements: [],
  stations: each({ name: "", crews: null, agency: "" }),
  units: each({ call_sign: "", station: "", apparatus: [], at_once: false }),
  run_cards: each({ zone: "", apparatus: "", due: [] }),
  contingencies: each({ name: "", group: "", review_hours: null, instructions: [] }),
};

/** Every field comes in the order of `fields`, so that equal parts have equal JSON. */
function readPart(given, fields, unknown) {
  const part = {};
  for (const name in fields) {
    const field = fields[name];
    const value = given[name] ?? (field?.words || field?.part ? field.blank : field);
    if (field?.words && value !== null && !field.words.includes(value)) unknown.add(`${name} ${value}`);
    part[name] = field?.part && value.length ? value.map((one) => readPart(one, field.part, unknown)) : value;
  }
  for (const name in given) if (!Object.hasOwn(fields, name)) unknown.add(name);
  return part;
}

const keyOf = JSON.stringify;
const distinct = (items) => [...new Set(items)];
const keyed = (items, field) => new Map(items.map((item) => [item[field], item]));
const distinctParts = (items) => [...new Map(items.map((item) => [keyOf(item), item])).values()];

/** What a map holds under a key, made at first use. */
function held(map, key, make = () => []) {
  if (!map.has(key)) map.set(key, make());
  return map.get(key);
}

/** A query that gets no answer. `status` is the API's: 400 for a bad one, and 404 for no match. */
class Refusal extends Error {
  constructor(message, status = 400) {
    super(message);
    this.status = status;
  }
}
