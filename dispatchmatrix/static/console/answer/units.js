// The parts of an answer that say who goes and when.

const MARKS = [["busy", "Busy"], ["unavailable", "Out of service"]];
const ALARM_KEY = "+";
const MOST_ZONE_BUTTONS = 6;

const isNamed = (unit) => Boolean(unit.assigned.length || unit.short);
const isZone = (fact, copy) => fact === ZONE && copy.zones.size > 0;

/** More than a few zones are found by typing, and are not listed. */
const withoutManyZones = (choices) => (choices.length > MOST_ZONE_BUTTONS ? ["unknown"].filter((one) => choices.includes(one)) : choices);

/** The server writes a time in the agency's zone, so this computer's zone plays no part. */
function untilWords(time) {
  const [, year, month, day, hour] = /^(\d+)-(\d+)-(\d+)T(\d\d:\d\d)/.exec(time);
  return `${hour} on ${Number(day)} ${MONTHS[month - 1]} ${year}`;
}

function markLink(selector, query, list, name, isOut, label, text) {
  const mark = JSON.stringify([name, isOut, list]);
  return h(`a.${selector}`, { href: query.marked(name, isOut, list).href, "aria-label": label, "data-mark": mark }, text);
}

function drawSigns({ assigned, short, next_due }, query, copy) {
  const mark = (sign, [list, label]) =>
    (list === "busy" || !typeNamed(copy, sign)) &&
    [markLink("button", query, list, sign, true, `${sign} is ${label.toLowerCase()}`, label), " "];
  return h(
    "ul.signs",
    assigned.map((sign) => h("li", h("b.sign", sign), " ", h("span.marks", aboutButton("noAnswer", sign, "No answer", `No answer from ${sign}`), MARKS.map((one) => mark(sign, one))))),
    short && h("li", h("b.short.i-warning", `${short} short`)),
    assigned.length && h("li.next-due", "Next due: ", h("b", next_due ?? "nobody")),
  );
}

function drawAlarms({ query, lastAlarm = 1 }) {
  const now = Number(query.alarm || 1);
  const last = Math.max(now, lastAlarm);
  const link = (alarm) => {
    const state = { "aria-label": `Alarm ${alarm}`, "aria-current": Number(alarm) === now && "true", "data-alarm": alarm };
    return [h("a.button", { href: query.with({ alarm }).href, ...state }, alarm), " "];
  };
  return last > 1 && h("p.alarms", h("span", "Alarm:"), " ", Array.from({ length: last }, (_, n) => link(String(n + 1))), now < last && h("kbd", ALARM_KEY));
}
