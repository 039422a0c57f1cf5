"""A case's whole outcome: what is sent, the open questions and the options. Remembered."""

from collections.abc import Iterator
from typing import NamedTuple

from agencies.matrix.document.conditions import (
    UNKNOWN,
    Facts,
    Value,
    spell_value,
)
from agencies.matrix.engine.answer import Option, Question, Status
from agencies.matrix.engine.facts import satisfy
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.picking import Pick, row_conditions, usable
from agencies.matrix.engine.questions import open_questions
from agencies.matrix.engine.response import Result, respond, settle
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


def _work_out(matrix: Matrix, case: Case, facts: Facts, unavailable: frozenset[str]) -> Outcome:
    result = settle(matrix, case, facts, unavailable)
    given, facts = facts, usable(matrix, case, facts)
    alike_answer = len(given) == len(facts)
    options: tuple[Option, ...] = ()
    if result.sent.status is Status.NEEDS_ANSWER:
        # "Unknown" settled nothing here, so those facts are still to be asked.
        facts = {key: value for key, value in facts.items() if value is not UNKNOWN}
    if result.pick.undecided:
        options = tuple(_options(matrix, case, facts, unavailable))
    questions = open_questions(matrix, case, facts, unavailable, alike_answer)
    return Outcome(
        result, sent_words(matrix, result.sent), questions, _as_asked(options, questions)
    )


def _as_asked(options: tuple[Option, ...], questions: tuple[Question, ...]) -> tuple[Option, ...]:
    """In the order of the questions' choices, so that a key steps through them as shown."""
    choices = [(question.fact, choice) for question in questions for choice in question.choices]

    def place(option: Option) -> int:
        return min((choices.index(p) for p in option.facts.items() if p in choices), default=-1)

    return tuple(sorted(options, key=place))


def _options(
    matrix: Matrix, case: Case, facts: Facts, unavailable: frozenset[str]
) -> Iterator[Option]:
    for (depth, place), condition in row_conditions(case)[0].items():
        answers = satisfy(matrix.facts, condition, facts)
        if answers is not None and len(usable(matrix, case, answers)) == len(answers):
            yield _option(matrix, case, facts, answers, unavailable, Pick(depth, (place,)))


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
