"""The few readings of the clock that some matrices tell apart."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, datetime, time
from functools import cached_property

from agencies.evidence.totals import FactValues
from agencies.matrix.document.clock import CYCLES, DATE, DAY, TIME, clock_values
from agencies.matrix.document.conditions import Test, holds, parse_condition, tests_in
from agencies.matrix.engine.matrix import Matrix

MINUTES_A_DAY = len(CYCLES[TIME])


class ClockCases:
    """One value stands for all that every test treats alike. What none tests is left out."""

    def __init__(self, matrices: Iterable[Matrix]) -> None:
        self.tests: dict[str, set[Test]] = defaultdict(set)
        for matrix in (matrix for matrix in matrices if matrix.clock):
            for text in matrix.conditions():
                for test in tests_in(parse_condition(text)):
                    if test.fact in matrix.clock:
                        self.tests[test.fact].add(test)
        self._first: dict[tuple[str, tuple[bool | None, ...]], FactValues] = {}

    @cached_property
    def of_minute(self) -> list[FactValues]:
        """For each minute of the day."""
        return [self._case(TIME, value) for value in CYCLES[TIME]]

    def of_day(self, day: date | None) -> FactValues:
        if day is None:
            return ()
        shown = clock_values(datetime.combine(day, time()))
        return self._case(DAY, shown[DAY]) + self._case(DATE, shown[DATE])

    def _case(self, key: str, value: str) -> FactValues:
        if key not in self.tests:
            return ()
        verdicts = tuple(holds(test, {key: value}) for test in self.tests[key])
        return self._first.setdefault((key, verdicts), ((key, value),))
