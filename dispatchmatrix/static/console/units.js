// The parts of an answer that say who goes and when, and what stands in for them offline.

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const MARKS = [["busy", "Busy"], ["unavailable", "Out of service"]];
const MOST_ZONE_BUTTONS = 6;

const isNamed = (unit) => Boolean(unit.assigned.length || unit.short);
const isZone = (fact, copy) => fact === ZONE && copy.zones.size > 0;

/** More than a few zones are found by typing, and are not listed. */
const withoutManyZones = (choices) => (choices.length > MOST_ZONE_BUTTONS ? choices.filter((one) => one === "unknown") : choices);

/** The server writes a time in the agency's zone, so this computer's zone plays no part. */
function untilWords(time) {
  const [, year, month, day, hour] = /^(\d+)-(\d+)-(\d+)T(\d\d:\d\d)/.exec(time);
  return `${hour} on ${Number(day)} ${MONTHS[month - 1]} ${year}`;
}

function markLink(selector, query, list, name, isOut, label, text) {
  const mark = JSON.stringify([name, isOut, list]);
  return h(`a.${selector}`, { href: query.marked(name, isOut, list).href, "aria-label": label, "data-mark": mark }, text);
}

function drawSigns({ assigned, short, next_due }, query, copy, canAsk) {
  const mark = (sign, [list, label]) =>
    (list === "busy" || !copy.namedAsTypes.has(sign)) &&
    [markLink("button", query, list, sign, true, `${sign} is ${label.toLowerCase()}`, label), " "];
  return h(
    "ul.signs",
    assigned.map((sign) => h("li", h("b.sign", sign), " ", canAsk && h("span.marks", MARKS.map((one) => mark(sign, one))))),
    short && h("li", h("b.short.i-warning", `${short} short`)),
    assigned.length && h("li.next-due", "Next due: ", h("b", next_due ?? "nobody")),
  );
}

function drawAlarms({ query, stored }, canAsk) {
  if (!canAsk) return !query.alarm && stored?.later_alarms?.map((text) => h("p.alarms", text));
  const now = Number(query.alarm || 1);
  const last = Math.max(now, stored?.last_alarm ?? 1);
  const link = (alarm) => {
    const state = { "aria-label": `Alarm ${alarm}`, "aria-current": Number(alarm) === now && "true", "data-alarm": alarm };
    return [h("a.button", { href: query.with({ alarm }).href, ...state }, alarm), " "];
  };
  return last > 1 && h("p.alarms", h("span", "Alarm:"), " ", Array.from({ length: last }, (_, n) => link(String(n + 1))));
}

function drawMarks() {
  const field = ([name, label]) => {
    const id = `mark-${name}`;
    return h("div.ask", { "data-fact": id }, h("p.prompt", { id }, label), h("div.choices", drawPicker(name, "", "Call sign", id, "Mark")));
  };
  return h("section", h("h3.eyebrow", "Mark another unit, for this call"), MARKS.map(field));
}

/** What the clock and contingencies could change in an answer from the copy. */
function drawVariations({ answer, copy }) {
  const line = ([text, , contingencies]) => {
    const on = contingencies.filter((name) => copy.on.includes(name));
    return h("li", on.length && [h("b.tag.warn", `${on.join(" and ")} last known on`), " "], text);
  };
  return h(
    "section.variations",
    h("p.i-warning", h("span", h("b", "Not certain."), " This answer leaves out the clock and contingencies. Apply these yourself:")),
    h("ul", answer.variations.map((place) => line(copy.variations[place]))),
  );
}

/** A zone's card as it is written. Nobody is assigned from it: that takes the engine. */
function drawRunCard({ zone, copy }) {
  const orders = [...copy.zones.get(zone)].sort(([a], [b]) => Boolean(a) - Boolean(b));
  const entry = (name, slug) => {
    const unit = !copy.stations.has(name) && copy.units.get(name);
    const { crews, agency, units = [] } = copy.stations.get(unit ? unit.station : name) ?? {};
    const isOrdered = (type) => (slug ? type === slug : !orders.some(([own]) => own === type));
    const serving = (unit ? [unit] : units).filter(({ apparatus }) => apparatus.some(isOrdered));
    const remarks = [unit && unit.station, crews != null && plural(crews, "crew"), agency && `mutual aid from ${agency}`].filter(Boolean);
    const signs = serving.map(({ sign, apparatus, atOnce }) => `${sign} (${apparatus.filter(isOrdered).map((one) => copy.nameOf(one)).join(atOnce ? " and " : " or ")})`);
    return h("li", h("b", name), remarks.length && ` · ${remarks.join(" · ")}`, h("span.line", signs.join(", ") || "No such unit"));
  };
  const order = ([slug, due]) => [
    orders.length > 1 || slug ? h("h4", slug ? copy.nameOf(slug) : "All other apparatus") : "",
    due.length ? h("ol", due.map((place) => entry(copy.entries[place], slug))) : h("p", "Nobody is due."),
  ];
  return h(
    "section.run-card",
    h("h3.eyebrow", `Run card of ${zone}`),
    h("p", "The due order, to choose from yourself. The zone is not applied to the answer."),
    orders.length ? orders.map(order) : h("p", "This zone has no card."),
  );
}
