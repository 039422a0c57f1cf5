// The agency's clock. Its offsets come from the server, since a browser's own time zones may be years old.
const MINUTE = 60000;
const DAY_MS = 1440 * MINUTE;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const twoDigits = (number) => String(number).padStart(2, "0");
const dateOf = (wall) => `${MONTHS[wall.getUTCMonth()]} ${wall.getUTCDate()}`;
const CYCLES = new Map([
  ["time", Array.from({ length: 1440 }, (_, minute) => `${twoDigits(Math.floor(minute / 60))}:${twoDigits(minute % 60)}`)],
  ["day", "Mon Tue Wed Thu Fri Sat Sun".split(" ")],
  ["date", Array.from({ length: 366 }, (_, day) => dateOf(new Date(Date.UTC(2024, 0, day + 1))))],
]);
const PLACES = new Map([...CYCLES].map(([key, cycle]) => [key, new Map(cycle.map((value, place) => [value, place]))]));
const FURTHEST_TURN = 8 * 366 * DAY_MS;
const ISO_TIME = /^(\d{4})-?(\d\d)-?(\d\d)(?:[T ](\d\d)(?::?([0-5]\d)(?::?([0-5]\d)(?:[.,]\d+)?)?)?(Z|([-+ ])(\d\d)(?::?([0-5]\d))?)?)?$/;

function isBetween(key, value, first, last) {
  const places = PLACES.get(key);
  if (!places.has(value)) return null;
  const from = (one) => (places.get(one) - places.get(first) + places.size) % places.size;
  return from(value) < from(last) + (key === "time" ? 0 : 1);
}

/** The places in a cycle at which a test that names only these values can change. */
function turningPoints(key, named) {
  const places = PLACES.get(key);
  const points = named.filter((value) => places.has(value)).flatMap((value) => [places.get(value), (places.get(value) + 1) % places.size]);
  return distinct([0, ...points]).sort((a, b) => a - b);
}

/** Times are milliseconds since 1970. `offsets` pairs each change with the offset from then on, and holds `until` then. */
class AgencyClock {
  constructor({ zone, offsets, until }) {
    Object.assign(this, { zone, offsets, until });
  }

  offsetAt(time) {
    return (this.offsets.findLast(([start]) => start <= time) ?? this.offsets[0])[1];
  }

  valuesAt(time) {
    const wall = new Date(time + this.offsetAt(time));
    return new Map([
      ["time", CYCLES.get("time")[wall.getUTCHours() * 60 + wall.getUTCMinutes()]],
      ["day", CYCLES.get("day")[(wall.getUTCDay() + 6) % 7]],
      ["date", dateOf(wall)],
    ]);
  }

  spell(time, offset = this.offsetAt(time)) {
    const zone = offset ? (offset < 0 ? "-" : "+") + CYCLES.get("time")[Math.abs(offset) / MINUTE] : "Z";
    return new Date(time + offset).toISOString().slice(0, 19) + zone;
  }

  /** When one of these tests next comes out otherwise, or null. */
  nextTurn(tests, time) {
    const verdicts = (moment) => keyOf(tests.map((test) => holds(test, this.valuesAt(moment))));
    const minutes = [...turningPoints("time", (byFact(tests).get("time") ?? []).flatMap(({ values }) => values)), 1440];
    const start = Math.floor(time / MINUTE) * MINUTE;
    const atFirst = verdicts(start);
    for (let moment = start; moment - start < FURTHEST_TURN; ) {
      const now = ((moment + this.offsetAt(moment)) / MINUTE) % 1440;
      const change = this.offsets.find(([from]) => from > moment)?.[0] ?? Infinity;
      moment = Math.min(change, moment + (minutes.find((minute) => minute > now) - now) * MINUTE);
      if (verdicts(moment) !== atFirst) return this.spell(moment);
    }
    return null;
  }

  /** Without an offset a time is local, and must be one that the clock shows once. */
  read(text) {
    const [, year, month, day, hour = "00", minute = "00", second = "00", zone, sign, hours = 0, minutes = 0] = ISO_TIME.exec(text.trim()) ?? [];
    const shown = `${year}-${month}-${day}T${hour}:${minute}`;
    const wall = Date.parse(`${shown}:${second}Z`);
    if (Number.isNaN(wall) || hours > 23 || !new Date(wall).toISOString().startsWith(shown)) {
      throw new Refusal(`at: “${cut(text, 60)}” is not a time. Write it like 2026-03-01T08:00 or 2026-03-01T08:00-05:00.`);
    }
    if (zone) return wall - (sign === "-" ? -1 : 1) * (hours * 60 + Number(minutes)) * MINUTE;
    const near = distinct([wall - DAY_MS, wall + DAY_MS].map((time) => this.offsetAt(time)));
    const times = near.filter((offset) => this.offsetAt(wall - offset) === offset).map((offset) => wall - offset);
    if (times.length === 1) return times[0];
    const either = times.map((time) => shown + this.spell(time).slice(19).replace("Z", "+00:00")).join(" or ");
    const fault = times.length
      ? `happens twice in ${this.zone}. Choose another time, or write ${either}.`
      : `does not exist in ${this.zone}: the clocks skip it. Choose another time.`;
    throw new Refusal(`at: ${shown.replace("T", " ")} ${fault}`);
  }
}
