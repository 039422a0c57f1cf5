import pytest

from agencies.matrix.document import EMPTY, Care, Category
from tests.spreadsheets.files import flagged, imported, plan, read, refused


def legend(text):
    return 'Dispatch code,Plan\nX,"' + text.replace('"', '""') + '"'


@pytest.mark.parametrize(
    ("text", "units", "notes"),
    [
        ("(2) Engines + (1) Ambulance +Medic", "2 Engine + 1 Ambulance + 1 Medic", []),
        ("2x engine, Medic x2 and two AMBULANCES", "2 Engine + 2 Medic + 2 Ambulance", []),
        ("Engine (2) + MICUs", "2 Engine + 1 MICU", []),
        ("Engine\nMedic", "1 Engine + 1 Medic", []),
        ("(1) Medic or MICU", "1 Medic or MICU", []),
        ("(1) Engine or 3rd Truck", "1 Engine or Truck", ["3rd Truck"]),
        ("(1) Medic (+/- MICU) + Engine", "1 Medic + 1 MICU (optional) + 1 Engine", []),
        ("Medic +/- Engine", "1 Medic + 1 Engine (optional)", []),
        (
            "Ambulance + Medic + Engine (upgrade to MICU w/o available Medic)",
            "1 Ambulance + 1 Medic (substitute: MICU) + 1 Engine",
            [],
        ),
        ("(2) Engines (hot: Code 3)", "2 Engine (hot: Code 3)", []),
        ("Engine (**1 engine & 3 trucks)", "1 Engine", ["**1 engine & 3 trucks"]),
        ("*Structural response + (1) Medic", "1 Medic", ["*Structural response"]),
        ("Engine* + Medic", "1 Engine + 1 Medic", ["Engine*"]),
        ("2-3 Engines", "", ["2-3 Engines"]),
        ("1 Truck or 2 Engines", "", ["1 Truck or 2 Engines"]),
        ("\u200bNearest unit,\xa0at once + (2) Boats", "", ["Nearest unit, at once", "(2) Boats"]),
    ],
)
def test_a_plan_as_people_write_it(text, units, notes):
    assert plan(imported(legend(text)), "X") == (units, notes)


def test_a_plan_may_run_over_two_rows_and_under_a_repeated_header():
    text = "Dispatch Code,Response Plan\nAIR,(5) Engines +\n,(1) Truck + Medic\n"
    document = imported(text + "Dispatch Code,Response Plan\nONE,Ambulance")
    assert plan(document, "AIR") == ("5 Engine + 1 Truck + 1 Medic", [])
    assert plan(document, "ONE") == ("1 Ambulance", [])


def test_two_plans_of_one_name_are_refused_unless_they_agree():
    assert plan(imported("Dispatch code,Plan\nX,Engine\nx,1 Engine"), "X") == ("1 Engine", [])
    assert refused(read("Dispatch code,Plan\nX,Engine\nX,Medic")) == [("file1", "A3")]


def test_unknown_words_are_listed_once_and_kept_as_instructions():
    result = read(legend("(2) Boats + Engine + Boat + Rig"))
    assert [(word.text, word.choice) for word in result.words] == [
        ("Boat", "instruction"),
        ("Rig", "instruction"),
    ]
    assert plan(result.document, "X") == ("1 Engine", ["(2) Boats", "Boat", "Rig"])
    assert len(flagged(result, "unknown_word")) == 2


def test_a_person_settles_each_unknown_word():
    words = {"boat": "new:als:enhanced", "rig": "use:ambulance"}
    document = imported(legend("(2) Boats + Rig + Call the chief"), words=words)
    assert plan(document, "X") == ("2 Boat + 1 Ambulance", ["Call the chief"])
    kinds = {kind.slug: kind for kind in document.apparatus}
    assert (kinds["boat"].category, kinds["boat"].care) == (Category.ALS, Care.ENHANCED)
    assert read(legend("Rig"), base=document).words == []


def test_new_apparatus_are_made_from_names_but_not_from_sentences():
    text = legend("(2) BCs + BC + CT/P or ST + (2) ALS + the unit that can get there soonest")
    result = read(text, base=EMPTY, new_apparatus=True)
    assert [kind.slug for kind in result.document.apparatus] == ["als", "bc", "ct-p", "st"]
    assert plan(result.document, "X") == (
        "2 BC + 1 BC + 1 CT/P or ST + 2 ALS",
        ["the unit that can get there soonest"],
    )
    assert len(flagged(result, "new_apparatus")) == 4


def test_instructions_made_from_a_plan_follow_the_plan_when_it_changes():
    first = imported(legend("Engine + Boat + Call the chief"))
    assert imported(legend("Engine + Boat + Call the chief"), base=first) == first
    second = imported(
        legend("Engine + Boat + Call the mayor"), base=first, words={"boat": "use:truck"}
    )
    assert plan(second, "X") == ("1 Engine + 1 Truck", ["Call the mayor"])
    third = imported(legend("Engine + Boat"), base=first)
    assert plan(third, "X") == ("1 Engine", ["Boat"])
