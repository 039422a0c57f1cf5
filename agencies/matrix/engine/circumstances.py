"""What a lookup is told beside its facts: the time, contingencies, the alarm, and who is out."""

from collections.abc import Collection, Iterable, Sequence
from datetime import datetime
from typing import NamedTuple

from agencies.matrix.document.clock import clock_values
from agencies.matrix.document.conditions import (
    DURING,
    Facts,
    Test,
    Value,
    holds,
    open_tests,
    parse_condition,
    tests_in,
)
from agencies.matrix.engine.answer import BadQuery
from agencies.matrix.engine.call import ALARM
from agencies.matrix.engine.facts import did_you_mean, domains
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.staffing import Absent
from agencies.matrix.engine.timing import stretch_of


def circumstances(
    matrix: Matrix, at: datetime | None = None, during: Collection[str] = (), alarm: int = 1
) -> dict[str, Value]:
    """As the facts that the engine reads. `at` is local. With none, the clock is unanswered."""
    facts = matrix.undeclared | {DURING + name: True for name in during}
    if at and matrix.clock:
        shown = clock_values(at)
        facts |= {key: stretch_of(key, points, shown[key]) for key, points in matrix.clock.items()}
    if alarm > 1:
        facts[ALARM] = float(alarm)
    return facts


def clock_tests(matrix: Matrix, case: Case, facts: Facts) -> frozenset[Test]:
    """The tests of the clock that could change this case, given all else that is known."""
    known = {key: value for key, value in facts.items() if key not in matrix.clock}
    conditions = map(parse_condition, matrix.conditions_of(case))
    return frozenset(
        t for one in conditions for t in open_tests(one, known) if t.fact in matrix.clock
    )


def clock_cases(matrix: Matrix, conditions: Iterable[str]) -> list[dict[str, Value]]:
    """One reading of the clock for each way that these conditions' tests of it can come out."""
    tests = [
        t for one in conditions for t in tests_in(parse_condition(one)) if t.fact in matrix.clock
    ]
    cases: list[dict[str, Value]] = [{}]
    for key, values in domains(matrix.facts, tests).items():
        own = [test for test in tests if test.fact == key]
        ways: dict[object, Value] = {}
        for value in values:
            ways.setdefault(tuple(holds(test, {key: value}) for test in own), value)
        cases = [case | {key: value} for case in cases for value in ways.values()]
    return cases


def read_contingencies(matrix: Matrix, names: Iterable[str]) -> tuple[str, ...]:
    """In the matrix's own spelling and order. Raises `BadQuery`."""
    on: set[str] = set()
    for name in names:
        if (found := matrix.contingency_names.only(name, matrix.contingencies)) is None:
            hint = did_you_mean(name, matrix.contingencies)
            raise BadQuery(f"This matrix has no contingency “{name[:80]}”. {hint}")
        on.add(found)
    steps: dict[str, str] = {}
    for one in (one for one in matrix.contingencies.values() if one.name in on and one.group):
        if (other := steps.setdefault(one.group, one.name)) != one.name:
            raise BadQuery(f"{other} and {one.name} are steps of {one.group}. Only one can be on.")
    return tuple(name for name in matrix.contingencies if name in on)


class InEffect(NamedTuple):
    names: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


NONE_ON = InEffect()


def in_effect(matrix: Matrix, declared: Sequence[str], tried: Iterable[str] = ()) -> InEffect:
    """What this matrix makes of those `declared`, oldest first, perhaps under another revision.

    A declaration outlives a revision that drops its contingency, and is then warned of.
    """
    steps: dict[tuple[str, str], str] = {}
    warnings = []
    for name in (*declared, *read_contingencies(matrix, tried)):
        if (found := matrix.contingency_names.only(name, matrix.contingencies)) is None:
            warnings.append(
                f"{name} is declared, but this revision does not define it, so it changes nothing."
            )
            continue
        one = matrix.contingencies[found]
        step = (one.group, "" if one.group else one.name)
        if steps.get(step, one.name) != one.name and name in declared:
            warnings.append(
                f"{steps[step]} is declared too, but {one.name} is a later step of {one.group}."
            )
        steps[step] = one.name
    return InEffect(tuple(n for n in matrix.contingencies if n in steps.values()), tuple(warnings))


def read_alarm(matrix: Matrix, alarm: int | str) -> int:
    text = str(alarm).strip() or "1"
    if not (len(text) < 5 and text.isdecimal() and 1 <= int(text) <= matrix.last_alarm):
        known = (
            f"Give 1 to {matrix.last_alarm}." if matrix.last_alarm > 1 else "It has only alarm 1."
        )
        raise BadQuery(f"This matrix has no alarm “{text[:80]}”. {known}")
    return int(text)


def read_absent(matrix: Matrix, unavailable: Iterable[str], busy: Iterable[str] = ()) -> Absent:
    """What is unavailable is an apparatus type or, failing that, a call sign."""
    types, out = set(), set()
    for name in unavailable:
        if slug := matrix.apparatus_names.only(name, matrix.apparatus):
            types.add(slug)
        elif matrix.roster.units:
            out.add(_call_sign(matrix, name, "apparatus type or call sign", matrix.apparatus))
        else:
            known = ", ".join(matrix.apparatus)
            raise BadQuery(f"This matrix has no apparatus type “{name[:80]}”. It has: {known}.")
    signs = frozenset([_call_sign(matrix, name, "call sign") for name in busy])
    return Absent(signs, frozenset(out), frozenset(types))


def _call_sign(matrix: Matrix, name: str, what: str, others: Iterable[str] = ()) -> str:
    roster = matrix.roster
    if (found := roster.call_signs.only(name, roster.units)) is None:
        hint = did_you_mean(name, [*roster.units, *others])
        raise BadQuery(f"This matrix has no {what} “{name[:80]}”. {hint}")
    return found
