from collections import Counter
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from agencies.matrix.document import Action, Effect, Fact, FactKind, InstructionKind, Rule
from agencies.matrix.engine import lookup
from agencies.matrix.engine.answer import BadQuery
from agencies.matrix.engine.facts import read_facts
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.picking import usable
from agencies.matrix.engine.resolve import resolve
from agencies.matrix.engine.response import settle
from tests.asking import ask, asks
from tests.matrices import build
from tests.matrix import policies
from tests.matrix.strategies import CODE, VALUES, acted_on, documents, every_way_to_answer


@settings(max_examples=80)
@given(documents(), st.sampled_from(list(every_way_to_answer(["a", "n"]))))
def test_a_question_is_asked_exactly_when_its_answer_could_change_the_result(document, known):
    matrix = Matrix(document)
    unanswered = [key for key in VALUES if key not in known]

    def result(answers):
        return acted_on(lookup(matrix, CODE, known | answers))

    could_change = {
        key
        for key in unanswered
        for others in every_way_to_answer([other for other in unanswered if other != key])
        if any(result(others | {key: value}) != result(others) for value in VALUES[key])
    }
    assert asks(lookup(matrix, CODE, known)) == could_change


def test_a_question_says_what_it_would_change_and_what_else_it_needs():
    questions = {question.fact: question for question in ask("lycoming", "Fracture").questions}
    assert questions["age"].effect.startswith("If over 45: adds 1 ALS")
    assert questions["age"].together_with == ()
    assert questions["hip_femur_spine"].together_with == ("underlying_condition",)


def test_many_independent_rules_are_settled_without_trying_every_combination():
    keys = [f"f{number}" for number in range(40)]
    rules = [
        Rule(key, when=key, effects=(Effect(Action.INSTRUCT, kind=InstructionKind.NOTE, text=key),))
        for key in keys[1:]
    ]
    rules.append(Rule("Needless", when=keys[0], effects=(Effect(Action.ENSURE, "ambulance"),)))
    facts = tuple(Fact(key, FactKind.YES_NO, key) for key in keys)
    assert asks(ask(build({CODE: "BLS"}, facts=facts, rules=tuple(rules)), CODE)) == set(keys[1:])


@pytest.mark.parametrize("first", range(0, 300, 100))
def test_on_any_small_policy_just_the_questions_that_could_matter_are_asked(first):
    together = 0
    for seed in range(first, first + 100):
        author = policies.Author(seed)
        matrix = Matrix(author.policy())
        for code in matrix.rows:
            out = frozenset(author.some(author.slugs, 1))
            together += assert_questions_are_exact(author, matrix, code, out)
    assert together > 10


def assert_questions_are_exact(author, matrix, code, out):
    case = resolve(matrix, code).case

    @cache
    def result(answers):
        """None for answers that this code does not take."""
        try:
            facts = read_facts(matrix, dict(answers))
        except BadQuery:
            return None
        if len(usable(matrix, case, facts)) < len(facts):
            return None
        sent = settle(matrix, case, facts, out).sent
        units = Counter(replace(unit, count=1) for unit in sent.units for _ in range(unit.count))
        return sent.status, sent.dispatch_code, units, set(sent.instructions), sent.timers

    def changes(answers, key):
        before = result(frozenset(answers.items()))
        values = policies.FACTS[key][2]
        after = (result(frozenset((answers | {key: value}).items())) for value in values)
        return before and any(one not in (None, before) for one in after)

    known = author.random.choice(list(policies.every_way_to_answer(author.some(author.keys, 1))))
    if "unknown" in known.values() or not result(frozenset(known.items())):
        known = {}
    unanswered = [key for key in author.keys if key not in known]
    fewest = {}
    for key in unanswered:
        others = policies.every_way_to_answer([other for other in unanswered if other != key])
        if sizes := [len(answers) for answers in others if changes(known | answers, key)]:
            fewest[key] = min(sizes)
    questions = lookup(matrix, code, known, out).questions
    assert {q.fact: len(q.together_with) for q in questions} == fewest, (
        matrix.outline,
        code,
        known,
    )
    assert all(question.effect.startswith("If ") for question in questions)
    return any(fewest.values())
