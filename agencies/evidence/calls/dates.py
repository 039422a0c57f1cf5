"""A call's date, as its month and the revisions that were in force."""

import calendar
import re
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

from agencies.evidence.policies import Policies
from protocols.text import plain

ORDERS = {"mdy": "month first", "dmy": "day first"}
# Enough of a cell to hold any date that is written in figures.
PREFIX = slice(10)

_MONTHS = {name.lower(): number for number, name in enumerate(calendar.month_abbr) if name}
_END = r"(?![0-9])"
_YEAR_FIRST = re.compile(rf"(?P<y>\d{{4}})([-/.]?)(?P<m>\d\d?)\2(?P<d>\d\d?){_END}", re.ASCII)
_YEAR_LAST = re.compile(rf"(?P<m>\d\d?)([-/.])(?P<d>\d\d?)\2(?P<y>\d{{4}}|\d\d){_END}", re.ASCII)
_NAMED = (
    re.compile(rf"(?P<d>\d\d?)[-. ]+(?P<m>[A-Za-z]{{3,9}})[-., ]+(?P<y>\d{{4}}|\d\d){_END}"),
    re.compile(rf"(?P<m>[A-Za-z]{{3,9}})\.? (?P<d>\d\d?),? (?P<y>\d{{4}}){_END}"),
)
_MONTH_ONLY = re.compile(r"(?P<y>\d{4})-(?P<m>\d\d)|(?P<name>[A-Za-z]{3,9})[- ](?P<year>\d{4})")
_PACKED = re.compile(r"^(\d{8})T?(\d\d)(\d\d)(\d\d)(?!\d)", re.ASCII)
_SERIAL = re.compile(r"[3-6]\d{4}(\.\d+)?", re.ASCII)
_TIME = re.compile(r"[T ,]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([AaPp])?")
_EXCEL_EPOCH = datetime(1899, 12, 30)
_DAY, _INSTANT = timedelta(days=1), timedelta(microseconds=1)


class Period(NamedTuple):
    """More than one revision is listed where one started within the day or month given."""

    month: str
    revisions: tuple[int, ...]


UNDATED = Period("", ())


class EitherOrder(NamedTuple):
    """A date like 01/02/2026, read both ways until the file shows which is meant."""

    mdy: Period
    dmy: Period


class DateReader:
    def __init__(self, policies: Policies, order: str = "") -> None:
        self.policies, self.order = policies, order
        starts = [revision.start.astimezone(policies.zone).date() for revision in policies.approved]
        # A time with an offset may belong to the day before or after the one written.
        self.changeovers = {start + step * _DAY for start in starts for step in (-1, 0, 1)}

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
            text = _PACKED.sub(r"\1 \2:\3:\4", text)
            if _SERIAL.fullmatch(text):
                moment = _EXCEL_EPOCH + timedelta(days=float(text))
                text = moment.isoformat() if "." in text else moment.date().isoformat()
            matches = (pattern.match(text) for pattern in (_YEAR_FIRST, _YEAR_LAST, *_NAMED))
            found = next(filter(None, matches), None)
            days = self.days(found) if found else {}
            return self.periods(days, text[found.end() :]) if found and days else None
        except (ValueError, KeyError, OverflowError):
            return None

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

    def period(self, day: date, rest: str) -> Period:
        first = datetime.combine(day, time(), self.policies.zone)
        last = first + _DAY - _INSTANT
        if clock := _TIME.match(rest):
            hour = int(clock[1])
            hour = hour % 12 + 12 * (clock[4] in "Pp") if clock[4] else hour
            first = first.replace(hour=hour, minute=int(clock[2]), second=int(clock[3] or 0))
            if offset := re.match(r"Z|UTC|[+-]\d\d(:?\d\d)?", rest[clock.end() :]):
                zone = time.fromisoformat("00:00" + offset[0].replace("UTC", "Z")).tzinfo
                first = first.replace(tzinfo=zone)
            last = first.replace(fold=1)
        return self.span(day, first, last)

    def whole_month(self, found: re.Match[str]) -> Period:
        month = int(found["m"] or _MONTHS[found["name"][:3].lower()])
        first = datetime(int(found["y"] or found["year"]), month, 1, tzinfo=self.policies.zone)
        return self.span(first, first, (first + 32 * _DAY).replace(day=1) - _INSTANT)

    def span(self, day: date, first: datetime, last: datetime) -> Period:
        moments = sorted(moment.astimezone(UTC) for moment in (first, last))
        return Period(f"{day:%Y-%m}", self.policies.between(*moments))

    def settle(self, period: EitherOrder) -> Period | None:
        """None if the file never showed the order."""
        return getattr(period, self.order) if self.order else None


def _exists(year: int, month: int, day: int) -> bool:
    return (
        1900 < year < 2200 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]
    )
