"""Each contingency's declarations and hours, by month of the agency's calendar."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple
from zoneinfo import ZoneInfo

from agencies.models import Declaration
from protocols.text import fold


@dataclass
class Tally:
    """A declaration counts in the month that it began. Its time is shared among its months."""

    declarations: int = 0
    time: timedelta = timedelta()
    still_on: bool = False

    @property
    def hours(self) -> float:
        return round(self.time / timedelta(hours=1), 2)


class Report(NamedTuple):
    """`months` has the first day of each, the latest first, and leaves out what was never on."""

    months: list[tuple[date, str, Tally]]
    totals: list[tuple[str, Tally]]


def by_month(
    declarations: Iterable[Declaration], zone: ZoneInfo, now: datetime, defined: Iterable[str] = ()
) -> Report:
    """`declarations` are oldest first. Those still on count until `now`."""
    months: dict[tuple[date, str], Tally] = defaultdict(Tally)
    totals: dict[str, Tally] = defaultdict(Tally)
    spelling = {}
    for one in declarations:
        key = fold(one.name)
        spelling[key] = one.name
        start = one.declared_at.astimezone(UTC)
        parts = list(_shares(start, max(start, (one.ended_at or now).astimezone(UTC)), zone))
        for month, time in parts:
            for tally in (months[month, key], totals[key]):
                tally.declarations += month == parts[0][0]
                tally.time += time
                tally.still_on |= one.ended_at is None and month == parts[-1][0]
    spelling |= {fold(name): name for name in defined}
    order = sorted(months, key=lambda pair: (-pair[0].toordinal(), pair[1]))
    return Report(
        [(month, spelling[key], months[month, key]) for month, key in order],
        [(spelling[key], totals[key]) for key in sorted(spelling)],
    )


def _shares(start: datetime, end: datetime, zone: ZoneInfo) -> Iterator[tuple[date, timedelta]]:
    """Both are in UTC, since two local times subtract by the wall clock."""
    month = start.astimezone(zone).date().replace(day=1)
    while True:
        following = (month + timedelta(days=31)).replace(day=1)
        edge = datetime(following.year, following.month, 1, tzinfo=zone).astimezone(UTC)
        # Clocks that go back just after midnight show the old month again. It has still ended.
        if start < edge:
            yield month, min(edge, end) - start
            if end <= edge:
                return
            start = edge
        month = following
