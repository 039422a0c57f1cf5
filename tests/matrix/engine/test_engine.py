import pytest
from hypothesis import given
from hypothesis import strategies as st

from agencies.matrix.document import (
    Action,
    Category,
    Effect,
    Fact,
    FactKind,
    Instruction,
    InstructionKind,
    Mode,
    Plan,
    Row,
    Rule,
)
from agencies.matrix.engine import lookup
from agencies.matrix.engine.answer import BadQuery, NoMatch
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.suggest import suggest
from tests.asking import ask, asks, sends, warns
from tests.matrices import EXAMPLES, build, example_matrix

AGE = Fact("age", FactKind.NUMBER, "Age?", minimum=0)
NOTHING = {"NONE": Plan("NONE", no_ems=True)}


def test_the_most_specific_row_wins_and_the_match_says_which():
    scopes = ["10-D-2k", "10-D-2", "10-D", "10", "DELTA", "*"]
    matches = ["exact", "base_code", "protocol_level", "protocol", "level", "default"]
    for start, match in enumerate(matches):
        answer = ask(build(dict.fromkeys(scopes[start:], "BLS")), "10d02K")
        assert (answer.match, answer.row) == (match, scopes[start])


def test_where_both_cases_of_a_suffix_are_listed_the_exact_one_wins_with_a_warning():
    document = build({"29-D-2m": "BLS", "29-D-2M": "ALS", "29-D-2k": "CPR"})
    assert [ask(document, code).dispatch_code for code in ("29D2m", "29D2M")] == ["BLS", "ALS"]
    assert warns(ask(document, "29D2m"), "29-D-2M")
    other = ask(document, "29D2K")
    assert (other.code, other.match, other.warnings) == ("29-D-2k", "exact", ())


@pytest.mark.parametrize("query", ["10", "10-D", "chest", "chest pian", "10D1 10D2", "99-D-1"])
def test_a_fallback_never_answers_text_that_is_not_a_whole_code(query):
    with pytest.raises(NoMatch):
        ask(build({"10-D-1": "CPR", "Chest pain": "ALS", "DELTA": "ALS", "*": "BLS"}), query)


def test_an_alias_of_two_rows_is_no_match():
    rows = [Row(code, dispatch_code="BLS", aliases=("fall",)) for code in ("17-A-1", "17-B-1")]
    with pytest.raises(NoMatch, match="more than one row"):
        ask(build(rows), "Fall")


def test_a_fire_code_that_falls_to_a_level_row_is_flagged():
    assert warns(ask("jackson-hole", "69-E-6"), "not a medical one")


BY_AGE = [
    Row("1-A-2", "age <= 12", "ALS"),
    Row("1-A-2", "age > 12", "BLS"),
    Row("1-A-2", "age is unknown", "CPR"),
]


def test_only_conditional_rows_need_an_answer_and_each_option_selects_its_row():
    document = build(BY_AGE, facts=(AGE,))
    answer = ask(document, "1A2")
    assert (answer.status, answer.units, asks(answer)) == ("needs_answer", (), {"age"})
    assert {o.when: o.dispatch_code for o in answer.options} == {
        r.when: r.dispatch_code for r in BY_AGE
    }
    for option in answer.options:
        assert ask(document, "1A2", **option.facts).dispatch_code == option.dispatch_code
    assert "If up to 12: ALS" in answer.questions[0].effect
    assert "If over 12: BLS" in answer.questions[0].effect


def test_a_row_whose_condition_holds_beats_the_row_without_one():
    document = build([BY_AGE[0], Row("1-A-2", dispatch_code="BLS")], facts=(AGE,))
    assert ask(document, "1A2", age=3).dispatch_code == "ALS"
    unasked = ask(document, "1A2")
    assert (unasked.dispatch_code, asks(unasked)) == ("BLS", {"age"})


def test_a_broader_row_answers_only_once_the_conditional_rows_are_ruled_out():
    document = build([BY_AGE[0], Row("ALPHA", dispatch_code="BLS")], facts=(AGE,))
    assert [option.when for option in ask(document, "1A2").options] == ["age <= 12", "otherwise"]
    assert ask(document, "1A2", age=40).match == "level"
    assert ask(build(BY_AGE[:1], facts=(AGE,)), "1A2", age=40).status == "undefined"


def test_another_codes_option_settles_nothing():
    case = Fact("case", FactKind.CHOICE, "Which?", ("child", "adult", "two hurt"), per_code=True)
    rows = [Row("24-A-1", f'case = "{option}"', "ALS") for option in ("child", "adult")]
    document = build([*rows, Row("24", dispatch_code="BLS")], facts=(case,))
    answer = ask(document, "24A1", case="two hurt")
    assert answer.status == "needs_answer"
    assert [option.when for option in answer.options] == ["child", "adult"]
    assert answer.questions[0].choices == ("child", "adult")


def test_conflicting_rows_give_no_units():
    answer = ask(build([Row("1-A-1", dispatch_code=name) for name in ("BLS", "ALS")]), "1A1")
    assert (answer.status, answer.units) == ("undefined", ())
    assert warns(answer, "conflict")


def after(plan, *effects):
    rules = tuple(Rule(f"Rule {n}", effects=(effect,)) for n, effect in enumerate(effects))
    return ask(build({"1-A-1": "P"}, {"P": plan} | NOTHING, rules=rules), "1A1")


ENSURE, ADD = Effect(Action.ENSURE, "engine"), Effect(Action.ADD, "engine", 2)
NO_FIRE = Effect(Action.REMOVE, category=Category.FIRE)


def test_effects_apply_in_order():
    assert sends(after("Engine", ENSURE)) == {"engine": 1}
    assert sends(after("Engine", ADD)) == {"engine": 3}
    assert sends(after("Medic", ENSURE, NO_FIRE)) == {"medic": 1}
    assert sends(after("Medic", NO_FIRE, ENSURE)) == {"medic": 1, "engine": 1}
    assert sends(after("Engine", Effect(Action.SWITCH, dispatch_code="BLS"))) == {"ambulance": 1}


def test_units_are_not_added_to_a_call_that_gets_no_ems():
    for stop in (Effect(Action.NO_EMS), Effect(Action.SWITCH, dispatch_code="NONE")):
        answer = after("Medic", stop, ENSURE, ADD)
        assert (answer.status, answer.units) == ("no_dispatch", ())


def test_ensuring_a_unit_takes_away_its_alternative_and_removing_it_promotes_one():
    assert after("Engine or Truck", ENSURE).summary == "1 Engine"
    assert after("Engine or Truck", Effect(Action.REMOVE, "engine")).summary == "1 Truck"


def test_removing_every_unit_is_not_called_a_dispatch():
    answer = after("Engine", NO_FIRE)
    assert answer.status == "no_dispatch"
    assert warns(answer, "removed every unit")


def test_hot_and_cold_are_set_per_unit():
    answer = after("Medic (hot) + Engine (hot)", Effect(Action.SET_MODE, "engine", mode=Mode.COLD))
    assert [unit.mode for unit in answer.units] == ["hot", "cold"]
    assert answer.trace == ("1-A-1 is assigned P", "Rule “Rule 0” applies: run Engine cold")


def test_a_line_goes_only_when_its_condition_is_known_to_hold():
    document = build({"1-A-1": "P"}, {"P": "Ambulance + Medic (if age > 45)"}, facts=(AGE,))
    assert sends(ask(document, "1A1", age=50)) == {"ambulance": 1, "medic": 1}
    assert (sends(ask(document, "1A1")), asks(ask(document, "1A1"))) == ({"ambulance": 1}, {"age"})


@pytest.mark.parametrize(
    ("code", "facts", "unavailable", "named"),
    [
        ("x" * 201, {}, [], "limit is 200"),
        ("  ", {}, [], "Give a code"),
        ("Fracture", {"agee": "3"}, [], "agee"),
        ("Fracture", {"age": "old"}, [], "“old”"),
        ("Fracture", {"age": "nan"}, [], "“nan”"),
        ("Fracture", {"age": "-4"}, [], "from 0"),
        ("Fracture", {"open_fracture": "maybe"}, [], "yes or no"),
        ("Fracture", {}, ["helicopter"], "helicopter"),
    ],
)
def test_a_bad_query_names_what_is_wrong(code, facts, unavailable, named):
    with pytest.raises(BadQuery, match=named):
        ask("lycoming", code, unavailable, **facts)


def test_wording_is_given_only_on_request():
    matrix = Matrix(build([Row("1-A-1", dispatch_code="BLS", wording="Ours")]))
    assert [lookup(matrix, "1A1", wording=flag).wording for flag in (False, True)] == ["", "Ours"]


@given(st.sampled_from(EXAMPLES), st.text(max_size=60) | st.text("0129DEOΩk -/", max_size=12))
def test_any_text_is_answered_or_refused_and_every_suggestion_has_an_answer(slug, text):
    matrix = example_matrix(slug)
    try:
        assert lookup(matrix, text).trace
    except BadQuery:
        return
    except NoMatch:
        assert all(lookup(matrix, one.code).trace for one in suggest(matrix, text))


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("not breathing, apt 25 A 1", "25-A-1"),
        ("25 A 1 - third floor", "25-A-1"),
        ("26-A-1 upgraded to Echo", "26-A-1"),
        ("26-A-1 - upgraded to Echo", "26-A-1"),
        ("26-A-1 (now unconscious)", "26-A-1"),
        ("26-A-1 unconscious", "26-A-1"),
        ("not 10D2", "10-D-2"),
        ("10D2: not chest pain", "10-D-2"),
        ("10D2 - chest pain, upgraded", "10-D-2"),
        ("26A01 - cardiac arrest, CPR in progress", "26-A-1"),
        ("25A1 / bldg 4, unconscious", "25-A-1"),
        ("26-A-1: incorrect", "26-A-1"),
        ("10D2?", "10-D-2"),
    ],
)
def test_prose_that_holds_a_code_only_suggests_it(text, code):
    with pytest.raises(NoMatch, match="among other words"):
        ask("loudoun", text)
    assert suggest(example_matrix("loudoun"), text)[0].code == code


@pytest.mark.parametrize(
    "text",
    [
        "10D02 - chest pain",
        "10D02 CHEST PAIN",
        "Chest pain (10-D-2)",
        "Code: 10-D-2 (Delta)",
        "12:05 10-D-2 chest pain",
        "10D02-chest pains since noon",
        "10-D-2¹",
    ],
)
def test_a_code_with_its_title_or_a_description_set_off_from_it_answers(text):
    assert ask("loudoun", text).code == ask(build({"10-D-2": "ALS"}), text).code == "10-D-2"


CASE = Fact("case", FactKind.CHOICE, "Which?", ("child", "adult", "teen"), per_code=True)


def test_where_every_option_sends_the_same_it_answers_with_only_what_all_of_them_say():
    rows = [
        Row(
            "1-A-1",
            f'case = "{c}"',
            "ALS",
            wording=c,
            labels={"Tier": "1", "Own": c},
            warnings=(c,),
        )
        for c in ("child", "adult")
    ]
    matrix = Matrix(build([*rows, Row("ALPHA", "", "BLS")], facts=(CASE,)))
    answer = lookup(matrix, "1A1", wording=True)
    assert (answer.status, answer.dispatch_code) == ("dispatch", "ALS")
    assert (answer.questions, answer.options, answer.wording) == ((), (), "")
    assert (answer.labels["Tier"], "Own" in answer.labels) == ("1", False)
    assert set(answer.warnings) == {"child", "adult"}
    assert lookup(matrix, "1A1", {"case": "child"}, wording=True).wording == "child"


@pytest.mark.parametrize(
    ("rows", "facts", "sent"),
    [
        ({"age <= 12": "ALS", "age > 12": "ALS"}, {}, "ALS"),
        ({"age <= 12": "ALS", "age > 12": "ALS", "age is unknown": "CPR"}, {}, None),
        ({"age < 12": "ALS", "age > 12": "ALS"}, {}, None),
        ({"age <= 12": "BLS"}, {}, "BLS"),
        ({"hurt and age <= 12": "ALS", "hurt and age > 12": "ALS"}, {}, None),
        ({"hurt and age <= 12": "ALS", "hurt and age > 12": "ALS"}, {"hurt": "yes"}, "ALS"),
        ({"ghost": "BLS"}, {}, None),
    ],
)
def test_it_waits_just_where_some_answer_would_send_otherwise(rows, facts, sent):
    rows = [Row("ALPHA", "", "BLS"), *(Row("1-A-1", when, name) for when, name in rows.items())]
    document = build(rows, facts=(AGE, Fact("hurt", FactKind.YES_NO, "Hurt?")))
    answer = ask(document, "1A1", **facts)
    assert (answer.dispatch_code, answer.status) == (sent, "dispatch" if sent else "needs_answer")


def test_options_that_leave_some_answers_with_no_row_are_still_asked():
    assert ask(build(BY_AGE[:1], facts=(AGE,)), "1A2").status == "needs_answer"


def test_a_dispatch_code_by_name_warns_of_the_rules_that_were_left_out():
    everywhere, scoped = Rule("All", effects=(ADD,)), Rule("Deltas", ("DELTA",), effects=(ADD,))
    assert ask(build({"1-D-1": "ALS"}, rules=(everywhere,)), "ALS").warnings == ()
    document = build({"1-D-1": "ALS"}, rules=(everywhere, scoped))
    assert warns(ask(document, "ALS"), "left out: “Deltas”.")
    assert ask(document, "1D1").warnings == ()


def test_rules_cannot_empty_a_plan_in_words():
    plan = Plan("P", instructions=(Instruction(InstructionKind.NOTE, "The nearest doctor"),))
    assert after(plan, ADD, NO_FIRE).status == "dispatch"
