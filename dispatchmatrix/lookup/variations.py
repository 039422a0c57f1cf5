"""What an answer that is worked out in advance leaves out: the clock, contingencies, later alarms.

Such an answer is the one for normal service, with the clock unanswered. Each row, line and rule
that tests either is told beside it in its own words, so no combination of them can be missed.
"""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from agencies.matrix.document import Action, Effect, Line
from agencies.matrix.document.conditions import DURING, holds, parse_condition, tests_in
from agencies.matrix.document.plan_text import PlanSpelling
from agencies.matrix.engine.circumstances import circumstances
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.picking import Pick
from agencies.matrix.engine.response import respond
from agencies.matrix.engine.words import effect_words, named_words, unit_words

THE_CLOCK = "the clock"


class Variation(NamedTuple):
    """`contingencies` are those that its condition tests."""

    text: str
    reads_clock: bool
    contingencies: tuple[str, ...]


def variations(matrix: Matrix, case: Case) -> list[Variation]:
    if not (matrix.clock or matrix.contingencies):
        return []
    found = []
    for when, effect in _provisions(matrix, case):
        lead = when if when.startswith(DURING) else f"when {when}"
        if holds(parse_condition(when), matrix.undeclared):
            lead = f"already applied, but only {lead}"
        given = _given(matrix, when)
        names = tuple(key.removeprefix(DURING) for key in given if key not in matrix.clock)
        text = f"{lead[0].upper()}{lead[1:]}: {effect}"
        found.append(Variation(text, len(names) < len(given), names))
    return list(dict.fromkeys(found))


def causes(found: list[Variation]) -> list[str]:
    names = dict.fromkeys(name for one in found for name in one.contingencies)
    return [THE_CLOCK] * any(one.reads_clock for one in found) + list(names)


def last_alarm(matrix: Matrix, case: Case) -> int:
    """The highest alarm that could add to this case."""
    if matrix.last_alarm == 1:
        return 1
    return max((line.alarm for line in matrix.lines_of(case)), default=1)


def later_alarms(matrix: Matrix, case: Case) -> list[str]:
    """What each alarm adds to each of the case's responses that is open in normal service."""
    last = last_alarm(matrix, case)
    if last == 1:
        return []
    facts = circumstances(matrix, alarm=last)
    result = respond(matrix, case, facts)
    results = {"": result}
    if result.pick.undecided:
        results = {
            f"If {row.when}: " if row.when else "Otherwise: ": respond(
                matrix, case, facts, pick=Pick(depth, (place,))
            )
            for depth, layer in enumerate(case.layers)
            for place, row in enumerate(layer)
        }
    return [
        f"{lead}Alarm {alarm} adds {' + '.join(words)}"
        for lead, one in results.items()
        for alarm in range(2, last + 1)
        if (
            words := [
                unit_words(matrix, replace(unit, alarm=1))
                for unit in one.sent.units
                if unit.alarm == alarm
            ]
        )
    ]


def _given(matrix: Matrix, when: str) -> list[str]:
    """The facts in a condition that nobody is asked."""
    keys = dict.fromkeys(test.fact for test in tests_in(parse_condition(when)))
    return [key for key in keys if key in matrix.clock or key in matrix.undeclared]


def _provisions(matrix: Matrix, case: Case) -> Iterator[tuple[str, str]]:
    """Each condition of the case that tests the clock or a contingency, and what hangs on it."""
    owners: list[tuple[str, tuple[Line, ...]]] = []
    for depth, layer in enumerate(case.layers):
        for place, row in enumerate(layer):
            owners.append((f"the row for {row.when}" if row.when else "the row", row.units))
            if _given(matrix, row.when):
                sent = respond(matrix, case, {}, pick=Pick(depth, (place,))).sent
                notes = "".join(f"; {note}" for note in row.notes)
                yield row.when, f"the response is {named_words(matrix, sent)}{notes}"
    owners += [(plan.name, plan.units) for plan in matrix.plans_of(case)]
    for owner, lines in owners:
        for line in lines:
            if _given(matrix, line.when):
                yield line.when, f"{owner} includes {_spell(matrix, replace(line, when=''))}"
    for rule in (matrix.rules[index] for index in case.rules):
        if _given(matrix, rule.when):
            yield rule.when, "; ".join(_effect(matrix, one) for one in rule.effects) or "nothing"


def _effect(matrix: Matrix, effect: Effect) -> str:
    plan = matrix.plans.get(effect.dispatch_code) if effect.action is Action.SWITCH else None
    units = f" ({_spell(matrix, *plan.units)})" if plan and plan.units else ""
    return effect_words(matrix, effect) + units


def _spell(matrix: Matrix, *lines: Line) -> str:
    return PlanSpelling(matrix.apparatus.values()).spell(lines)
