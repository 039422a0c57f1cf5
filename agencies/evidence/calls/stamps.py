"""When each row's call came: its period, and its day and minute on the agency's clock."""

import re
from array import array
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple

from agencies.evidence.calls.cells import Memo, Odd
from agencies.evidence.calls.clock import Clock, instants, read_clock
from agencies.evidence.calls.dates import NO_TIME, PREFIX, UNDATED, DateReader, EitherOrder, Period
from agencies.evidence.clock_cases import MINUTES_A_DAY, ClockCases
from agencies.evidence.totals import FactValues, unpacked
from protocols.text import plain

Dated = Period | EitherOrder | Odd | None
# The numbers of two `When`s: the sheet has no dates, and this cell cannot be read.
NO_DATES, UNREADABLE = 0, 1

_HOUR, _DAY = 3600, 86_400
_MINUTES = re.compile(
    r"(?<![0-9+-])[0-9][0-9]?:([0-5][0-9])(?::([0-5][0-9])(?:[.,][0-9]+)?)?"
    r"|(?<=[0-9][ T][0-9][0-9])([0-5][0-9])([0-5][0-9])?$"
)
_FIXED = re.compile(r"[0-9/.-]{10}[ T]\d\d:\d\d(:\d\d(?:\.\d+)?)?(Z|[+-]\d\d:?\d\d|)", re.ASCII)
_SHAPE = bytes.maketrans(b"123456789", b"0" * 9)
_VALUES = bytes.maketrans(b"0123456789", bytes(range(10)))
_HOURS = bytes(range(24))
_prefix = itemgetter(PREFIX)


class When(NamedTuple):
    """`days` holds the written day's ordinal under each order of month and day that is possible.

    Under each, the written minute of the day and one of `starts` add up to the agency's own time,
    counted in minutes from ordinal 0. There are no `starts` where the agency's day is not known.
    """

    date: Dated
    days: tuple[tuple[str, int], ...] = ()
    starts: tuple[int, ...] = ()
    timed: bool = False


def minute_of(second: int) -> int:
    return second // 60 % MINUTES_A_DAY


class Stamps:
    """Numbers each distinct `When`. A day or an hour in which nothing changes is read only once."""

    def __init__(self, dates: DateReader) -> None:
        self.dates, self.zone = dates, dates.policies.zone
        self.cases = ClockCases(revision.matrix for revision in dates.policies.approved)
        # Whether more than the revision decides what a call should have been sent.
        self.circumstantial = bool(self.cases.tests or dates.policies.declared)
        self.whens: list[When] = []
        # Each one's date, without the contingencies that were on.
        self.plain: list[Dated] = []
        self._numbers: dict[When, int] = {}
        self.number(When(None))
        self.number(When(Odd.UNREADABLE))
        self._exact = Memo(self.read)
        self._hours = Memo(lambda cell: self.steady(cell, _HOUR))
        self._days = Memo(lambda cell: self.steady(cell, _DAY))
        self._judged: dict[object, Dated] = {}

    def number(self, when: When) -> int:
        if when not in self._numbers:
            self._numbers[when] = len(self.whens)
            self.whens.append(when)
            self.plain.append(_each(when.date, lambda period, _: Period(*period[:2])))
        return self._numbers[when]

    def column(self, cells: Sequence[str]) -> tuple[list[int], Sequence[int]]:
        """The number of each cell's `When`, and its written minute of the day."""
        text = "\n".join(cells) + "\n"
        if found := self._fixed(cells, text):
            return found
        stamps = list(
            map(self.stamp if ":" in text or len(cells[0]) > 10 else self._exact.__getitem__, cells)
        )
        return list(map(itemgetter(0), stamps)), [minute_of(second) for _, second in stamps]

    def _fixed(self, cells: Sequence[str], text: str) -> tuple[list[int], Sequence[int]] | None:
        """Cells that all have the shape of 2026-01-31 22:15:00 are read a column at a time."""
        first = _FIXED.fullmatch(cells[0])
        if not (first and text.isascii()):
            return None
        content, width, count, zone = text.encode(), len(cells[0]) + 1, len(cells), first[2]
        if content.translate(_SHAPE) != content[:width].translate(_SHAPE) * count:
            return None
        tens = content[14::width] + (content[17::width] if first[1] else b"")
        hours = (10 * _digits(content[11::width]) + _digits(content[12::width])).to_bytes(count)
        if tens.translate(None, b"012345") or hours.translate(None, _HOURS):
            return None
        if zone and text.count(f"{zone}\n") != count:
            return None
        whens: list[int] = []
        for prefix, length in _days_in(cells, text):
            if (day := self._days[f"{prefix} 00:00{zone}"]) is None:
                return None
            whens += [day[0]] * length
        past = (10 * _digits(content[14::width]) + _digits(content[15::width])).to_bytes(count)
        return whens, _minutes(hours, past)

    def stamp(self, cell: str) -> tuple[int, int]:
        """The number of its `When`, and its written second of the day."""
        if found := _MINUTES.search(cell):
            part = 1 if found[1] else 3
            if hour := self._hours[f"{cell[: found.start(part)]}00{cell[found.end() :]}"]:
                return hour[0], hour[1] + 60 * int(found[part]) + int(found[part + 1] or 0)
        stamp: tuple[int, int] = self._exact[cell]
        return stamp

    def steady(self, cell: str, seconds: int) -> tuple[int, int] | None:
        """Its stamp, if that holds for so long: no revision, contingency or offset changes."""
        days, rest = self.dates.parts(plain(cell))
        clock = read_clock(rest) if days else None
        if clock is None or clock.second + seconds > _DAY:
            return None
        last = clock._replace(second=clock.second + seconds - 1)
        if clock.zone and self._local(days, clock) != self._local(days, last):
            return None
        if (found := self.dates.by_prefix(_prefix(cell))) is None:
            found = self.dates.periods(days, rest)
            length = timedelta(seconds=seconds, microseconds=-1)
            for day in days.values():
                period = self.dates.period(day, rest, length)
                changes = len(period.revisions) > 1 or len(period.during) > 1
                if changes or period != self.dates.period(day, rest):
                    return None
        return self.number(When(found, _ordinals(days), *self._local(days, clock))), clock.second

    def read(self, cell: str) -> tuple[int, int]:
        text = plain(cell)
        days, rest = self.dates.parts(text)
        if days:
            clock = read_clock(rest)
            found = self.dates.by_prefix(_prefix(text)) or self.dates.periods(days, rest)
            when = When(found, _ordinals(days), *self._local(days, clock))
            return self.number(when), clock.second if clock else NO_TIME
        clock = read_clock(f" {text}") if ":" in text[:3] else None
        if clock and not clock.zone:
            return self.number(When(UNDATED, timed=True)), clock.second
        month = self.dates.read(text)
        first = _ordinals(self.dates.wall_time(text)[0])
        return self.number(When(month, first)) if month else UNREADABLE, NO_TIME

    def _local(self, days: dict[str, date], clock: Clock | None) -> tuple[tuple[int, ...], bool]:
        """The `starts`, and whether the time of day is certain."""
        if clock is None:
            return tuple(day.toordinal() * MINUTES_A_DAY for day in days.values()), False
        meant = [self._minutes_meant(day, clock) for day in days.values()]
        if all(len(minutes) == 1 for minutes in meant):
            return tuple(minutes.pop() - minute_of(clock.second) for minutes in meant), True
        midnights = [{minute - minute % MINUTES_A_DAY for minute in minutes} for minutes in meant]
        certain = all(len(found) == 1 for found in midnights)
        return tuple(found.pop() for found in midnights) if certain else (), False

    def _minutes_meant(self, day: date, clock: Clock) -> set[int]:
        # A time with no zone is what the agency's clock showed, even in the hour that comes twice.
        if not clock.zone:
            return {day.toordinal() * MINUTES_A_DAY + clock.second // 60}
        moments = (moment.astimezone(self.zone) for moment in instants(day, clock, self.zone))
        return {m.toordinal() * MINUTES_A_DAY + m.hour * 60 + m.minute for m in moments}

    def judged(self, number: int, minute: int) -> Dated:
        """Its date, with all that bears on what the call should have been sent."""
        when, of_minute = self.whens[number], self.cases.of_minute
        key: tuple[tuple[int, FactValues], ...] = tuple(
            [(start // MINUTES_A_DAY, ()) for start in when.starts]
            if not when.timed
            else [
                ((start + minute) // MINUTES_A_DAY, of_minute[(start + minute) % MINUTES_A_DAY])
                for start in when.starts
            ]
        )
        if not key:
            return when.date
        if (number, key) not in self._judged:
            clocks = [self.cases.of_day(date.fromordinal(day)) + time for day, time in key]
            self._judged[number, key] = _each(when.date, lambda p, n: p._replace(clock=clocks[n]))
        return self._judged[number, key]


def _ordinals(days: dict[str, date]) -> tuple[tuple[str, int], ...]:
    return tuple((order, day.toordinal()) for order, day in days.items())


def _each(dated: Dated, change: Callable[[Period, int], Period]) -> Dated:
    """`change` also gets the place of the order of month and day that the period is under."""
    if isinstance(dated, EitherOrder):
        return EitherOrder(change(dated.mdy, 0), change(dated.dmy, 1))
    return change(dated, 0) if isinstance(dated, Period) else dated


def _days_in(cells: Sequence[str], text: str) -> list[tuple[str, int]]:
    """The runs of cells that start alike. In order of time, most batches lie within one day."""
    first = _prefix(cells[0])
    if cells[-1].startswith(first) and text.count(f"\n{first}") == len(cells) - 1:
        return [(first, len(cells))]
    return [(prefix, len(list(run))) for prefix, run in groupby(map(_prefix, cells))]


def _digits(column: bytes) -> int:
    """One long integer with a byte for each cell, so that one sum does for them all."""
    return int.from_bytes(column.translate(_VALUES))


def _minutes(hours: bytes, past: bytes) -> "array[int]":
    """The same, with two bytes for each cell."""
    lanes, total = bytearray(2 * len(hours)), 0
    for column, worth in ((hours, 60), (past, 1)):
        lanes[::2] = column
        total += worth * int.from_bytes(lanes, "little")
    return unpacked("H", total.to_bytes(len(lanes), "little"))
