// Ranked suggestions for each keystroke, scored as in matrix/engine/suggest.py. Never an answer.

const FILLERS = new Set(["a", "an", "and", "of", "on", "or", "the", "to", "with"]);
const THRESHOLD = 0.55;
const SPREAD = 0.3;
const BEFORE_TOPICS = 0.85;
const MOST_NOTES = 4;

function wordsOf(text) {
  const words = foldLoosely(text).split(" ").filter(Boolean);
  const telling = words.filter((word) => !FILLERS.has(word));
  return telling.length ? telling : words;
}

/** Edits between two words, where swapping neighbours is one. It gives up once past `most`. */
function slips(one, other, most) {
  if (Math.abs(one.length - other.length) > most) return most + 1;
  // Each letter that the other lacks is an edit, which rules out most words at a glance.
  let absent = 0;
  for (let i = 0; i < one.length; i++) if (!other.includes(one[i]) && ++absent > most) return most + 1;
  let [before, above] = [[], []];
  for (let j = 0; j <= other.length; j++) above[j] = j;
  for (let i = 1; i <= one.length; i++) {
    const row = [i];
    for (let j = 1; j <= other.length; j++) {
      row[j] = Math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (one[i - 1] !== other[j - 1]));
      if (i > 1 && j > 1 && one[i - 1] === other[j - 2] && one[i - 2] === other[j - 1]) {
        row[j] = Math.min(row[j], before[j - 2] + 1);
      }
    }
    if (Math.min(...row) > most) return most + 1;
    [before, above] = [above, row];
  }
  return above[other.length];
}

function wordLikeness(typed, word, mayBeMistyped = true) {
  if (word.startsWith(typed)) return word === typed ? 1 : 0.9;
  if (typed.length < 4 || !mayBeMistyped) return 0;
  const most = typed.length < 7 ? 1 : 2;
  const stem = typed.length > 4 ? word.slice(0, typed.length) : word;
  const count = Math.min(slips(typed, word, most), stem === word ? 9 : slips(typed, stem, most));
  return count <= most ? 0.9 - count / 10 : 0;
}

/** From 0 to 1, given how well each wanted word was found. */
function overall(scores) {
  if (!scores.length) return 0;
  return (scores.reduce((sum, score) => sum + score) / scores.length + Math.max(...scores) / 4) / 1.25;
}

function likeness(wanted, words) {
  return overall(wanted.map((one) => Math.max(0, ...words.map((word) => wordLikeness(one, word)))));
}

/** An abbreviation must be typed whole. A phrase may be unfinished, or stand among other words. */
function termLikeness(term, typed) {
  if (term.length === 1 && term[0].length < 4) return typed.includes(term[0]) ? 1 : 0;
  const unfinished = typed.join("").length > 3 ? 0.9 * likeness(typed, term) : 0;
  return Math.max(likeness(term, typed), unfinished);
}

class Suggester {
  constructor(copy) {
    this.copy = copy;
    this.terms = copy.terms.map(([term, meaning]) => [wordsOf(term), wordsOf(meaning), parseCode(meaning)]);
    const titles = [...copy.titles].flatMap(([code, { title, heading }]) => [[title, code], [heading, code]]);
    const levels = Object.values(LEVELS).filter((name) => copy.rows.has(name));
    this.names = [
      ...copy.callTypes.pairs,
      ...copy.aliases.pairs,
      ...titles,
      ...levels.map((name) => [name, name]),
      ...copy.planNames.pairs,
      ...[...copy.wording].map(([code, wording]) => [wording, code, 0.95]),
    ].map(([name, target, weight = 1]) => ({ words: wordsOf(name), target, weight }));
    // Each distinct word is compared once for a keystroke, however many rows use it.
    this.vocabulary = new Map();
    this.names.forEach(({ words }, place) => {
      for (const word of words) {
        if (!this.vocabulary.has(word)) this.vocabulary.set(word, []);
        this.vocabulary.get(word).push(place);
      }
    });
    this.compared = new Map();
    this.topics = copy.topics.map(([title, text, words, scopes]) => ({ title, text, scopes, words: wordsOf(words) }));
  }

  /** The labels, rules and standing notes that have all of a query's words. */
  topicsOf(query) {
    const typed = wordsOf(query.slice(0, MAX_QUERY));
    if (typed.join("").length < 4 || parseCode(query)) return [];
    return this.topics.filter(({ words }) => typed.every((one) => words.some((word) => word.startsWith(one))));
  }

  notes(query) {
    return this.topicsOf(query).filter(({ text }) => text).slice(0, MOST_NOTES);
  }

  /** Codes, call types and dispatch codes. A bare protocol number stands for its rows. */
  suggest(query) {
    query = query.slice(0, MAX_QUERY);
    const start = parseCode(query) ?? this.unfinishedCode(query);
    const codes = start ? [start] : findCodes(query).codes;
    const found = codes.filter((code) => code.number !== null && this.copy.cover(code)).map(spell);
    found.push(...codes.flatMap((code) => this.neighbours(code)));
    if (start?.protocol) found.push(...this.namesFrom(query));
    return [...new Set([...this.runTogether(query), ...(found.length ? found : this.byWords(query))])];
  }

  /** The call types that are the query but for their separators, as CP-D2 is cpd2. */
  runTogether(query) {
    const bare = (text) => foldLoosely(text).replaceAll(" ", "");
    const typed = bare(query);
    this.bareNames ??= this.copy.callTypes.pairs.map(([name, code]) => [bare(name), code]);
    return typed && !parseCode(query) ? this.bareNames.filter(([name]) => name === typed).map(([, code]) => code) : [];
  }

  /** The other rows that begin the same way, as 26-A-10 does with 26-A-1, or "Fall - major" with "Fall". */
  longer({ scope }, text) {
    if (!scope) return [];
    if (!scope.protocol) return this.namesFrom(text).filter((code) => code !== spell(scope) && this.copy.rows.has(code));
    const start = spell(scope);
    const codes = (this.copy.byProtocol.get(scope.protocol) ?? []).map(spell);
    return codes.filter((code) => code !== start && code.startsWith(start));
  }

  namesFrom(text) {
    const typed = foldLoosely(text);
    const { callTypes, aliases, planNames } = this.copy;
    const names = [callTypes, aliases, planNames].flatMap(({ loose }) => [...loose]);
    return typed ? [...new Set(names.flatMap(([name, codes]) => (name.startsWith(typed) ? [...codes] : [])))] : [];
  }

  unfinishedCode(query) {
    const [, number, letters] = /^([0-9]+)[ _.-]*([a-z]*)[ _.-]*$/i.exec(plain(query)) ?? [];
    if (!number) return parseCode(plain(query).replace(/[ _.-]+$/, ""));
    const level = letters && LETTERS.find((letter) => LEVELS[letter].startsWith(letters.toUpperCase()));
    return level === undefined ? null : parseCode(number + level);
  }

  under(protocol) {
    const rows = this.copy.byProtocol.get(protocol) ?? [];
    const levels = LETTERS.filter((letter) => !rows.some(({ level }) => level === letter));
    const fallbacks = levels.map((letter) => scopeOf(protocol, letter));
    return [...rows, ...fallbacks.filter((scope) => this.copy.cover(scope))];
  }

  neighbours(code) {
    const { protocol, level, number } = code;
    if (!protocol) return [...this.copy.rows.values()].filter((row) => row.level === level).map(spell);
    if (!level) {
      const numbers = new Set([...this.copy.byProtocol.keys(), ...[...this.copy.titles.keys()].map(Number)]);
      const others = [...numbers].filter((other) => other > protocol && `${other}`.startsWith(protocol));
      const leading = others.filter((other) => this.under(other).length).sort((a, b) => a - b);
      return [...this.under(protocol).map(spell), ...leading.map(String)];
    }
    const rows = this.under(protocol);
    const same = rows.filter((row) => row.level === level);
    if (number === null && same.length) return same.map(spell);
    const place = (letter) => (letter ? LETTERS.indexOf(letter) : 9);
    const distance = (row) =>
      Math.abs(place(row.level) - place(level)) * 1000 +
      (spell(row).startsWith(spell(code)) ? 0 : 2 + 2 * Math.abs(row.number - number) + Boolean(row.suffix));
    return rows.map((row) => [distance(row), spell(row)]).sort((a, b) => a[0] - b[0]).map(([, row]) => row);
  }

  /** For each name that has a word like this one, how like it is. */
  namesWith(typed, mayBeMistyped) {
    const key = `${typed} ${mayBeMistyped}`;
    if (!this.compared.has(key)) {
      if (this.compared.size > 200) this.compared.clear();
      const scores = new Map();
      for (const [word, places] of this.vocabulary) {
        const score = wordLikeness(typed, word, mayBeMistyped);
        if (score) for (const place of places) scores.set(place, Math.max(score, scores.get(place) ?? 0));
      }
      this.compared.set(key, scores);
    }
    return this.compared.get(key);
  }

  score(typed) {
    const scores = new Map();
    const raise = (target, score) => scores.set(target, Math.max(score, scores.get(target) ?? 0));
    const searches = [[typed, 1]];
    for (const [term, meaning, code] of this.terms) {
      const closeness = termLikeness(term, typed);
      if (closeness <= 0.7) continue;
      if (code) raise(spell(code), closeness);
      else searches.push([meaning, closeness * 0.98]);
    }
    for (const [wanted, closeness] of searches) {
      const found = wanted.map((word) => this.namesWith(word, wanted === typed));
      for (const place of new Set(found.flatMap((places) => [...places.keys()]))) {
        const { words, target, weight } = this.names[place];
        const score = overall(found.map((places) => places.get(place) ?? 0)) * closeness * weight;
        if (score >= THRESHOLD) raise(target, score - words.length / 1000);
      }
    }
    return [...scores].sort((a, b) => b[1] - a[1]);
  }

  byWords(query) {
    const { copy } = this;
    const leadsSomewhere = (target) => {
      if (copy.rows.has(target) || copy.plans.has(target)) return true;
      const scope = readScope(target);
      return scope.protocol && !scope.level ? this.under(scope.protocol).length : copy.cover(scope);
    };
    const ranked = this.score(wordsOf(query)).filter(([target]) => leadsSomewhere(target));
    const targets = ranked.filter(([, score]) => score > ranked[0][1] - SPREAD).map(([target]) => target);
    if (!(ranked[0]?.[1] >= BEFORE_TOPICS)) {
      targets.unshift(...this.topicsOf(query).flatMap(({ scopes }) => scopes.filter(leadsSomewhere)));
    }
    const protocols = targets.filter((target) => this.isProtocol(target));
    if (protocols.length === 1) {
      const rows = this.under(Number(protocols[0])).map(spell);
      return targets.flatMap((target) => (target === protocols[0] ? rows : target));
    }
    return targets.length ? targets : this.mistypedCodes(query);
  }

  isProtocol(target) {
    return /^[1-9][0-9]{0,2}$/.test(target) && !this.copy.rows.has(target) && !this.copy.plans.has(target);
  }

  mistypedCodes(query) {
    const typed = foldLoosely(query).replaceAll(" ", "");
    if (!/[0-9]/.test(typed)) return [];
    this.bare ??= [...this.copy.rows.keys()].map((row) => [row, row.replaceAll("-", "").toLowerCase()]);
    return this.bare.filter(([, bare]) => slips(typed, bare, 1) <= 1).map(([row]) => row);
  }
}
