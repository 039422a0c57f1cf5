"""Find the unanswered facts that could still change a result, and say what each would change.

A fact is asked when some answer to it changes the result, alone or together with answers to other
open facts. The first is simply tried, and the second is proved.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import closing
from functools import cache

from msgspec.structs import replace

from agencies.matrix.document import Action, Instruction
from agencies.matrix.document.conditions import (
    Facts,
    Test,
    Value,
    open_tests,
    parse_condition,
    spell_value,
)
from agencies.matrix.engine.answer import Question, Sent
from agencies.matrix.engine.call import ALARM, Call, State
from agencies.matrix.engine.facts import domains
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.picking import pick_rows, usable
from agencies.matrix.engine.proof.aspects import Aspect, texts_in, unit_aspects
from agencies.matrix.engine.proof.reading import Reading
from agencies.matrix.engine.proof.space import TOO_COMPLEX, Answers, Space, regroup
from agencies.matrix.engine.proof.stand_ins import in_close_order, stand_ins, tests_by_fact
from agencies.matrix.engine.proof.walk import Shared, Walk
from agencies.matrix.engine.response import respond
from agencies.matrix.engine.words import answers_words, change_words, values_words

# Past these, the facts still in doubt are asked: a needless question is the safer error.
SECONDS, NODES = 0.5, 1 << 19
_IN_DOUBT = "May change the response, together with other answers."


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
    matrix: Matrix,
    case: Case,
    facts: Facts,
    unavailable: Collection[str],
    alike_answer: bool = True,
) -> tuple[Question, ...]:
    """Without `alike_answer`, a row must be picked even where all would send the same."""
    acting = (
        i for i in case.rules if any(e.action != Action.WARN for e in matrix.rules[i].effects)
    )
    case = case._replace(rules=tuple(acting))
    tests: dict[str, list[Test]] = {}
    for when in matrix.conditions_of(case):
        for test in open_tests(parse_condition(when), facts):
            if test.fact in matrix.asked:
                tests.setdefault(test.fact, []).append(test)

    @cache
    def result(answers: frozenset[tuple[str, Value]]) -> Sent:
        known = {**facts, **dict(answers)}
        pick = None if alike_answer else pick_rows(case, known)
        return respond(matrix, case, known, unavailable, pick).sent

    offered = {
        key: [v for v in domains(matrix.facts, own)[key] if usable(matrix, case, {key: v})]
        for key, own in tests.items()
    }
    effects = {key: _effect(matrix, key, tests[key], offered[key], {}, result) for key in tests}
    together: dict[str, Facts | None] = {key: {} for key in tests if effects[key]}
    if len(tests) > 1 and (unsettled := [key for key in tests if not effects[key]]):
        try:
            together |= _partners(matrix, case, facts, unavailable, alike_answer, unsettled)
        except TOO_COMPLEX:
            together |= dict.fromkeys(unsettled)
    questions = []
    for key, others in ((key, together[key]) for key in tests if key in together):
        if others:
            effects[key] = _effect(matrix, key, tests[key], offered[key], others, result)
        fact, partners = matrix.facts[key], tests.keys() - {key} if others is None else others
        choices = tuple(spell_value(v) for v in offered[key] if not isinstance(v, float))
        choices = (*(named.name for named in fact.names), *choices)
        with_facts = tuple(other for other in tests if other in partners)
        questions.append(
            Question(key, fact.prompt, effects[key] or _IN_DOUBT, fact.kind, choices, with_facts)
        )
    return tuple(sorted(questions, key=lambda question: len(question.together_with)))


def _effect(
    matrix: Matrix,
    key: str,
    tests: list[Test],
    values: list[Value],
    others: Facts,
    result: Callable[[frozenset[tuple[str, Value]]], Sent],
) -> str:
    """What each value would change once `others` are answered. Empty if none changes anything."""
    before = result(frozenset(others.items()))
    leaders = {value: group[0] for group in stand_ins([matrix], key, tests) for value in group}
    changes: dict[str, list[Value]] = {}
    for value in values:
        after = result(frozenset({**others, key: leaders.get(value, value)}.items()))
        if not same_result(before, after):
            changes.setdefault(change_words(matrix, before, after), []).append(value)
    also = f", and {answers_words(matrix, others)}" if others else ""
    named = {value for test in tests for value in test.values}
    return " ".join(
        f"If {values_words(values, chosen, named)}{also}: {change.rstrip('.')}."
        for change, chosen in changes.items()
    )


def _partners(
    matrix: Matrix,
    case: Case,
    facts: Facts,
    unavailable: Collection[str],
    alike_answer: bool,
    keys: Sequence[str],
) -> dict[str, Facts]:
    """For each of these facts that can matter at all, the fewest other answers that make it."""
    tests = tests_by_fact(matrix.conditions_of(case))
    for key in facts.keys() & tests.keys():
        tests[key].append(Test(key, "=", (facts[key],)))
    values = {key: stand_ins([matrix], key, tests[key]) for key in tests if key in matrix.facts}
    counts = {key: len(groups) for key, groups in values.items()}
    space = Space(in_close_order(counts, matrix.conditions_of(case)), NODES)
    space.allow(SECONDS)
    reading = Reading(space, values, matrix, case)
    within = space.intersection(
        reading.fact(key).get(facts[key], space.none) if key in facts else ~reading.refused(key)
        for key in values
    )
    matters = dict.fromkeys(keys, space.none)
    alarm = {key: value for key, value in facts.items() if key == ALARM}
    with closing(Shared()) as shared:
        walk = Walk(reading, shared, within, alike_answer)
        for outcomes in _outcomes(walk, case, unavailable, alarm):
            for answers in outcomes.values() if len(outcomes) > 1 else ():
                space.check_time()
                for key in keys:
                    unanswered = space.whatever(key, answers & ~space.answered[key])
                    matters[key] |= unanswered & ~answers & within
    partners: dict[str, Facts] = {}
    for key, answers in matters.items():
        if answers.satisfiable():
            places = space.one_of(space.whatever(key, answers), counts)
            partners[key] = {
                k: values[k][place][0] for k, place in places.items() if k not in facts
            }
    return partners


def _outcomes(
    walk: Walk, case: Case, unavailable: Collection[str], alarm: Facts
) -> Iterator[Mapping[object, Answers]]:
    """For each aspect of the result, the answers that lead to each of its values."""

    def plan(state: State) -> object:
        return Call(walk.matrix, {}, state).finish(())

    def units(state: State) -> object:
        return frozenset(_units(Call(walk.matrix, alarm, state).finish(unavailable)).items())

    def text(state: State) -> object:
        return bool(texts_in(state))

    groups = unit_aspects(walk.bonds(case))
    yield regroup(walk.plans(case, walk.emptied(case, groups)), plan)
    for aspect in groups:
        yield regroup(walk.follow(case, aspect), units)
    for one in dict.fromkeys(walk.texts(case)):
        if isinstance(one, Instruction):
            yield regroup(walk.follow(case, Aspect(text=one)), text)
