"""An agency's time zone as a table, since a browser's own time zones may be years old."""

import bisect
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

YEARS_ANSWERED = 12
# An answer's next turn can be this far off: from one 29 February to the next.
_YEARS_BEYOND = 9
_DAY_MINUTES = 1440


def milliseconds(moment: datetime) -> int:
    return round(moment.timestamp() * 1000)


@lru_cache(maxsize=64)
def clock_table(zone: ZoneInfo, first_year: int, this_year: int) -> dict[str, Any]:
    """Each change of offset with the offset from then on, in milliseconds."""
    start = datetime(max(first_year, 1972), 1, 1, tzinfo=UTC) - timedelta(days=1)
    until = datetime(this_year + YEARS_ANSWERED, 1, 1, tzinfo=UTC)
    days = (until.replace(year=until.year + _YEARS_BEYOND) - start).days

    def offset(minutes: int) -> int:
        ahead = (start + timedelta(minutes=minutes)).astimezone(zone).utcoffset()
        return (ahead or timedelta()) // timedelta(milliseconds=1)

    offsets = [(milliseconds(start), offset(0))]
    for end in range(_DAY_MINUTES, days * _DAY_MINUTES, _DAY_MINUTES):
        if offset(end) != offsets[-1][1]:
            day = range(end - _DAY_MINUTES, end + 1)
            change = day[bisect.bisect_left(day, True, key=lambda n: offset(n) != offsets[-1][1])]
            offsets.append((milliseconds(start + timedelta(minutes=change)), offset(change)))
    return {"zone": zone.key, "offsets": offsets, "until": milliseconds(until)}
