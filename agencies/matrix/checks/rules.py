"""Checks on rules and conditions."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache, partial

from agencies.matrix.checks.finding import Finding, Kind, Place, at, found, some
from agencies.matrix.document import Action, Effect, Line, Rule
from agencies.matrix.document.conditions import (
    DURING,
    Join,
    parse_condition,
    spell_value,
    tests_in,
)
from agencies.matrix.engine.facts import can_hold, did_you_mean, misfits
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.probes import crossings, probes
from agencies.matrix.engine.resolve import plan_target, scope_target
from agencies.matrix.engine.words import effect_words, facts_words
from protocols.codes import read_scope

_SENDS = (Action.ADD, Action.ENSURE)


def condition_faults(matrix: Matrix, when: str) -> Iterator[str]:
    for test in tests_in(parse_condition(when)):
        if test.fact not in matrix.facts and test.fact.startswith(DURING):
            name = test.fact.removeprefix(DURING)
            hint = did_you_mean(name, matrix.contingencies).removesuffix(".")
            hint = hint.replace("It has", "The matrix has", 1)
            yield f"names the contingency “{name}”, which does not exist. {hint}"
            continue
        if test.fact not in matrix.facts:
            yield f"names the fact “{test.fact}”, which does not exist"
            continue
        for value in misfits(matrix.facts, test):
            yield f"tests {test.fact} for “{spell_value(value)}”, which is not a value of it"


def missing_references(matrix: Matrix) -> Iterator[Finding]:
    def faults(when: str, lines: tuple[Line, ...] = ()) -> list[str]:
        texts = (when, *(line.when for line in lines))
        return [fault for text in texts for fault in condition_faults(matrix, text)]

    for rule in matrix.rules:
        for fault in (*faults(rule.when), *_rule_faults(matrix, rule)):
            message = f"Rule “{rule.name}” {fault}."
            yield found("missing_reference", rule.name, message, Place(Kind.RULE, rule.name))
    for plan in matrix.plans.values():
        for fault in faults("", plan.units):
            message = f"A line of {plan.name} {fault}."
            yield found("missing_reference", plan.name, message, Place(Kind.PLAN, plan.name))
    faulty = {
        rows: [fault for row in rows for fault in faults(row.when, row.units)]
        for rows in matrix.rows.groups
    }
    codes = defaultdict(list)
    for code in matrix.rows if any(faulty.values()) else ():
        for fault in dict.fromkeys(faulty[matrix.rows.responses(code)]):
            codes[fault].append(code)
    for fault, users in codes.items():
        message = f"The condition on {some(users)} {fault}."
        yield found("missing_reference", some(users), message, *at(Kind.ROW, users))


def _rule_faults(matrix: Matrix, rule: Rule) -> Iterator[str]:
    for effect in rule.effects:
        if effect.apparatus and effect.apparatus not in matrix.apparatus:
            yield f"names the apparatus type “{effect.apparatus}”, which does not exist"
        if effect.dispatch_code and effect.dispatch_code not in matrix.plans:
            yield f"names the dispatch code “{effect.dispatch_code}”, which does not exist"
    for code in (*rule.scopes, *rule.excluded):
        if read_scope(code).call_type and code not in matrix.rows:
            yield f"names the call type “{code}”, which has no row"


def dead_and_contradicting(matrix: Matrix) -> Iterator[Finding]:
    yield from _dead_rows(matrix)
    if not matrix.rules:
        return
    scopes = probes(matrix)
    scopes += [scope for scope, _ in crossings(scopes)]
    targets = [scope_target(matrix, scope) for scope in scopes]
    targets += [plan_target(matrix, name) for name in matrix.plans]
    together = {target.case.rules for target in targets if target}
    reached = {index for indexes in together for index in indexes}
    for index, rule in enumerate(matrix.rules):
        place = Place(Kind.RULE, rule.name)
        if not rule.effects:
            yield found("dead_rule", rule.name, f"Rule “{rule.name}” has no effects.", place)
        elif index not in reached:
            message = f"Rule “{rule.name}” can never fire: no row lies in its scope."
            yield found("dead_rule", rule.name, message, place)
        elif _impossible(matrix, rule.when):
            message = f"Rule “{rule.name}” can never fire: “{rule.when}” cannot hold."
            yield found("dead_rule", rule.name, message, place)
    later: dict[int, set[int]] = defaultdict(set)
    for indexes in together:
        for step, index in enumerate(indexes):
            later[index].update(indexes[step + 1 :])
    oppose = cache(partial(_oppose, matrix))
    for first in sorted(later):
        for second in sorted(later[first]):
            yield from _contradiction(matrix, matrix.rules[first], matrix.rules[second], oppose)


def _impossible(matrix: Matrix, when: str) -> bool:
    sound = not any(condition_faults(matrix, when))
    return sound and can_hold(matrix, parse_condition(when)) is None


def _dead_rows(matrix: Matrix) -> Iterator[Finding]:
    conditions = {row.when for rows in matrix.rows.groups for row in rows}
    dead = {when for when in conditions if _impossible(matrix, when)}
    for code in matrix.rows if dead else ():
        for row in matrix.rows.responses(code):
            if row.when in dead:
                message = f"A row for {code} can never apply: “{row.when}” cannot hold."
                yield found("dead_rule", code, message, Place(Kind.ROW, code))


def _contradiction(
    matrix: Matrix, first: Rule, second: Rule, oppose: Callable[[Effect, Effect], bool]
) -> Iterator[Finding]:
    for one, other in itertools.product(first.effects, second.effects):
        if oppose(one, other) or oppose(other, one):
            both = Join("and", (parse_condition(first.when), parse_condition(second.when)))
            if (answers := can_hold(matrix, both)) is not None:
                when = f" when {facts_words(answers)}" if answers else ""
                yield found(
                    "contradicting_rules",
                    f"{first.name} / {second.name}",
                    f"“{first.name}” says {effect_words(matrix, one)} and “{second.name}” says "
                    f"{effect_words(matrix, other)}. Both fire{when}, in that order.",
                    *at(Kind.RULE, (first.name, second.name)),
                )
            return


def _oppose(matrix: Matrix, one: Effect, other: Effect) -> bool:
    if one.action is Action.SWITCH:
        switches = other.action is Action.SWITCH and other.dispatch_code != one.dispatch_code
        return switches or other.action is Action.NO_EMS
    shared = _affected(matrix, one) & _affected(matrix, other)
    if one.action in _SENDS and other.action is Action.REMOVE:
        return bool(shared)
    return bool(shared and one.action is Action.SET_MODE and other.mode not in (None, one.mode))


def _affected(matrix: Matrix, effect: Effect) -> set[str]:
    return {
        slug
        for slug, kind in matrix.apparatus.items()
        if effect.apparatus in ("", slug) and effect.category in (None, kind.category)
    }
