"""A case's whole outcome: what is sent, the open questions and the options. Remembered."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import replace

from agencies.matrix.document.conditions import (
    UNKNOWN,
    Facts,
    Test,
    Value,
    spell_value,
)
from agencies.matrix.document.given_facts import ZONE
from agencies.matrix.engine.answer import Option, Question, Sent, Status
from agencies.matrix.engine.circumstances import clock_tests
from agencies.matrix.engine.facts import satisfy
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.picking import Pick, row_conditions, usable
from agencies.matrix.engine.questions import open_questions
from agencies.matrix.engine.response import Result, respond, settle
from agencies.matrix.engine.words import condition_words, sent_words

_MEMORY_LIMIT = 16_384
_NEVER: frozenset[Test] = frozenset()


class Outcome(NamedTuple):
    result: Result
    summary: str
    questions: tuple[Question, ...]
    options: tuple[Option, ...]


class TimedOutcome(NamedTuple):
    """`timed` are the tests of the clock that could change it."""

    result: Result
    summary: str
    questions: tuple[Question, ...]
    options: tuple[Option, ...]
    timed: frozenset[Test]


_memory: dict[object, TimedOutcome] = {}


def outcome(matrix: Matrix, case: Case, facts: Facts, unavailable: frozenset[str]) -> Outcome:
    return Outcome._make(timed_outcome(matrix, case, facts, unavailable)[:-1])


def timed_outcome(
    matrix: Matrix, case: Case, facts: Facts, unavailable: frozenset[str], ask: bool = True
) -> TimedOutcome:
    key = (matrix.serial, case, frozenset(facts.items()), unavailable, ask)
    found = _memory.get(key)
    if found is None:
        if len(_memory) >= _MEMORY_LIMIT:
            _memory.clear()
        facts = {**matrix.undeclared, **facts}
        timed = clock_tests(matrix, case, usable(matrix, case, facts)) if matrix.clock else _NEVER
        found = _memory[key] = TimedOutcome(
            *_work_out(matrix, case, facts, unavailable, ask), timed
        )
    return found


def _work_out(
    matrix: Matrix, case: Case, facts: Facts, unavailable: frozenset[str], ask: bool
) -> Outcome:
    result = settle(matrix, case, facts, unavailable)
    given, facts = facts, usable(matrix, case, facts)
    alike_answer = len(given) == len(facts)
    options: tuple[Option, ...] = ()
    if result.sent.status is Status.NEEDS_ANSWER:
        # "Unknown" settled nothing here, so those facts are still to be asked.
        facts = {key: value for key, value in facts.items() if value is not UNKNOWN}
    if result.pick.undecided:
        options = tuple(_options(matrix, case, facts, unavailable))
    questions = open_questions(matrix, case, facts, unavailable, alike_answer) if ask else ()
    if matrix.zones and ZONE not in facts:
        questions = _zone_first(matrix, result.sent, questions)
    return Outcome(
        result, sent_words(matrix, result.sent), questions, _as_asked(options, questions)
    )


def _zone_first(
    matrix: Matrix, sent: Sent, questions: tuple[Question, ...]
) -> tuple[Question, ...]:
    fact, others = matrix.facts[ZONE], tuple(one for one in questions if one.fact != ZONE)
    asked = next((one for one in questions if one.fact == ZONE), None)
    if asked is None and not (sent.units or others):
        return questions
    question = asked or Question(ZONE, fact.prompt, "", fact.kind, fact.choices, ())
    effect = f"Names who goes. {question.effect}".strip()
    return (replace(question, effect=effect, together_with=()), *others)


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
