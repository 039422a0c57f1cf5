"""A case's whole outcome: what is sent, the open questions and the options. Remembered."""

from collections.abc import Iterator
from typing import NamedTuple

from agencies.matrix.document.conditions import (
    UNKNOWN,
    Condition,
    Facts,
    Join,
    Not,
    Value,
    parse_condition,
    spell_value,
    tests_in,
)
from agencies.matrix.engine.answer import Option, Question, Status
from agencies.matrix.engine.facts import NONE_OF_THESE, satisfy
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.questions import open_questions
from agencies.matrix.engine.response import Pick, Result, respond
from agencies.matrix.engine.words import condition_words, sent_words

_MEMORY_LIMIT = 16_384


class Outcome(NamedTuple):
    result: Result
    summary: str
    questions: tuple[Question, ...]
    options: tuple[Option, ...]


_memory: dict[object, Outcome] = {}


def outcome(matrix: Matrix, case: Case, facts: Facts, unavailable: frozenset[str]) -> Outcome:
    key = (matrix.serial, case, frozenset(facts.items()), unavailable)
    found = _memory.get(key)
    if found is None:
        if len(_memory) >= _MEMORY_LIMIT:
            _memory.clear()
        found = _memory[key] = _work_out(matrix, case, facts, unavailable)
    return found


def settle(matrix: Matrix, case: Case, facts: Facts, unavailable: frozenset[str]) -> Result:
    """What is sent, without the work of finding the open questions."""
    usable = _usable(matrix, case, facts)
    result = respond(matrix, case, usable, unavailable)
    set_aside = tuple(
        f"“{spell_value(value)}” is not one of this code's cases."
        for key, value in facts.items()
        if key not in usable
    )
    return result._replace(warnings=set_aside + result.warnings) if set_aside else result


def _work_out(matrix: Matrix, case: Case, facts: Facts, unavailable: frozenset[str]) -> Outcome:
    result = settle(matrix, case, facts, unavailable)
    facts = _usable(matrix, case, facts)
    options: tuple[Option, ...] = ()
    if result.sent.status is Status.NEEDS_ANSWER:
        # "Unknown" settled nothing here, so those facts are still to be asked.
        facts = {key: value for key, value in facts.items() if value is not UNKNOWN}
    if result.pick.undecided:
        options = tuple(_options(matrix, case, facts, unavailable))
    questions = open_questions(matrix, case, facts, unavailable)
    return Outcome(
        result, sent_words(matrix, result.sent), questions, _as_asked(options, questions)
    )


def _as_asked(options: tuple[Option, ...], questions: tuple[Question, ...]) -> tuple[Option, ...]:
    """In the order of the questions' choices, so that a key steps through them as shown."""
    choices = [(question.fact, choice) for question in questions for choice in question.choices]

    def place(option: Option) -> int:
        return min((choices.index(p) for p in option.facts.items() if p in choices), default=-1)

    return tuple(sorted(options, key=place))


def _usable(matrix: Matrix, case: Case, facts: Facts) -> Facts:
    """Set aside another code's option. It would rule out this code's and pick a fallback."""
    stray = set()
    for key, value in facts.items():
        if isinstance(value, str) and matrix.facts[key].per_code:
            own = own_options(case, key)
            if own and value.casefold() not in own:
                stray.add(key)
    return {key: value for key, value in facts.items() if key not in stray} if stray else facts


def own_options(case: Case, key: str) -> set[str]:
    """The options of a per-code choice that this code offers, in lower case."""
    rows = case.layers[0]
    tests = [test for row in rows for test in tests_in(parse_condition(row.when))]
    own = {spell_value(v).casefold() for test in tests if test.fact == key for v in test.values}
    return own | {NONE_OF_THESE} if own and not all(row.when for row in rows) else own


def _options(
    matrix: Matrix, case: Case, facts: Facts, unavailable: frozenset[str]
) -> Iterator[Option]:
    passed_over: list[Condition] = []
    for depth, rows in enumerate(case.layers):
        conditions = [parse_condition(row.when) for row in rows]
        refusals = [Not(when) for when, row in zip(conditions, rows, strict=True) if row.when]
        for place, row in enumerate(rows):
            own = [conditions[place]] if row.when else refusals
            answers = satisfy(matrix.facts, Join("and", (*passed_over, *own)), facts)
            if answers is not None and len(_usable(matrix, case, answers)) == len(answers):
                pick = Pick(depth, (place,))
                yield _option(matrix, case, facts, answers, unavailable, pick)
        passed_over += refusals


def _option(
    matrix: Matrix,
    case: Case,
    facts: Facts,
    answers: dict[str, Value],
    unavailable: frozenset[str],
    pick: Pick,
) -> Option:
    sent = respond(matrix, case, facts, unavailable, pick).sent
    when = case.layers[pick.layer][pick.rows[0]].when
    return Option(
        when=condition_words(matrix, when) or "otherwise",
        facts={key: spell_value(value) for key, value in answers.items()},
        status=sent.status,
        dispatch_code=sent.dispatch_code,
        units=sent.units,
        instructions=sent.instructions,
        summary=sent_words(matrix, sent),
    )
