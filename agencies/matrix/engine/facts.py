"""Read a dispatcher's answers, and pick the few values of a fact that stand for all of them."""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache

from rapidfuzz import process

from agencies.matrix.document import Fact, FactKind
from agencies.matrix.document.conditions import (
    BETWEEN,
    UNKNOWN,
    Condition,
    Facts,
    Join,
    Not,
    Test,
    Value,
    holds,
    spell_value,
    tests_in,
)
from agencies.matrix.document.given_facts import ZONE, is_clock
from agencies.matrix.engine.answer import BadQuery
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.timing import turning_points
from protocols.text import fold, tidy

_MOST_NAMED = 6
NONE_OF_THESE = "none of these"
YES_NO = {
    **dict.fromkeys(("yes", "y", "true", "1"), True),
    **dict.fromkeys(("no", "n", "false", "0"), False),
}
_NUMBER = re.compile(r"-?([0-9]{1,12}(\.[0-9]{0,12})?|\.[0-9]{1,12})")
_VALUE_TYPES = {FactKind.YES_NO: bool, FactKind.NUMBER: float, FactKind.CHOICE: str}

Domains = dict[str, tuple[Value, ...]]


def read_facts(matrix: Matrix, given: Mapping[str, str]) -> dict[str, Value]:
    """A blank value leaves its fact unanswered. Anything unknown raises `BadQuery`."""
    facts = {}
    for key, text in given.items():
        if key not in matrix.asked:
            known = ", ".join(matrix.asked)
            hint = f"Its facts are: {known}." if known else "It has no facts."
            raise BadQuery(f"This matrix has no fact “{key[:80]}”. {hint}")
        if key == ZONE and matrix.zones and text.strip():
            facts[key] = _read_zone(matrix, text)
        elif text := tidy(text):
            facts[key] = read_value(matrix.facts[key], text, key in matrix.may_be_unknown)
    return facts


def _read_zone(matrix: Matrix, text: str) -> Value:
    if text in matrix.roster.cards:
        return text
    if zone := matrix.zones.get(fold(text)):
        return zone
    if ZONE in matrix.may_be_unknown and fold(text) == UNKNOWN.value:
        return UNKNOWN
    hint = did_you_mean(text, matrix.zones.values())
    raise BadQuery(f"This matrix has no zone “{text[:80]}”. {hint}")


def did_you_mean(text: str, names: Iterable[str]) -> str:
    """All the names if they are few, or else the nearest."""
    names = list(names)
    if len(names) <= _MOST_NAMED:
        return f"It has: {'; '.join(names)}." if names else "It has none."
    near = process.extract(text[:80], names, processor=str.casefold, limit=_MOST_NAMED)
    return f"The nearest are: {'; '.join(name for name, _, _ in near)}."


def read_value(fact: Fact, text: str, may_be_unknown: bool) -> Value:
    word = fold(text)
    if fact.kind is FactKind.CHOICE:
        if word in (choices := _by_fold(fact.choices, fact.per_code)):
            return choices[word]
        wanted = "one of: " + "; ".join(fact.choices)
    elif fact.kind is FactKind.YES_NO:
        if word in YES_NO:
            return YES_NO[word]
        wanted = "yes or no"
    else:
        if _NUMBER.fullmatch(word) and fact.admits(float(word)):
            return float(word)
        for named in fact.names:
            if fold(named.name) == word:
                return float(named.number)
        wanted = "a whole number" if fact.whole else "a number"
        wanted += "" if fact.minimum is None else f" from {spell_value(float(fact.minimum))}"
        wanted += "" if fact.maximum is None else f" up to {spell_value(float(fact.maximum))}"
        wanted += f", or one of: {'; '.join(n.name for n in fact.names)}" if fact.names else ""
    if may_be_unknown and word == UNKNOWN.value:
        return UNKNOWN
    raise BadQuery(f"“{text[:80]}” is not a value for the fact {fact.key}. Give {wanted}.")


@lru_cache(maxsize=64)
def _by_fold(choices: tuple[str, ...], per_code: bool) -> dict[str, str]:
    return {fold(one): one for one in reversed((*choices, *[NONE_OF_THESE] * per_code))}


@lru_cache(maxsize=64)
def _in_lower_case(choices: tuple[str, ...]) -> frozenset[str]:
    return frozenset(choice.casefold() for choice in choices)


def misfits(facts: Mapping[str, Fact], test: Test) -> list[Value]:
    """The values that a test names and its fact cannot have: all, if there is no such fact."""
    fact = facts.get(test.fact)
    if fact is None or (test.op == BETWEEN and not is_clock(fact)):
        return list(test.values)
    choices = _in_lower_case(fact.choices)

    def fits(value: Value) -> bool:
        if isinstance(value, str):
            return value.casefold() in choices
        return (value is UNKNOWN and not is_clock(fact)) or type(value) is _VALUE_TYPES[fact.kind]

    return [value for value in test.values if not fits(value)]


def domains(facts: Mapping[str, Fact], tests: Iterable[Test]) -> Domains:
    """For each fact tested, one value for every way that the tests can come out."""
    named: dict[str, list[Value]] = defaultdict(list)
    for test in tests:
        if test.fact in facts:
            named[test.fact] += test.values
    return {key: _domain(facts[key], values) for key, values in named.items()}


def _domain(fact: Fact, named: list[Value]) -> tuple[Value, ...]:
    if is_clock(fact):
        return turning_points(fact.key, named)
    unknown = (UNKNOWN,) if UNKNOWN in named else ()
    if fact.kind is FactKind.YES_NO:
        return (True, False, *unknown)
    if fact.kind is FactKind.NUMBER:
        return (*_numbers(fact, {value for value in named if isinstance(value, float)}), *unknown)
    if not fact.per_code:
        return (*fact.choices, *unknown)
    words = {value.casefold() for value in named if isinstance(value, str)}
    return (*(c for c in fact.choices if c.casefold() in words), NONE_OF_THESE, *unknown)


def _numbers(fact: Fact, thresholds: set[float]) -> list[float]:
    limits = {float(limit) for limit in (fact.minimum, fact.maximum) if limit is not None}
    marks = sorted(thresholds | limits) or [0.0]
    numbers = {*marks, float(math.ceil(marks[0]) - 1), float(math.floor(marks[-1]) + 1)}
    for low, high in itertools.pairwise(marks):
        whole = float(math.floor(low) + 1)
        numbers.add(whole if whole < high else round((low + high) / 2, 12))
    return sorted(number for number in numbers if fact.admits(number))


def worlds(choices: Domains, keys: Sequence[str] | None = None) -> Iterator[dict[str, Value]]:
    """Every way to answer some of the facts, fewest answers first."""
    keys = list(choices) if keys is None else keys
    for size in range(len(keys) + 1):
        for subset in itertools.combinations(keys, size):
            for values in itertools.product(*(choices[key] for key in subset)):
                yield dict(zip(subset, values, strict=True))


def satisfy(
    facts: Mapping[str, Fact], condition: Condition, known: Facts | None = None
) -> dict[str, Value] | None:
    """Further answers that make the condition hold, or None if there are none."""
    known = known or {}
    choices = domains(facts, (test for test in tests_in(condition) if test.fact not in known))
    keys = list(choices)
    steps = itertools.count()

    def search(answers: dict[str, Value], depth: int) -> dict[str, Value] | None:
        verdict = holds(condition, {**known, **answers})
        if verdict is False or (verdict is None and depth == len(keys)):
            return None
        # Past the budget it counts as possible, which errs toward a finding or an option.
        if verdict or next(steps) > 20_000:
            return answers
        for value in choices[keys[depth]]:
            if (found := search({**answers, keys[depth]: value}, depth + 1)) is not None:
                return found
        return None

    return search({}, 0)


def can_hold(matrix: Matrix, condition: Condition) -> dict[str, Value] | None:
    """`satisfy`, given that two steps of a ladder are never on together."""
    tested = {test.fact for test in tests_in(condition)}
    apart = [
        Not(Join("and", tuple(Test(key, "=", (True,)) for key in pair)))
        for steps in matrix.ladders()
        for pair in itertools.combinations([key for key in steps if key in tested], 2)
    ]
    return satisfy(matrix.facts, Join("and", (condition, *apart)) if apart else condition)
