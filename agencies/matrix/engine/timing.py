"""A matrix's tests of the clock: the few values that they tell apart, and when they next turn."""

import bisect
from collections.abc import Iterable, Mapping
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache

from agencies.matrix.document.clock import CYCLES, DATE, DAY, PLACES, TIME, after, clock_values
from agencies.matrix.document.conditions import Test, holds

_MINUTE = timedelta(minutes=1)
# From one 29 February to the next can be eight years.
_FURTHEST = timedelta(days=8 * 366)


def turning_points(key: str, named: Iterable[object]) -> tuple[str, ...]:
    """The first value of each stretch over which no test that names only these can change."""
    values = {value for value in named if isinstance(value, str) and value in PLACES[key]}
    points = {CYCLES[key][0], *values, *(after(key, value) for value in values)}
    return tuple(sorted(points, key=PLACES[key].__getitem__))


def stretch_of(key: str, points: tuple[str, ...], value: str) -> str:
    places = PLACES[key]
    return points[bisect.bisect(points, places[value], key=places.__getitem__) - 1]


def next_turn(tests: frozenset[Test], moment: datetime) -> datetime | None:
    """When one of these tests next comes out otherwise, in the zone of `moment`."""
    if not (tests and moment.tzinfo):
        return None
    minute = moment.astimezone(UTC).replace(second=0, microsecond=0)
    return _next_turn(tests, minute, moment.tzinfo)


@lru_cache(maxsize=1024)
def _next_turn(tests: frozenset[Test], start: datetime, zone: tzinfo) -> datetime | None:
    def verdicts(moment: datetime) -> list[bool | None]:
        values = clock_values(moment.astimezone(zone))
        return [holds(test, values) for test in tests]

    times = turning_points(TIME, (v for test in tests if test.fact == TIME for v in test.values))
    minutes = [*(PLACES[TIME][time] for time in times), 1440]
    at_first, moment = verdicts(start), start
    try:
        while moment - start < _FURTHEST:
            local = moment.astimezone(zone)
            now = local.hour * 60 + local.minute
            steps = range(1, minutes[bisect.bisect(minutes, now)] - now + 1)
            moment += _MINUTE * _until_the_clocks_change(moment, zone, steps)
            if verdicts(moment) != at_first:
                return moment.astimezone(zone)
    except OverflowError:
        pass
    return None


def _until_the_clocks_change(moment: datetime, zone: tzinfo, minutes: range) -> int:
    """The last of `minutes`, unless the zone's offset changes before it."""
    offset = moment.astimezone(zone).utcoffset()

    def has_changed(count: int) -> bool:
        return (moment + _MINUTE * count).astimezone(zone).utcoffset() != offset

    changes = has_changed(minutes[-1])
    return minutes[bisect.bisect_left(minutes, True, key=has_changed)] if changes else minutes[-1]


def moment_showing(values: Mapping[str, object]) -> datetime:
    """Some local time at which the clock has these values. Clocks seldom change on a Wednesday."""
    hour, minute = divmod(PLACES[TIME][str(values.get(TIME, "12:00"))], 60)
    wanted = {DAY: "Wed"} | {key: values[key] for key in (DAY, DATE) if key in values}
    moment = datetime(2030, 1, 7, hour, minute)
    while not wanted.items() <= clock_values(moment).items():
        moment += timedelta(days=1)
    return moment
