"""The answers of a whole matrix with no facts, at a cost that does not depend on luck.

The engine proves which questions matter to one case in milliseconds, and a rich policy has hundreds
of cases. So a count decides: a simple policy gets the engine's own questions, and any other gets
the same responses without them. Whoever shows those must tell each condition in its own words.
"""

import itertools
from collections.abc import Iterator
from functools import cache, partial

from agencies.matrix.document.conditions import DURING, holds, parse_condition
from agencies.matrix.engine import answer_for
from agencies.matrix.engine.answer import Answer
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.probes import probes
from agencies.matrix.engine.resolve import Target, plan_target, scope_target
from dispatchmatrix.lookup.reference.variations import THE_CLOCK, given_facts, tested_facts

# What the zone does to every response that has units.
NAMES_WHO_GOES = "Names who goes."
# About what importing 3,000 rows costs. The largest of the examples takes half of it.
MOST_STEPS = 3000


class InAdvance:
    """Unless it `is_exact`, its answers lack their questions."""

    def __init__(self, matrix: Matrix) -> None:
        self.matrix = matrix
        self.is_exact = is_simple(matrix)
        verdicts = (holds(parse_condition(rule.when), matrix.undeclared) for rule in matrix.rules)
        holding = {place for place, verdict in enumerate(verdicts) if verdict}
        # Of some rules, by their places, those that hold in normal service with nothing answered.
        self.applied = cache(lambda places: tuple(place for place in places if place in holding))
        self._given = cache(partial(given_facts, matrix))
        self._given_in = cache(self._given_facts)

    def answer(self, target: Target, *, wording: bool) -> Answer:
        if not self.is_exact:
            target = target._replace(case=self.bare(target.case))
        return answer_for(self.matrix, target, wording=wording, ask=self.is_exact)

    def bare(self, case: Case) -> Case:
        """Less the rules that wait for something. It sends the same, and many cases share it."""
        return Case(case.layers, self.applied(case.rules))

    def causes(self, case: Case) -> list[str]:
        """What the case varies with: the clock, and contingencies by name."""
        clock = self.matrix.clock
        if not (clock or self.matrix.contingencies):
            return []
        keys = self._given_in(Case(case.layers, ())) | self._given_in(Case((), case.rules))
        names = [name for name in self.matrix.contingencies if DURING + name in keys]
        return [THE_CLOCK] * any(key in keys for key in clock) + names

    def _given_facts(self, case: Case) -> set[str]:
        return {key for when in self.matrix.conditions_of(case) for key in self._given(when)}


def is_simple(matrix: Matrix) -> bool:
    """Whether the engine's questions are cheap enough to seek for every case."""
    if not matrix.conditions():
        return True
    steps = itertools.accumulate(_steps(matrix, case) for case in _cases(matrix))
    return all(so_far <= MOST_STEPS for so_far in steps)


def _cases(matrix: Matrix) -> Iterator[Case]:
    plans = (plan_target(matrix, name) for name in matrix.plans)
    seen = set()
    for target in itertools.chain(plans, map(partial(scope_target, matrix), probes(matrix))):
        if target and target.case not in seen:
            seen.add(target.case)
            yield target.case


def _steps(matrix: Matrix, case: Case) -> int:
    """Each question is tried against each condition, and each of its choices is put into words."""
    conditions = matrix.conditions_of(case)
    if not conditions:
        return 0
    keys = {key for when in conditions for key in tested_facts(when) if key in matrix.asked}
    choices = sum(len(matrix.asked[key].choices) for key in keys)
    return (len(keys) + 1) * (len(conditions) + 10) + choices // 20
