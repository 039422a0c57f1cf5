"""The few values of a fact that stand for all of them, in one matrix or across two."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from agencies.matrix.document.conditions import (
    BETWEEN,
    Condition,
    Join,
    Not,
    Test,
    Value,
    holds,
    parse_condition,
    spell_value,
    tests_in,
)
from agencies.matrix.document.given_facts import ZONE
from agencies.matrix.engine.answer import BadQuery
from agencies.matrix.engine.call import ALARM
from agencies.matrix.engine.facts import domains, read_value
from agencies.matrix.engine.matrix import Matrix
from protocols.text import fold

# Groups of values that no test tells apart. The first of each stands for the rest.
StandIns = tuple[tuple[Value, ...], ...]


def tests_by_fact(conditions: Iterable[str]) -> dict[str, list[Test]]:
    found = defaultdict(list)
    for when in dict.fromkeys(conditions):
        for test in tests_in(parse_condition(when)):
            found[test.fact].append(test)
    return found


def in_close_order(sizes: Mapping[str, int], conditions: Iterable[str]) -> dict[str, int]:
    """Facts that are tested together go side by side, or the diagrams could grow exponentially."""
    groups = [group for when in conditions for group in _tested_together(parse_condition(when))]
    runs = {key: [key] for key in sizes}
    for group in sorted(groups, key=len):
        joined = list(dict.fromkeys(key for one in group if one in runs for key in runs[one]))
        runs.update(dict.fromkeys(joined, joined))
    return {key: sizes[key] for first in sizes for key in runs[first]}


def _tested_together(condition: Condition) -> Iterator[list[str]]:
    if isinstance(condition, Not):
        yield from _tested_together(condition.term)
    elif isinstance(condition, Join):
        yield list(dict.fromkeys(test.fact for test in tests_in(condition)))
        for term in condition.terms:
            yield from _tested_together(term)


def as_read(matrix: Matrix, key: str, value: Value) -> Value | None:
    """What a matrix makes of a value when it is typed, or None if it refuses it."""
    if key not in matrix.facts:
        return value if key == ALARM else None
    if key == ZONE and isinstance(value, str) and value in matrix.roster.cards:
        return value
    try:
        return read_value(matrix.facts[key], spell_value(value), key in matrix.may_be_unknown)
    except BadQuery:
        return None


def stand_ins(matrices: Sequence[Matrix], key: str, tests: Sequence[Test]) -> StandIns:
    """Numbers come in order and each alone, so that a run of them reads as a range."""
    values = [value for matrix in matrices for value in domains(matrix.facts, tests).get(key, ())]
    facts = [matrix.facts[key] for matrix in matrices if key in matrix.facts]
    # A name is only another way to type its number, unless that number has changed.
    numbers = {fold(named.name): named.number for fact in facts[:1] for named in fact.names}
    names = (named for fact in facts[1:] for named in fact.names)
    values += [n.name for n in names if numbers.get(fold(n.name), n.number) != n.number]
    naming = defaultdict(list)
    for place, test in enumerate(tests):
        spanned = test.op == BETWEEN
        for value in [v for v in values if holds(test, {key: v})] if spanned else test.values:
            naming[spell_value(value).casefold()].append(place)
    groups: dict[object, dict[str, Value]] = defaultdict(dict)
    for value in sorted(values, key=lambda v: v if isinstance(v, float) else float("inf")):
        read = [as_read(matrix, key, value) for matrix in matrices]
        if any(one is not None for one in read):
            # Each type apart, since True and 1.0 are equal.
            kinds = tuple(
                tuple(naming[one.casefold()]) if isinstance(one, str) else (type(one), one)
                for one in read
            )
            groups[kinds].setdefault(spell_value(value).casefold(), value)
    return tuple(tuple(group.values()) for group in groups.values())
