"""Divide a set's totals by what the clock showed, as far as the matrices in hand can tell."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from agencies.evidence.clock_cases import ClockCases
from agencies.evidence.totals import FactValues, Times, Total, unpacked

_FIGURES = attrgetter(
    "calls", "critical", "intervention.yes", "intervention.known", "outcome.yes", "outcome.known"
)


class Share(NamedTuple):
    """Calls with one code, set of facts and reading of the clock.

    `figures` are the calls, the time-critical ones, and the two numbers of each `Rate`. Rates are
    only ever shown by code, so the first share of a code and its facts has them all.
    """

    code: str
    facts: FactValues
    clock: FactValues
    figures: Sequence[int]


def shares(totals: Sequence[Total], times: Times | None, cases: ClockCases) -> Iterator[Share]:
    timed = _by_clock(times, cases) if times and cases.tests else {}
    for key, months in groupby(totals, attrgetter("code", "facts")):
        calls, critical, *rates = map(sum, zip(*map(_FIGURES, months), strict=True))
        for clock, (some, grave) in timed.get(key, {}).items():
            yield Share(*key, clock, (some, grave, *rates))
            calls, critical, rates = calls - some, critical - grave, [0] * len(rates)
        if calls:
            yield Share(*key, (), (calls, critical, *rates))


def _by_clock(
    times: Times, cases: ClockCases
) -> dict[tuple[str, FactValues], dict[FactValues, tuple[int, int]]]:
    clocks = list(dict.fromkeys([(), *cases.of_minute]))
    clock_of = [clocks.index(clock) for clock in cases.of_minute]
    rows: dict[FactValues, Counter[tuple[int, int]]] = defaultdict(Counter)
    for day in times.days:
        kinds = unpacked("I", day.kinds)
        at = map(clock_of.__getitem__, unpacked("H", day.minutes))
        rows[cases.of_day(day.day)].update(
            zip(at if day.minutes else bytes(len(kinds)), kinds, strict=True)
        )
    found: dict[tuple[str, FactValues], dict[FactValues, tuple[int, int]]] = defaultdict(dict)
    for of_day, counts in rows.items():
        for (place, number), count in counts.items():
            kind, clock = times.kinds[number], of_day + clocks[place]
            if more := count * kind.calls:
                calls, critical = found[kind.code, kind.facts].get(clock, (0, 0))
                found[kind.code, kind.facts][clock] = calls + more, critical + more * kind.critical
    return found


def count_timed(times: Times | None) -> tuple[int, int]:
    """The calls that have a time of day, and those that have only a date."""
    if times is None:
        return 0, 0
    each, counts = [kind.calls for kind in times.kinds], [0, 0]
    single = set(each) == {1}
    for day in times.days:
        kinds = unpacked("I", day.kinds)
        counts[not day.minutes] += len(kinds) if single else sum(map(each.__getitem__, kinds))
    return counts[0], counts[1]
