"""Find the unanswered facts that could still change a result, and say what each would change.

A fact is asked when some answer to it changes the result, alone or together with answers to other
open facts. That is found by trying them, fewest answers first.
"""

import itertools
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from msgspec.structs import replace

from agencies.matrix.document import Action, Effect, Fact
from agencies.matrix.document.conditions import (
    Facts,
    Test,
    Value,
    open_tests,
    parse_condition,
    spell_value,
)
from agencies.matrix.engine.answer import Question, Sent
from agencies.matrix.engine.facts import NONE_OF_THESE, Domains, domains, worlds
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.response import respond
from agencies.matrix.engine.words import answers_words, change_words, values_words

# Combinations of other answers tried for one fact. Past it the fact is asked: a needless question
# is the safer error.
BUDGET = 1000
_EVERYTHING = "*"


class Switch(NamedTuple):
    """A condition that bears on a case, and the things that it can change."""

    when: str
    touches: frozenset[str]


def switches(matrix: Matrix, case: Case) -> Iterator[Switch]:
    responses = [response for layer in case.layers for response in layer]
    rules = [matrix.rules[index] for index in case.rules]
    names = [response.dispatch_code for response in responses]
    names += [effect.dispatch_code for rule in rules for effect in rule.effects]
    plans = [matrix.plans[name] for name in dict.fromkeys(names) if name in matrix.plans]
    lines = [line for r in responses for line in r.units]
    lines += [line for plan in plans for line in plan.units]
    for text in [response.when for response in responses] + [line.when for line in lines]:
        if text:
            yield Switch(text, frozenset({_EVERYTHING}))
    for rule in rules:
        touched = (thing for effect in rule.effects for thing in _touches(effect))
        yield Switch(rule.when, frozenset(touched))


def _touches(effect: Effect) -> list[str]:
    if effect.action is Action.WARN:
        return []
    if effect.action is Action.INSTRUCT:
        return [f"text {effect.text}"]
    if effect.action in (Action.ADD, Action.ENSURE):
        return [f"unit {effect.apparatus}"]
    return [_EVERYTHING]


def same_result(one: Sent, other: Sent) -> bool:
    """Equal but for the order and grouping of lines."""
    return one == other or (
        (one.status, one.dispatch_code, one.timers, set(one.instructions))
        == (other.status, other.dispatch_code, other.timers, set(other.instructions))
        and _units(one) == _units(other)
    )


def _units(sent: Sent) -> Counter[object]:
    tally: Counter[object] = Counter()
    for unit in sent.units:
        tally[replace(unit, count=1)] += unit.count
    return tally


def open_questions(
    matrix: Matrix, case: Case, facts: Facts, unavailable: Collection[str]
) -> tuple[Question, ...]:
    live: list[tuple[list[Test], frozenset[str]]] = []
    for switch in switches(matrix, case):
        if switch.touches and (tests := list(open_tests(parse_condition(switch.when), facts))):
            live.append((tests, switch.touches))
    if not live:
        return ()
    choices = domains(matrix.facts, (test for tests, _ in live for test in tests))
    if all(response.when for response in case.layers[0]):
        choices = {
            key: tuple(v for v in values if v != NONE_OF_THESE or not matrix.facts[key].per_code)
            for key, values in choices.items()
        }
    results: dict[frozenset[tuple[str, Value]], Sent] = {}

    def result(answers: Facts) -> Sent:
        key = frozenset(answers.items())
        if key not in results:
            results[key] = respond(matrix, case, {**facts, **answers}, unavailable).sent
        return results[key]

    questions = []
    for key, values in choices.items():
        fact = matrix.facts[key]
        partners = [other for other in _partners(key, live) if other in choices]
        named = {v for tests, _ in live for test in tests if test.fact == key for v in test.values}
        if found := _effect(matrix, fact, choices, partners, named, result):
            effect, others = found
            offered = tuple(spell_value(v) for v in values if not isinstance(v, float))
            questions.append(Question(key, fact.prompt, effect, fact.kind, offered, others))
    return tuple(sorted(questions, key=lambda question: len(question.together_with)))


def _partners(key: str, live: list[tuple[list[Test], frozenset[str]]]) -> list[str]:
    """The other facts whose answers can make this one matter, the closest first."""
    own = [(tests, touches) for tests, touches in live if any(t.fact == key for t in tests)]
    touched = frozenset().union(*(touches for _, touches in own))
    linked = [
        (tests, touches)
        for tests, touches in live
        if _EVERYTHING in touched | touches or touched & touches
    ]
    keys = dict.fromkeys(test.fact for tests, _ in own + linked for test in tests)
    return [other for other in keys if other != key]


def _effect(
    matrix: Matrix,
    fact: Fact,
    choices: Domains,
    partners: list[str],
    thresholds: set[Value],
    result: Callable[[Facts], Sent],
) -> tuple[str, tuple[str, ...]] | None:
    values = choices[fact.key]
    settings = worlds(choices, partners)
    for others in itertools.islice(settings, BUDGET):
        before = result(others)
        changes: dict[str, list[Value]] = {}
        for value in values:
            after = result({**others, fact.key: value})
            if not same_result(before, after):
                changes.setdefault(change_words(matrix, before, after), []).append(value)
        if changes:
            also = f", and {answers_words(matrix, others)}" if others else ""
            sentences = [
                f"If {values_words(values, chosen, thresholds)}{also}: {change.rstrip('.')}."
                for change, chosen in changes.items()
            ]
            return " ".join(sentences), tuple(others)
    if next(settings, None) is not None:
        return "May change the response, together with other answers.", tuple(partners)
    return None
