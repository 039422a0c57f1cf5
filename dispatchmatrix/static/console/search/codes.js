// protocols/codes.py, for the browser. tests/code_cases.json holds the two together.

const LEVELS = { E: "ECHO", D: "DELTA", C: "CHARLIE", B: "BRAVO", A: "ALPHA", O: "OMEGA" };
const LETTERS = Object.keys(LEVELS);

const GAP = "[ _.-]*";
const PROTOCOL = "(?<protocol>0{0,2}[1-9][0-9]{0,2})";
const LEVEL = "(?<level>echo|delta|charlie|bravo|alpha|omega|[a-eo]|(?<=[ -])0(?=[ -]))";
const STEM = `${PROTOCOL}${GAP}${LEVEL}${GAP}(?<number>0?[0-9]{1,2})`;
const WHOLE_SPELLINGS = [
  `${STEM}(?:(?<joined>[a-z]{1,2})|[ _.-]+(?<apart>[a-z]))?`,
  `${PROTOCOL}${GAP}${LEVEL}(?:[ _.-]+(?<apart>[a-z]))?`,
  PROTOCOL,
].map((pattern) => new RegExp(`^${pattern}$`, "i"));
const CODE_IN_TEXT = new RegExp(
  `(?<![a-z0-9])${STEM}(?:(?<joined>[a-z]{1,2})|-(?<apart>[a-z])|(?<loose>[ _.-]+[a-z]))?(?![a-z0-9])`,
  "gi",
);
const DIGIT_BEFORE = /(?:^|[^0-9:/.])[0-9][ ._-]+$/;
const DIGIT_AFTER = /^(?:[/,.+-][0-9]| [0-9]\b| ?(?:or|to|and|[&/,-]) ?[0-9]{1,2}$)/i;
const LABELS = ["code", "determinant", "emd", "mpds", "nature", "proqa"];
const SECOND_THOUGHTS = new RegExp(
  "\\b(?:(?:upgrad|downgrad|cancel|chang|recod|reclass|correct|escalat|replac|incorrect|overrid|disregard|ignor|mistak)" +
    "|(?:echo|delta|charlie|bravo|alpha|omega|not|no|never|isn|wasn|don|out|now|was|but|then" +
    "|instead|actually|maybe|wrong|error|void|apt|apartment|room|suite|unit)\\b)",
);
const CANONICAL = /^([1-9][0-9]{0,2})(?:-([A-EO])(?:-([1-9]?[0-9])([A-Za-z]{0,2})|-([A-Za-z]))?)?$/;

function scopeOf(protocol = null, level = "", number = null, suffix = "", callType = "") {
  return { protocol, level, number, suffix, callType };
}

function spell({ protocol, level, number, suffix, callType }) {
  if (callType) return callType;
  if (protocol === null) return level ? LEVELS[level] : "*";
  if (number !== null) return `${protocol}-${level}-${number}${suffix}`;
  return [protocol, level, suffix].filter(Boolean).join("-");
}

const letterOf = (name) => LETTERS.find((letter) => LEVELS[letter] === name);
const titleCase = (word) => word.slice(0, 1).toUpperCase() + word.slice(1).toLowerCase();

function scopeFrom({ protocol, level = "", number, joined, apart }) {
  const letter = level === "0" ? "O" : level.slice(0, 1).toUpperCase();
  return scopeOf(Number(protocol), letter, number ? Number(number) : null, joined || apart || "");
}

/** Text that is wholly a code or the start of one, or else null. */
function parseCode(text) {
  const spelling = plain(text);
  for (const pattern of WHOLE_SPELLINGS) {
    const found = pattern.exec(spelling);
    if (found) return scopeFrom(found.groups);
  }
  const letter = /^[Ωω]$/.test(tidy(text)) ? "O" : letterOf(spelling.toUpperCase());
  return letter ? scopeOf(null, letter) : null;
}

/** The full codes inside pasted text. Certain only if the text can mean just one. */
function findCodes(text) {
  const spelling = plain(text);
  const codes = new Map();
  const add = (code) => codes.set(spell(code), code);
  let doubt = false;
  for (const found of spelling.matchAll(CODE_IN_TEXT)) {
    const code = scopeFrom(found.groups);
    add(code);
    if (found.groups.loose) add({ ...code, suffix: found.groups.loose.slice(-1) });
    doubt ||= DIGIT_BEFORE.test(spelling.slice(0, found.index));
    doubt ||= DIGIT_AFTER.test(spelling.slice(found.index + found[0].length));
  }
  return { codes: [...codes.values()], certain: codes.size === 1 && !doubt };
}

/** Whether the words around the first code in a text leave no doubt that it is the call's. */
function onlyDescribes(text, title) {
  const spelling = plain(text).replace(/^[0-9]{1,2}:[0-9]{2}(?::[0-9]{2})? /, " ");
  const [found] = spelling.matchAll(CODE_IN_TEXT);
  if (!found || spelling.includes("?")) return false;
  const words = (part) => foldLoosely(part.replace(/[*#=|"[\]]/g, " ")).split(" ").filter(Boolean);
  const stem = (word) => word.replace(/s$/, "");
  const subject = new Set(words(title).map(stem));
  const known = new Set([...LABELS, ...subject, LEVELS[scopeFrom(found.groups).level].toLowerCase()]);
  const after = spelling.slice(found.index + found[0].length);
  const others = (part) => words(part).filter((word) => !known.has(word) && !known.has(stem(word)));
  const [before, rest] = [spelling.slice(0, found.index), after].map(others);
  const isSetOff = !found[0].includes(" ") && /^ ?[-:([|/]/.test(after);
  const agrees = words(after).some((word) => word.length > 3 && subject.has(stem(word)));
  return !before.length && (!rest.length || (isSetOff && agrees && !SECOND_THOUGHTS.test(rest.join(" "))));
}

/** The inverse of `spell`. */
function readScope(canonical) {
  const found = CANONICAL.exec(canonical);
  if (found) {
    const [, protocol, level, number, joined, apart] = found;
    return scopeFrom({ protocol, level, number, joined, apart });
  }
  if (letterOf(canonical)) return scopeOf(null, letterOf(canonical));
  return canonical === "*" ? scopeOf() : scopeOf(null, "", null, "", canonical);
}

/** A scope spelt with its suffix in every letter case, its own first. */
function inEveryCase(scope) {
  let suffixes = [""];
  for (const letter of scope.suffix) {
    const other = letter === letter.toLowerCase() ? letter.toUpperCase() : letter.toLowerCase();
    suffixes = suffixes.flatMap((start) => [start + letter, start + other]);
  }
  return suffixes.map((suffix) => spell({ ...scope, suffix }));
}

const isMedical = (protocol) => protocol <= 50;
const isProtocol = (protocol) => protocol <= 83 || (protocol >= 101 && protocol <= 136);
