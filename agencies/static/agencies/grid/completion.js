// What a cell offers while it is typed in. Each offer has the whole text that the cell would hold.

const MOST = 50;
const LAST_NAME = /^(.*(?:\+|\bor\s|substitute:)\s*|\s*)(\d+\s+)?([^+()]*)$/is;
const LAST_WORD = /^(.*[\s(]|)(\w*)$/s;

function offers(names, typed, lead = "", hint = () => "") {
  const wanted = typed.trim().toLowerCase();
  const rank = (name) => [name === wanted, name.startsWith(wanted), name.includes(wanted)].indexOf(true);
  return [...new Set(names)]
    .map((name) => ({ name, rank: rank(name.toLowerCase()) }))
    .filter(({ name, rank }) => name && rank >= 0)
    .sort((one, other) => one.rank - other.rank)
    .slice(0, MOST)
    .map(({ name, rank }) => ({ name, text: lead + name, hint: hint(name), exact: rank === 0, begins: rank === 1 }));
}

// `sure` is whether Enter takes the first: only a name that is typed whole, or begins no other.
export function complete(sheet, field, text) {
  const used = () => sheet.rows.map((row) => row.saved?.[field] ?? "");
  const named = (found, typed) => ({ found, sure: Boolean(typed.trim() && (found[0]?.exact || (found[0]?.begins && !found[1]?.begins))) });
  if (field === "dispatch_code") return named(offers(sheet.plans.keys(), text, "", (name) => sheet.plans.get(name)[0]), text);
  if (field === "units") {
    const [, lead, count = "", name] = text.match(LAST_NAME) ?? [];
    return name === undefined ? { found: [] } : named(offers(sheet.apparatus, name, lead + count), name);
  }
  if (field === "when") {
    const [, lead, word] = text.match(LAST_WORD) ?? [];
    return { found: [...offers(used(), text), ...(word || !text ? offers(sheet.facts, word, lead) : [])] };
  }
  return { found: text && field !== "code" ? offers(used(), text).filter((offer) => offer.begins) : [] };
}
