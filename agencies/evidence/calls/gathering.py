"""Make one call of the rows that share an incident number, and say what was unclear."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import compress, repeat
from typing import Any, NamedTuple

from agencies.evidence.calls.cells import Odd, may_keep
from agencies.evidence.calls.columns import FACT, UNIT_ROLES
from agencies.evidence.calls.counting import FLAGS, require_few
from agencies.evidence.calls.dates import NO_TIME, ORDERS
from agencies.evidence.calls.incidents import IncidentCounter, Ledger
from agencies.evidence.calls.stamps import Dated, minute_of
from agencies.evidence.calls.units import Gathered, RowUnit
from agencies.evidence.sent import Response
from agencies.evidence.totals import NO_CODE
from agencies.matrix.checks.finding import some

HOURS_APART = 6
MANY_ROWS = 100
_DAY = 86_400
_SLICE = 50_000
_NOT_COMPARED = "what they were sent is not compared"
# By what was noticed: the column to point at, what is counted, and what was done about it.
_NOTICES = {
    "unnumbered": (
        "incident",
        "Rows with no usable incident number",
        "Each counts by itself. If they are units of other calls, fill in their numbers.",
    ),
    "reused": (
        "incident",
        "Incident numbers that come again on another day",
        "Each day's rows count as another call. If they are one call, date the rows by when the "
        "call was received.",
    ),
    "long": (
        "date",
        f"Calls whose rows run past midnight or lie over {HOURS_APART} hours apart",
        "Each counts once, at its earliest time.",
    ),
    "many": ("incident", f"Calls with over {MANY_ROWS} rows", "Check that the number is a call's."),
    "code": (
        "code",
        "Calls whose rows differ in code",
        f"Each counts under its earliest row's code, and {_NOT_COMPARED}.",
    ),
    "twice": ("unit", "Calls that list a unit more than once", "It counts once."),
    "alike": (
        "unit_type",
        "Calls with two units of one type and no unit ID",
        "Each row counts as a unit. Add a unit ID column, if a unit can be listed twice.",
    ),
}
_DIFFERENT_FACT = "Calls whose rows differ in {}", "It is left unknown."
_DIFFERENT_FLAG = "Calls with both a yes and a no for the {}", "They count as yes."
# Of a call's cells for a flag, or its cells that hold no fact, the first of these stands.
_PRECEDENCE = (True, Odd.AMBIGUOUS, Odd.UNREADABLE, False, "unknown", Odd.UNKNOWN, Odd.BLANK)


class _Tally(NamedTuple):
    """Where calls of one kind are counted. `calls` and `used` are those of one row."""

    sheet: IncidentCounter
    kind: int
    dates: Counter[Dated]
    calls: int
    judged: bool
    used: Sequence[RowUnit]


class Gathering:
    """Fills each sheet's `calls`. With `private`, text that could be about a person is left out."""

    def __init__(self, ledger: Ledger, private: bool) -> None:
        self.ledger, self.private = ledger, private
        self.kinds = [(sheet, values) for sheet in ledger.sheets for values in sheet.settled()]
        self.whens, self.units = ledger.stamps.whens, list(ledger.unit_reader.numbers)
        self.alone = bytearray([1]) * len(ledger.kinds)
        self.noticed: Counter[str] = Counter()
        self.first: dict[str, int] = {}
        self.used: Counter[RowUnit] = Counter()
        self.calls = self.combinations = 0
        # Whether any call has several rows, and whether they are more than copies of one unit's.
        self.joined = self.by_unit = False
        self.gather_units = lru_cache(maxsize=20_000)(self.units_sent)
        self.has_units = {
            s: not s.columns.roles.keys().isdisjoint(UNIT_ROLES) for s in ledger.sheets
        }

    def gather(self) -> None:
        for rows in self.ledger.repeated():
            calls = self.calls_among(rows)
            if len(calls) > 1:
                self.note("reused", calls[1][0])
            for call in calls:
                if len(call) > 1:
                    self.add_call(call)
        for index in self.ledger.unnumbered:
            self.note("unnumbered", index)
            if self.by_unit:
                self.add_unnumbered(index)
        self.add_single_rows()

    def note(self, what: str, index: int) -> None:
        self.noticed[what] += 1
        self.first[what] = min(index, self.first.get(what, index))

    def calls_among(self, rows: list[int]) -> list[list[int]]:
        """The calls that share a number, each with its earliest row first."""
        whens, seconds = self.ledger.whens, self.ledger.seconds
        if len(set(map(whens.__getitem__, rows))) == 1:
            times = sorted(map(seconds.__getitem__, rows))
            if times[0] == times[-1]:
                return [rows]
            if times[0] != NO_TIME and times[-1] - times[0] <= HOURS_APART * 3600:
                return [sorted(rows, key=seconds.__getitem__)]
        orders = [self.ledger.dates.order] if self.ledger.dates.order else ORDERS
        # With the order unknown, rows that are hours apart under either order are one call.
        calls, long = min((self.split(rows, order) for order in orders), key=lambda s: len(s[0]))
        for row in long:
            self.note("long", row)
        return calls

    def split(self, rows: list[int], order: str) -> tuple[list[list[int]], list[int]]:
        """The calls, and a row of each that lasts long."""
        dated, undated = [], []
        for row in rows:
            days, second = self.whens[self.ledger.whens[row]].days, self.ledger.seconds[row]
            if days:
                day = dict(days).get(order, days[0][1])
                dated.append((day, second == NO_TIME, day * _DAY + second, row))
            else:
                undated.append(row)
        calls: list[list[int]] = []
        long, last = {}, (0, True, 0)
        for day, untimed, moment, row in sorted(dated):
            soon = not (untimed or last[1]) and moment - last[2] <= HOURS_APART * 3600
            if day != last[0] and not soon:
                calls.append([])
            elif day != last[0] or not (soon or untimed):
                long[len(calls)] = row
            calls[-1].append(row)
            last = day, untimed, moment
        if undated:
            # A row with no date goes with the dated row above it.
            call_of = {row: call for call in calls for row in call}
            calls = calls or [[]]
            call = call_of[min(call_of)] if call_of else calls[0]
            for row in rows:
                if row in call_of:
                    call = call_of[row]
                else:
                    call.append(row)
        return calls, list(long.values())

    def add_call(self, rows: list[int]) -> None:
        ledger, self.joined = self.ledger, True
        kinds = tuple(map(ledger.kinds.__getitem__, rows))
        units = tuple(map(ledger.units.__getitem__, rows))
        if len(rows) > MANY_ROWS:
            self.note("many", rows[0])
        for row in rows:
            self.alone[row] = 0
        alike = len(set(kinds)) == 1
        if alike and len(set(units)) == 1 and self.units[units[0]].name:
            self.note("twice", rows[0])
            self.alone[rows[0]] = 1
            return
        self.by_unit = True
        sheet, values = self.kinds[kinds[0]]
        each = [self.kinds[kind][1] for kind in kinds]
        values, recoded = (values, False) if alike else self.merged(rows, each)
        if "sent" in values or any(units) or self.has_units[sheet]:
            found = self.gather_units(tuple(one.get("sent", Odd.BLANK) for one in each), units)
            self.note_units(found, rows[0])
            values = values | {"sent": Odd.AMBIGUOUS if recoded else found.sent}
        self.add(sheet, values, rows[0])

    def units_sent(self, said: tuple[Response | Odd, ...], units: tuple[int, ...]) -> Gathered:
        return self.ledger.unit_reader.gather(said, [self.units[unit] for unit in units])

    def merged(self, rows: list[int], each: list[dict[str, Any]]) -> tuple[dict[str, Any], bool]:
        """The call's values, and whether its code changed."""
        values, recoded = dict(each[0]), False
        for role in dict.fromkeys(role for one in each for role in one):
            cells = [one.get(role, Odd.BLANK) for one in each]
            if role == "code":
                known = [cell for cell in cells if cell != NO_CODE]
            elif role in FLAGS:
                known = [cell for cell in cells if isinstance(cell, bool)]
            else:
                known = [cell for cell in cells if cell not in _PRECEDENCE]
            if role in ("sent", "count") or len(set(cells)) == 1:
                values[role] = cells[0]
                continue
            differs = len(set(known)) > 1
            if differs:
                other = next(cell for cell in known if cell != known[0])
                self.note(role, rows[cells.index(other)])
            if role == "code":
                values[role], recoded = known[0], differs
            elif known and role not in FLAGS:
                values[role] = Odd.UNKNOWN if differs else known[0]
            else:
                values[role] = min(cells, key=_PRECEDENCE.index)
        return values, recoded

    def note_units(self, found: Gathered, row: int) -> None:
        self.used.update(found.used)
        if found.twice:
            self.note("twice", row)
        if found.alike:
            self.note("alike", row)

    def add_unnumbered(self, row: int) -> None:
        """Its unit may be only part of a response."""
        sheet, values = self.kinds[self.ledger.kinds[row]]
        if "sent" in values or self.has_units[sheet]:
            values = values | {"sent": Odd.AMBIGUOUS}
        self.alone[row] = 0
        self.add(sheet, values, row)

    def add_single_rows(self) -> None:
        """Where no call has two units, a unit may be only the first of several, and is not used."""
        ledger = self.ledger
        units = ledger.units if self.by_unit else repeat(0)
        rows = zip(ledger.kinds, units, ledger.whens, ledger.seconds, strict=False)
        tallies: dict[tuple[int, int], _Tally] = {}
        for kind, unit, when, second in compress(rows, self.alone):
            if (tally := tallies.get((kind, unit))) is None:
                sheet, values = self.kinds[kind]
                used: Sequence[RowUnit] = ()
                if self.by_unit and self.has_units[sheet]:
                    found = self.gather_units((values.get("sent", Odd.BLANK),), (unit,))
                    values, used = values | {"sent": found.sent}, found.used
                if len(tallies) > _SLICE:
                    tallies.clear()
                tally = tallies[kind, unit] = self.tally(sheet, values, used)
            self.count(tally, when, second)

    def add(self, sheet: IncidentCounter, values: dict[str, Any], row: int) -> None:
        self.count(self.tally(sheet, values), self.ledger.whens[row], self.ledger.seconds[row])

    def tally(
        self, sheet: IncidentCounter, values: dict[str, Any], used: Sequence[RowUnit] = ()
    ) -> _Tally:
        key = tuple(values.items())
        if key not in sheet.calls:
            sheet.calls[key] = len(sheet.calls) + 1, Counter()
        sheet.records_sent |= "sent" in values
        judged = "sent" in values and self.ledger.stamps.circumstantial
        return _Tally(sheet, *sheet.calls[key], values.get("count", 1), judged, used)

    def count(self, tally: _Tally, when: int, second: int) -> None:
        sheet, kind, dates, calls, judged, used = tally
        stamps, minute = self.ledger.stamps, minute_of(second)
        date = stamps.judged(when, minute) if judged else stamps.plain[when]
        if date not in dates:
            self.combinations += 1
            require_few(self.combinations)
        dates[date] += calls
        self.calls += calls
        for unit in used:
            self.used[unit] += 1
        sheet.readers.times.add_one(sheet, when, minute, kind)

    def reading(self) -> Iterator[str]:
        if self.joined:
            yield (
                f"{len(self.alone):,} rows are {self.calls:,} call{'s' * (self.calls != 1)}: rows "
                "that share an incident number count once. No incident number is kept."
            )
        else:
            yield "Each incident has one row."
        if not self.by_unit:
            if any(self.has_units.values()):
                yield "No call has two units, so a row's unit is not taken as all that was sent."
            return
        if any("sent" in sheet.roles for sheet in self.ledger.sheets):
            yield "What a call was sent is gathered from the response sent on each of its rows."
        elif any(sheet.records_sent for sheet in self.ledger.sheets):
            yield "The units on a call's rows are gathered as what it was sent."
        names = self.ledger.unit_reader.names
        read = {f"{u.word.upper()} as {names[u.slug]}" for u in self.used if u.by_name and u.slug}
        if read:
            by = "call signs or " * bool(self.ledger.unit_reader.rosters) + "the names"
            yield f"Unit IDs are read by {by} of apparatus types: {some(sorted(read), 30)}."

    def notices(self) -> Iterator[str]:
        for what in (*_NOTICES, *sorted(self.noticed.keys() - _NOTICES.keys())):
            if self.noticed[what]:
                different = _DIFFERENT_FLAG if what in FLAGS else _DIFFERENT_FACT
                role, counted, so = _NOTICES.get(what, (what, *different))
                counted = counted.format(what.removeprefix(FACT))
                place = self.ledger.place(self.first[what], role)
                yield f"{counted}: {self.noticed[what]:,}, first at {place}. {so}"
        if self.joined and any("date" not in s.columns.roles for s in self.ledger.sheets):
            yield "With no dates, two calls that were given the same number count as one."
        unknown: Counter[str] = Counter()
        for unit, count in self.used.items():
            unknown[unit.word.upper()] += 0 if unit.slug else count
        if unknown := +unknown:
            yield (
                f"Units of no known apparatus type: {unknown.total():,}{self.listed(unknown)}. "
                f"Their calls are counted, but {_NOT_COMPARED}. Add each type, or the letters of "
                "its unit IDs, as an alias under Apparatus."
            )

    def listed(self, words: Counter[str]) -> str:
        shown = [
            word
            for word in sorted(words, key=lambda word: (-words[word], word))
            if not self.private or (words[word] >= 5 and may_keep(word, words[word]))
        ]
        return f" ({some(shown, 12)})" if shown else ""
