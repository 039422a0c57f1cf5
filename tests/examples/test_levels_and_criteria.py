"""Jackson Hole, Genesee and Lycoming."""

import pytest

from agencies.matrix.engine.answer import BadQuery, NoMatch
from tests.asking import ask, asks, kinds, says, sends, warns
from tests.matrices import example


def modes(answer):
    return {(unit.mode, unit.mode_word) for unit in answer.units}


@pytest.mark.parametrize(
    ("code", "alias", "units", "mode"),
    [
        ("6-E-1", "Edward", ["ambulance", "engine", "duty-officer"], ("hot", "Code 3")),
        ("10D2", "David", ["ambulance"], ("hot", "Code 3")),
        ("28C1L", "Charles", ["ambulance"], ("hot", "Code 3")),
        ("17B1", "Boy", ["ambulance"], ("cold", "Code 1")),
        ("26A7", "Adam", ["ambulance"], ("cold", "Code 1")),
    ],
)
def test_jackson_hole_answers_by_level_and_area(code, alias, units, mode):
    assert ask("jackson-hole", code).match == "level"
    for query in (code, alias):
        for area in range(1, 11):
            answer = ask("jackson-hole", query, response_area=area)
            outlying = ["first-response"] if area in (3, 4, 9) else []
            assert (sends(answer), modes(answer)) == (dict.fromkeys(units + outlying, 1), {mode})
            assert not answer.questions


def test_jackson_hole_omega_gets_nothing_anywhere():
    answer = ask("jackson-hole", "26-O-2", response_area=3)
    assert (answer.status, answer.units, kinds(answer)) == ("no_dispatch", (), ["notify"])
    assert not ask("jackson-hole", "Omega").questions


def test_jackson_hole_names_the_complaint_and_considers_more_on_delta():
    answer = ask("jackson-hole", "10-D-2")
    assert (answer.title, answer.level) == ("Chest Pain", "DELTA")
    assert "consider" in kinds(answer)
    assert answer.questions[0].effect == "If 3, 4 or 9: adds 1 First Response."


@pytest.mark.parametrize(
    ("code", "unit", "mode", "tier"),
    [
        ("9E1", "als", "hot", "Tier One"),
        ("10D1", "als", "hot", "Tier One"),
        ("10C1", "als", "hot", "Tier One"),
        ("17B1", "bls", "cold", "Tier Two"),
        ("17A1", "bls", "cold", "Tier Two"),
        ("17O1", "bls", "cold", "Tier Two"),
    ],
)
def test_genesee_levels_under_every_rule(code, unit, mode, tier):
    answer = ask("genesee", code)
    assert (sends(answer), modes(answer)) == ({unit: 1}, {(mode, "")})
    assert answer.labels["Tier"] == tier
    assert "APCO" in answer.labels
    assert [timer.after_seconds for timer in answer.timers] == [60]
    assert says(answer, "inferred") == (mode == "hot")
    assert warns(answer, "“ALS non-emergency”") == (answer.level == "CHARLIE")

    armed = ask("genesee", code, weapon="yes")
    assert kinds(armed)[:2] == ["stage", "notify"]
    waste = ask("genesee", code, waste_only="yes")
    assert (waste.status, waste.units, waste.timers) == ("no_dispatch", (), ())
    assert says(ask("genesee", code, lift_assist="yes", lift_agreement="yes"), "fire or police")
    alone = ask("genesee", code, lift_assist="yes", lift_agreement="no")
    assert says(alone, "their own agency") == (tier == "Tier Two")
    assert says(alone, "licensed for EMS") == (tier == "Tier One")
    assert "lift_agreement" not in asks(ask("genesee", code, lift_assist="no"))


@pytest.mark.parametrize("area", ["Hoback", "moran", "TETON  VILLAGE", "3", "4", "9"])
def test_jackson_holes_outlying_areas_are_known_by_name_and_by_number(area):
    assert "first-response" in sends(ask("jackson-hole", "10D2", response_area=area))
    (question,) = ask("jackson-hole", "10D2").questions
    assert question.choices == ("Hoback", "Moran", "Teton Village")
    with pytest.raises(BadQuery, match="or one of: Hoback"):
        ask("jackson-hole", "10D2", response_area=f"{area}x")


def test_genesee_takes_apco_terms():
    terms = {"Medic Emergency": "DELTA", "basic emergency": "BRAVO", "Basic Non-emergency": "ALPHA"}
    assert {term: ask("genesee", term).level for term in terms} == terms


CRITERIA = """Severe headache; Chest pain; Severe abdominal pain; Severe leg pain;
Shortness of breath; Choking; Noisy breathing (croupy); Patient is diabetic/takes insulin;
One-sided weakness; Cannot awaken/arouse; Patient hit on the head earlier; Seizure;
Patient down (man down); Any vehicle accident; Heart (cardiac) patient;
Diabetic - confusion - cannot arouse; Overdose; Fainting (syncope); Unconsciousness, any;
Shock/allergic reaction; Unknown medical emergencies; Gunshot and knife wounds; Severe hemorrhage;
Amputation of fingers, arms, legs; Electrocution; Land and water rescue - any entrapment;
Impending childbirth""".split(";")  # noqa: SIM905
BOTH = {"bls": 1, "als": 1}


def test_every_lycoming_criterion_adds_als():
    answers = [ask("lycoming", criterion) for criterion in CRITERIA]
    for answer in answers:
        assert (sends(answer), answer.questions) == (BOTH, ())
        assert [timer.after_seconds for timer in answer.timers] == [240, 360, 600]
    listed = {row.code for row in example("lycoming").rows}
    assert listed - {answer.code for answer in answers} == {"Fracture", "Other medical call"}


@pytest.mark.parametrize(
    ("facts", "als"),
    [
        ({}, False),
        ({"age": 45}, False),
        ({"age": 46}, True),
        ({"open_fracture": "yes"}, True),
        ({"hip_femur_spine": "yes"}, False),
        ({"underlying_condition": "yes"}, False),
        ({"hip_femur_spine": "yes", "underlying_condition": "yes"}, True),
        ({"age": 20, "als_requested": "yes"}, True),
    ],
)
def test_a_lycoming_fracture(facts, als):
    answer = ask("lycoming", "Fracture", **facts)
    assert sends(answer) == (BOTH if als else {"bls": 1})
    assert bool(answer.questions) != als


def test_lycoming_other_calls_get_bls_but_unmatched_text_never_does():
    assert sends(ask("lycoming", "Other medical call")) == {"bls": 1}
    assert sends(ask("lycoming", "Other medical call", als_requested="yes")) == BOTH
    with pytest.raises(NoMatch):
        ask("lycoming", "toothache")


def test_lycoming_says_what_to_do_without_als():
    answer = ask("lycoming", "Chest pain", ["als"])
    assert says(answer, "box card")
    assert says(answer, "paramedic supervisor")
    assert warns(answer, "ALS is unavailable")
    assert not ask("lycoming", "Other medical call", ["als"]).instructions
