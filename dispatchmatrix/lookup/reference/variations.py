"""What an answer that is worked out in advance leaves out: the clock, contingencies, later alarms.

Such an answer is the one for normal service, with the clock unanswered. Each row, line and rule
that tests either is told beside it in its own words, so no combination of them can be missed.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from agencies.matrix.document import Action, Effect, Line, Rule
from agencies.matrix.document.conditions import DURING, holds, parse_condition, tests_in
from agencies.matrix.document.plan_text import PlanSpelling
from agencies.matrix.engine.call import CHANGES_UNITS, REPLACES_PLAN
from agencies.matrix.engine.circumstances import circumstances
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.picking import Pick
from agencies.matrix.engine.response import respond
from agencies.matrix.engine.table import Response
from agencies.matrix.engine.words import effect_words, named_words, unit_words
from dispatchmatrix.lookup.reference.numbering import rule_numbers

THE_CLOCK = "the clock"
_CHANGES_RESPONSE = (*CHANGES_UNITS, *REPLACES_PLAN)


class Variation(NamedTuple):
    """`contingencies` are those that its condition tests."""

    text: str
    reads_clock: bool
    contingencies: tuple[str, ...]


class Provision(NamedTuple):
    """A condition, and what hangs on it in words."""

    when: str
    effect: str


def variations(matrix: Matrix, case: Case) -> list[Variation]:
    if not (matrix.clock or matrix.contingencies):
        return []
    provisions = [*row_provisions(matrix, case), *plan_provisions(matrix, case)]
    provisions += [rule_provision(matrix, matrix.rules[index]) for index in case.rules]
    found = (variation(matrix, one) for one in provisions)
    return list(dict.fromkeys(one for one in found if one))


def variation(matrix: Matrix, provision: Provision) -> Variation | None:
    """None unless it tests the clock or a contingency."""
    given = given_facts(matrix, provision.when)
    if not given:
        return None
    names = tuple(key.removeprefix(DURING) for key in given if key not in matrix.clock)
    return Variation(provision_words(matrix, provision), len(names) < len(given), names)


def provision_words(matrix: Matrix, provision: Provision) -> str:
    when, effect = provision
    lead = when if when.startswith(DURING) else f"when {when}"
    if holds(parse_condition(when), matrix.undeclared):
        lead = f"already applied, but only {lead}"
    return f"{lead[0].upper()}{lead[1:]}: {effect}"


def causes(found: Sequence[Variation]) -> list[str]:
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


def tested_facts(when: str) -> list[str]:
    return list(dict.fromkeys(test.fact for test in tests_in(parse_condition(when))))


def given_facts(matrix: Matrix, when: str) -> list[str]:
    """The facts in a condition that nobody is asked."""
    return [key for key in tested_facts(when) if key in matrix.clock or key in matrix.undeclared]


def acting_rules(matrix: Matrix, case: Case) -> tuple[int, ...]:
    return tuple(place for place in case.rules if matrix.rules[place].effects)


def before_rules(matrix: Matrix, case: Case, depth: int, place: int) -> str:
    """What one row gives. A line with a condition keeps it, since it could go either way."""
    row = case.layers[depth][place]
    sent = respond(matrix, Case(case.layers, ()), {}, pick=Pick(depth, (place,))).sent
    lines = _lines_of(matrix, row)
    if not any(line.when for line in lines):
        return named_words(matrix, sent)
    plan = matrix.plans.get(row.dispatch_code)
    in_words = [item.text for item in plan.instructions] if plan and plan.in_words else []
    words = " + ".join([*in_words, _spell(matrix, *lines)])
    return f"{row.dispatch_code}: {words}" if row.dispatch_code else words


def rules_left_out(matrix: Matrix, case: Case, row: Response) -> tuple[int, ...]:
    """The rules that a row is told without: all, unless they end the same way on every call."""
    acting = acting_rules(matrix, case)
    rules = [matrix.rules[place] for place in acting]
    lines = [line for plan in matrix.plans_of(Case((), acting)) for line in plan.units]
    is_open = any(line.when for line in (*lines, *_lines_of(matrix, row))) or any(
        rule.when and effect.action in _CHANGES_RESPONSE
        for rule in rules
        for effect in rule.effects
    )
    return acting if is_open else ()


def row_provisions(matrix: Matrix, case: Case) -> list[Provision]:
    """The case's conditional rows, and then its rows' own conditional lines."""
    rows = {(d, p): row for d, layer in enumerate(case.layers) for p, row in enumerate(layer)}

    def response(depth: int, place: int) -> str:
        row = rows[depth, place]
        left_out = rules_left_out(matrix, case, row)
        if left_out or not acting_rules(matrix, case):
            words = before_rules(matrix, case, depth, place)
        else:
            words = named_words(matrix, respond(matrix, case, {}, pick=Pick(depth, (place,))).sent)
        words += f", before {rule_numbers(left_out)}" if left_out else ""
        return "; ".join([f"the response is {words}", *row.notes])

    in_turn = sorted(rows, key=lambda spot: (spot[0], not rows[spot].when))
    found = []
    for spot, row in rows.items():
        if not row.when:
            continue
        narrower = [one.when for other, one in rows.items() if other[0] < spot[0]]
        words = f"unless {' or '.join(narrower)}, " * bool(narrower) + response(*spot)
        # The rows that it hides in normal service would be told nowhere else.
        if holds(parse_condition(row.when), matrix.undeclared):
            words += "".join(
                f". Otherwise{f', when {when},' if (when := rows[other].when) else ''} "
                + response(*other)
                for other in in_turn
                if other != spot and other[0] >= spot[0]
            )
        found.append(Provision(row.when, words))
    for row in rows.values():
        found += _lines(matrix, f"the row for {row.when}" if row.when else "the row", row.units)
    return found


def plan_provisions(matrix: Matrix, case: Case) -> list[Provision]:
    """The conditional lines of each plan that the case could end in."""
    return [one for plan in matrix.plans_of(case) for one in _lines(matrix, plan.name, plan.units)]


def rule_provision(matrix: Matrix, rule: Rule) -> Provision:
    return Provision(rule.when, "; ".join(_effect(matrix, e) for e in rule.effects) or "nothing")


def _lines_of(matrix: Matrix, row: Response) -> tuple[Line, ...]:
    """None under a dispatch code that sends nothing or has no plan, as in the engine."""
    plan = matrix.plans.get(row.dispatch_code)
    if row.dispatch_code and not (plan and plan.defined and not plan.no_ems):
        return ()
    return (*(plan.units if plan else ()), *row.units)


def _lines(matrix: Matrix, owner: str, lines: tuple[Line, ...]) -> Iterator[Provision]:
    for line in lines:
        if line.when:
            yield Provision(line.when, f"{owner} includes {_spell(matrix, replace(line, when=''))}")


def _effect(matrix: Matrix, effect: Effect) -> str:
    plan = matrix.plans.get(effect.dispatch_code) if effect.action is Action.SWITCH else None
    units = f" ({_spell(matrix, *plan.units)})" if plan and plan.units else ""
    return effect_words(matrix, effect) + units


def _spell(matrix: Matrix, *lines: Line) -> str:
    return PlanSpelling(matrix.apparatus.values()).spell(lines)
