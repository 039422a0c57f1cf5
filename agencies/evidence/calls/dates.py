"""A call's date, as its month and the revisions that were in force."""

import calendar
import re
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from agencies.evidence.calls.clock import instants, read_clock
from agencies.evidence.policies import Policies
from agencies.evidence.totals import FactValues
from protocols.text import plain

ORDERS = {"mdy": "month first", "dmy": "day first"}
# Enough of a cell to hold any date that is written in figures.
PREFIX = slice(10)
NO_TIME = -1

_MONTHS = {name.lower(): number for number, name in enumerate(calendar.month_abbr) if name}
_END = r"(?![0-9])"
_YEAR_FIRST = re.compile(
    rf"(?P<y>\d{{4}})(?=[-/.]|\d{{4}})([-/.]?)(?P<m>\d\d?)\2(?P<d>\d\d?){_END}", re.ASCII
)
_YEAR_LAST = re.compile(rf"(?P<m>\d\d?)([-/.])(?P<d>\d\d?)\2(?P<y>\d{{4}}|\d\d){_END}", re.ASCII)
_NAMED = (
    re.compile(rf"(?P<d>\d\d?)[-./ ]*(?P<m>[A-Za-z]{{3,9}})[-.,/ ]*(?P<y>\d{{4}}|\d\d){_END}"),
    re.compile(rf"(?P<m>[A-Za-z]{{3,9}})\.? (?P<d>\d\d?),? (?P<y>\d{{4}}){_END}"),
)
_MONTH_ONLY = re.compile(
    r"(?P<y>(?:19|2[01])\d\d)-?(?P<m>\d\d)|(?P<name>[A-Za-z]{3,9})[- ](?P<year>\d{4})"
)
_PACKED = re.compile(r"^(\d{8})T?(\d\d)(\d\d)(\d\d)(?!\d)", re.ASCII)
_SERIAL = re.compile(r"[3-6]\d{4}([.,]\d+)?", re.ASCII)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}[.,]* ", re.IGNORECASE)
# 08:00 PST 3/4/2025, and Mar 4 08:00:00 PST 2025.
_TIME_FIRST = re.compile(r"^(\d\d?:\d\d.{0,30}?),? (\d{1,4}[-/.]\d\d?[-/.]\d{1,4})$")
_YEAR_AFTER_TIME = re.compile(r"^([A-Za-z]{3} \d\d?) (\d\d:\d\d.{0,30}) (\d{4})$")
_EXCEL_EPOCH = datetime(1899, 12, 30)
_DAY, _INSTANT, _NO_LENGTH = timedelta(days=1), timedelta(microseconds=1), timedelta()


class Period(NamedTuple):
    """More than one revision is listed where one started within the day or month given.

    So it is with the sets of contingencies in `during`. `clock` is what is known of the clock.
    """

    month: str
    revisions: tuple[int, ...]
    during: tuple[tuple[str, ...], ...] = ((),)
    clock: FactValues = ()


UNDATED = Period("", ())


class EitherOrder(NamedTuple):
    """A date like 01/02/2026, read both ways until the file shows which is meant."""

    mdy: Period
    dmy: Period


class DateReader:
    def __init__(self, policies: Policies, order: str = "") -> None:
        self.policies, self.order = policies, order
        starts = [revision.start.astimezone(policies.zone).date() for revision in policies.approved]
        starts += [moment.astimezone(policies.zone).date() for moment, _ in policies.turns]
        # A time with an offset may belong to the day before or after the one written.
        self.changeovers = {start + step * _DAY for start in starts for step in (-1, 0, 1)}
        # Whether a time that could decide between two revisions was not understood.
        self.unclear_times = False

    def by_prefix(self, prefix: str) -> Period | EitherOrder | None:
        """The period, if the start of the cell settles it."""
        found = _YEAR_FIRST.match(prefix) or _YEAR_LAST.match(prefix)
        days = self.days(found) if found else {}
        if not days or self.changeovers.intersection(days.values()):
            return None
        return self.periods(days, "")

    def read(self, cell: str) -> Period | EitherOrder | None:
        """None if the text is no date."""
        text = plain(cell)
        if not text:
            return UNDATED
        try:
            if found := _MONTH_ONLY.fullmatch(text):
                return self.whole_month(found)
            days, rest = self.parts(text)
            return self.periods(days, rest) if days else None
        except (ValueError, KeyError, OverflowError):
            return None

    def parts(self, text: str) -> tuple[dict[str, date], str]:
        """The possible days, and the text that follows the date."""
        text = _PACKED.sub(r"\1 \2:\3:\4", _WEEKDAY.sub("", text))
        text = _YEAR_AFTER_TIME.sub(r"\1 \3 \2", _TIME_FIRST.sub(r"\2 \1", text))
        if serial := _SERIAL.fullmatch(text):
            seconds = round(float(text.replace(",", ".")) * _DAY.total_seconds())
            moment = _EXCEL_EPOCH + timedelta(seconds=seconds)
            text = moment.isoformat() if serial[1] else moment.date().isoformat()
        matches = (pattern.match(text) for pattern in (_YEAR_FIRST, _YEAR_LAST, *_NAMED))
        found = next(filter(None, matches), None)
        return (self.days(found), text[found.end() :]) if found else ({}, "")

    def wall_time(self, cell: str) -> tuple[dict[str, date], int]:
        """The possible days and the second of the day, as written. A month is its first day."""
        text = plain(cell)
        if _MONTH_ONLY.fullmatch(text):
            month = getattr(self.read(text), "month", "")
            return {"": date.fromisoformat(f"{month}-01")} if month else {}, NO_TIME
        days, rest = self.parts(text)
        clock = read_clock(rest) if days else None
        return days, clock.second if clock else NO_TIME

    def days(self, found: re.Match[str]) -> dict[str, date]:
        """The day under each order of month and day that is still possible."""
        year, day = int(found["y"]), int(found["d"])
        year += 2000 if len(found["y"]) == 2 else 0
        month = int(found["m"]) if found["m"].isdigit() else _MONTHS.get(found["m"][:3].lower(), 0)
        if found.re is not _YEAR_LAST:
            return {"": date(year, month, day)} if _exists(year, month, day) else {}
        readings = {"mdy": (year, month, day), "dmy": (year, day, month)}
        days = {order: date(*parts) for order, parts in readings.items() if _exists(*parts)}
        if len(days) == 1 and not self.order:
            self.order = next(iter(days))
        return {order: value for order, value in days.items() if self.order in ("", order)}

    def periods(self, days: dict[str, date], rest: str) -> Period | EitherOrder:
        periods = [self.period(day, rest) for day in days.values()]
        return periods[0] if len(set(periods)) == 1 else EitherOrder(*periods)

    def period(self, day: date, rest: str, length: timedelta = _NO_LENGTH) -> Period:
        """With a `length`, of all the times from that one on."""
        first = datetime.combine(day, time(), self.policies.zone)
        last = first + _DAY - _INSTANT
        if not rest:
            return self.span(day, first, last)
        clock = read_clock(rest)
        if clock and (moments := instants(day, clock, self.policies.zone)):
            return self.span(day, min(moments), max(moments) + length)
        if clock:
            # The zones of the world run from 14 hours ahead of UTC to 12 behind.
            wall = datetime.combine(day, time(), UTC) + timedelta(seconds=clock.second)
            first, last = wall - timedelta(hours=14), wall + timedelta(hours=12)
        period = self.span(day, first, last + length)
        self.unclear_times |= len(period.revisions) > 1 and not length
        return period

    def whole_month(self, found: re.Match[str]) -> Period:
        month = int(found["m"] or _MONTHS[found["name"][:3].lower()])
        first = datetime(int(found["y"] or found["year"]), month, 1, tzinfo=self.policies.zone)
        return self.span(first, first, (first + 32 * _DAY).replace(day=1) - _INSTANT)

    def span(self, day: date, first: datetime, last: datetime) -> Period:
        moments = sorted(moment.astimezone(UTC) for moment in (first, last))
        return Period(
            f"{day:%Y-%m}", self.policies.between(*moments), self.policies.during(*moments)
        )

    def settle(self, period: EitherOrder) -> Period | None:
        """None if the file never showed the order."""
        return getattr(period, self.order) if self.order else None


def _exists(year: int, month: int, day: int) -> bool:
    return (
        1900 < year < 2200 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]
    )
