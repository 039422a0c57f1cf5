"""Which of a matrix's codes one rule covers, and what it does to them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from agencies.admin.editing.scopes import calls_within
from agencies.matrix.document.conditions import (
    Facts,
    holds,
    parse_condition,
)
from agencies.matrix.engine.facts import can_hold, satisfy
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.picking import row_conditions
from agencies.matrix.engine.resolve import scope_target
from agencies.matrix.engine.response import Result, respond
from agencies.matrix.engine.words import instruction_words, named_words
from protocols.codes import read_scope

# Of the rows with conditions that one code has, this many are tried.
_MOST_ROWS = 8


class Example(NamedTuple):
    code: str
    facts: Facts
    before: list[str]
    after: list[str]


class Reach(NamedTuple):
    """`covered` are among the `listed` codes, which have rows. `through` are answered by broader.

    `changed` are those of both that get something else under the `facts`, which are None if the
    condition cannot hold. A code's own conditions are answered in each way.
    """

    listed: int
    covered: list[str]
    through: list[str]
    facts: Facts | None
    changed: int = 0
    example: Example | None = None


def reach(matrix: Matrix, index: int) -> Reach:
    rule = matrix.rules[index]
    cases: dict[Case, list[str]] = defaultdict(list)
    covered: list[str] = []
    through: list[str] = []
    for code in dict.fromkeys([*matrix.rows, *_narrower(matrix, rule.scopes)]):
        case = matrix.own_case(code)
        if case is None and (target := scope_target(matrix, read_scope(code))):
            case = target.case
        if case and index in case.rules:
            cases[case].append(code)
            (covered if code in matrix.rows else through).append(code)
    facts = can_hold(matrix, parse_condition(rule.when))
    result = Reach(sum(1 for _ in matrix.rows), covered, through, facts)
    if facts is None:
        return result
    given = {**matrix.undeclared, **facts}
    idle = {i for i, r in enumerate(matrix.rules) if holds(parse_condition(r.when), given) is False}
    firing = {i for i, r in enumerate(matrix.rules) if holds(parse_condition(r.when), given)}
    tried: dict[Case, Example | None] = {}
    changed, examples = 0, []
    for case, codes in cases.items():
        # Most rules do not fire under these facts, and without them many cases are one.
        is_plain = not any(row.when for layer in case.layers for row in layer)
        left = (i for i in case.rules if (i in firing if is_plain else i not in idle))
        case = Case(case.layers, tuple(left))
        if case not in tried:
            tried[case] = _example(matrix, case, index, facts, codes[0])
        if example := tried[case]:
            changed += len(codes)
            examples.append(example)
    return result._replace(changed=changed, example=examples[0] if examples else None)


def _narrower(matrix: Matrix, codes: tuple[str, ...]) -> Iterator[str]:
    """The parts of broader rows that a rule picks out, such as 10-D-2 under a row for Delta."""
    broad = [s for s in map(read_scope, matrix.rows) if s.number is None and not s.call_type]
    for scope in (read_scope(code) for code in codes if code not in matrix.rows):
        if scope.suffix or any(row.covers(scope) for row in broad):
            yield str(scope)
        if broad and scope.number is None:
            yield from map(str, calls_within(matrix, scope))


def _example(matrix: Matrix, case: Case, index: int, facts: Facts, code: str) -> Example | None:
    without = Case(case.layers, tuple(i for i in case.rules if i != index))
    for answers in _answers(matrix, case, facts):
        before, after = respond(matrix, without, answers), respond(matrix, case, answers)
        if (before.sent, before.warnings) != (after.sent, after.warnings):
            old, new = _lines(matrix, before), _lines(matrix, after)
            same = set(old[1:]) & set(new[1:])
            old, new = ([line for line in lines if line not in same] for lines in (old, new))
            return Example(code, answers, old, new)
    return None


def _answers(matrix: Matrix, case: Case, facts: Facts) -> Iterator[Facts]:
    yield facts
    if any(row.when for layer in case.layers for row in layer):
        for condition in islice(row_conditions(case)[0].values(), _MOST_ROWS):
            if more := satisfy(matrix.facts, condition, {**matrix.undeclared, **facts}):
                yield {**facts, **more}


def _lines(matrix: Matrix, result: Result) -> list[str]:
    return [
        named_words(matrix, result.sent),
        *map(instruction_words, result.sent.instructions),
        *(f"Warning: {text}" for text in result.warnings),
    ]
