"""Sets of ways to answer some facts, each of which may also be left unanswered."""

import os
import time
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeVar

from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

# Each manager has a spare thread, for which it would otherwise reserve a gigabyte of addresses.
os.environ.setdefault("OXIDD_STACK_SIZE", str(1 << 21))

Answers = BCDDFunction
K = TypeVar("K", bound=Hashable)
L = TypeVar("L", bound=Hashable)


class OutOfTime(Exception):
    pass


TOO_COMPLEX = (OutOfTime, DDMemoryError)


def gather(pairs: Iterable[tuple[K, Answers]]) -> dict[K, Answers]:
    """One set for each key, and none that is empty."""
    parts: dict[K, Answers] = {}
    for key, answers in pairs:
        if answers.satisfiable():
            parts[key] = parts[key] | answers if key in parts else answers
    return parts


def regroup(parts: Mapping[K, Answers], by: Callable[[K], L]) -> dict[L, Answers]:
    return gather((by(key), answers) for key, answers in parts.items())


def _halve(answers: Answers, count: int, bits: list[Answers]) -> list[Answers]:
    if count < 2:
        return [answers] * count
    first = _halve(answers & bits[0], (count + 1) // 2, bits[1:])
    return first + _halve(answers & ~bits[0], count // 2, bits[1:])


class Space:
    """`sizes` gives the most values that each fact will have. It is for one thread."""

    def __init__(self, sizes: Mapping[str, int], nodes: int) -> None:
        manager = BCDDManager(nodes, max(nodes >> 5, 1024), 1)
        self.all, self.none = manager.true(), manager.false()
        self.answered: dict[str, Answers] = {}
        self._bits: dict[str, list[Answers]] = {}
        for key, size in sizes.items():
            variables = manager.add_vars(1 + (size - 1).bit_length())
            self.answered[key], *self._bits[key] = map(manager.var, variables)
        self._options: dict[tuple[str, int], list[Answers]] = {}
        # For each count from none up, where at most so many of the last n facts are answered.
        self._at_most: list[list[Answers]] = []
        self._deadline = float("inf")

    def allow(self, seconds: float) -> None:
        self._deadline = time.thread_time() + seconds

    def check_time(self) -> None:
        if time.thread_time() >= self._deadline:
            raise OutOfTime

    def union(self, sets: Iterable[Answers]) -> Answers:
        whole = self.none
        for answers in sets:
            whole |= answers
        return whole

    def intersection(self, sets: Iterable[Answers]) -> Answers:
        return ~self.union(~answers for answers in sets)

    def cross(
        self, one: Mapping[K, Answers], other: Mapping[L, Answers]
    ) -> dict[tuple[K, L], Answers]:
        parts = {}
        for first, some in one.items():
            self.check_time()
            for second, others in other.items():
                if (both := some & others).satisfiable():
                    parts[first, second] = both
        return parts

    def options(self, key: str, count: int) -> list[Answers]:
        """Where a fact has each of so many values."""
        if (key, count) not in self._options:
            self._options[key, count] = _halve(self.answered[key], count, self._bits[key])
        return self._options[key, count]

    def whatever(self, key: str, answers: Answers) -> Answers:
        """All that are among `answers` after some change to this one fact."""
        return answers.exists(self.intersection([self.answered[key], *self._bits[key]]))

    def fewest(self, answers: Answers) -> Answers:
        """Those of them that answer the fewest facts."""
        for count in range(len(self.answered)):
            if count == len(self._at_most):
                fewer = self._at_most[-1] if count else [self.none] * len(self.answered)
                row = [self.all]
                for place, answered in enumerate(reversed(self.answered.values())):
                    row.append(answered.ite(fewer[place], row[place]))
                self._at_most.append(row)
            if (found := answers & self._at_most[count][-1]).satisfiable():
                return found
        return answers

    def one_of(self, answers: Answers, counts: Mapping[str, int]) -> dict[str, int]:
        """A member that answers the fewest facts, as the place of each one's value."""
        answers = self.fewest(answers)
        places = {}
        for key, answered in reversed(self.answered.items()):
            if (without := answers & ~answered).satisfiable():
                answers = without
                continue
            options = enumerate(self.options(key, counts[key]))
            places[key], option = next(o for o in options if (answers & o[1]).satisfiable())
            answers &= option
        return dict(reversed(places.items()))
