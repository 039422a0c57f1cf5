from hypothesis import given, settings
from hypothesis import strategies as st

from agencies.matrix.document import Action, Effect, Fact, FactKind, InstructionKind, Rule
from agencies.matrix.engine import lookup
from agencies.matrix.engine.matrix import Matrix
from tests.asking import ask, asks
from tests.matrices import build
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
