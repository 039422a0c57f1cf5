"""The conditions of a case, as the first release listed them."""

from collections.abc import Iterator
from typing import NamedTuple

from agencies.matrix.document import Action, Effect, Fact
from agencies.matrix.engine.matrix import Case, Matrix

# Nothing counts combinations any more.
BUDGET = 1000


class Switch(NamedTuple):
    """A condition that bears on a case, and the things that it can change."""

    when: str
    touches: frozenset[str]


def switches(matrix: Matrix, case: Case) -> Iterator[Switch]:
    rows = [response.when for layer in case.layers for response in layer]
    for when in filter(None, rows + [line.when for line in matrix.lines_of(case)]):
        yield Switch(when, frozenset("*"))
    for rule in (matrix.rules[index] for index in case.rules):
        yield Switch(rule.when, frozenset(filter(None, map(_touched, rule.effects))))


def _touched(effect: Effect) -> str:
    things = dict.fromkeys((Action.ADD, Action.ENSURE), f"unit {effect.apparatus}")
    things |= {Action.WARN: "", Action.INSTRUCT: f"text {effect.text}"}
    return things.get(effect.action, "*")


def admits(fact: Fact, number: float) -> bool:
    return fact.admits(number)
