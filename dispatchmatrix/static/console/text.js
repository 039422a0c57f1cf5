"use strict";
// protocols/text.py, for the browser. tests/code_cases.json holds the two together.

const SPACE = "\\t-\\r\\x1c-\\x20\\x85\\xa0\\u1680\\u2000-\\u200a\\u2028\\u2029\\u202f\\u205f\\u3000";
const SPACES = new RegExp(`[${SPACE}]+`, "g");
const INVISIBLE = new RegExp(`(?![${SPACE}])[\\p{Cf}\\p{Cc}\\p{Cs}]`, "gu");
const FOREIGN = "АВСЕНКМОРТХУасеорхукмΑΒΕΗΙΚΜΝΟΡΤΧΥΖοΔδΩω";
const LATIN = "ABCEHKMOPTXYaceopxykmABEHIKMNOPTXYZoDDOO";
const LOOK_ALIKE = new RegExp(`[${FOREIGN}]`, "g");

const isPlainAscii = (text) => /^[ -~]*$/.test(text);
const squeeze = (text) => text.replace(SPACES, " ").replace(/^ | $/g, "");

function tidy(text) {
  return squeeze(isPlainAscii(text) ? text : text.normalize("NFC").replace(INVISIBLE, ""));
}

function plain(text) {
  text = tidy(text);
  if (isPlainAscii(text)) return text;
  text = text.replace(/[\p{Pd}−⁃]/gu, "-").replace(/[\p{No}ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ]/gu, "*").normalize("NFKC");
  return squeeze(text.replace(LOOK_ALIKE, (letter) => LATIN[FOREIGN.indexOf(letter)]));
}

function fold(text) {
  return plain(text.toUpperCase()).toLowerCase().replace(/ς/g, "σ").replace(/ß/g, "ss");
}

/** Python's, as far as which texts it makes equal. */
function casefold(text) {
  return isPlainAscii(text) ? text.toLowerCase() : text.toLowerCase().replace(/[^\0-\x7fı]/gu, (letter) => letter.toUpperCase().toLowerCase());
}

const cut = (text, most = 80) => [...text].slice(0, most).join("");

function foldLoosely(text) {
  return squeeze(fold(text).replace(/[-/,.:;()_'’]/g, " "));
}

/** Names that people type, each with the things it may stand for. */
class Names {
  constructor(pairs) {
    this.pairs = pairs;
    this.exact = new Map();
    this.loose = new Map();
    const file = (index, key, target) => index.set(key, (index.get(key) ?? new Set()).add(target));
    for (const [name, target] of pairs) {
      file(this.exact, fold(name), target);
      file(this.loose, foldLoosely(name) || name, target);
    }
  }

  find(text) {
    return this.exact.get(fold(text)) ?? this.loose.get(foldLoosely(text));
  }

  /** The one thing that a text stands for: itself, if it is among those spelt `exact`. */
  only(text, exact) {
    const found = exact.has(text) ? [text] : [...(this.find(text) ?? [])];
    return found.length === 1 ? found[0] : null;
  }
}
