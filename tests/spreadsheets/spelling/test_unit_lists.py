import pytest

from agencies.matrix.document import EMPTY
from agencies.spreadsheets.spelling.everyday import kind_of
from tests.spreadsheets.files import flagged, from_nothing, imported, plan, read, responses, table


@pytest.mark.parametrize(
    ("text", "units", "notes"),
    [
        ("Medic, Engine", "1 Medic + 1 Engine", []),
        ("3x Medic, Chief", "3 Medic + 1 Chief", []),
        ("4 engines, 2 trucks, 2 medics, Chief", "4 Engine + 2 Truck + 2 Medic + 1 Chief", []),
        ("Medic; Engine, and Foamer", "1 Medic + 1 Engine + 1 Foamer", []),
        ("Medic & Engine", "1 Medic + 1 Engine", []),
        ("Medic\nEngine", "1 Medic + 1 Engine", []),
        ("RTW, NEF", "1 RTW + 1 NEF", []),
        ("2 Engine 1 Medic", "2 Engine + 1 Medic", []),
        ("2 Engines,1 Medic", "2 Engine + 1 Medic", []),
        ("Medic (hot, please), Engine", "1 Medic + 1 Engine", ["hot, please"]),
        ("Medic, Engine, or Truck", "1 Medic or Engine or Truck", []),
        ("Medic, hot", "1 Medic (hot)", []),
        ("Medic, Engine, if trapped, Truck", "1 Medic + 1 Engine", ["if trapped, Truck"]),
        ("Medic, Search and Rescue", "1 Medic + 1 Search and Rescue", []),
        ("2 Type 1 Engines", "2 Type 1 Engine", []),
        ("Engine: 2, Medic: 1", "2 Engine + 1 Medic", []),
        ("2-Engines, 1-Medic.", "2 Engine + 1 Medic", []),
        ("• Medic hot\n• Engine.", "1 Medic (hot) + 1 Engine", []),
        ("Medic w/ Engine ± Truck", "1 Medic + 1 Engine + 1 Truck (optional)", []),
        ("Same as above", "", ["Same as above"]),
        ("If trapped, Engine", "", ["If trapped, Engine"]),
        ("Stage, do not enter", "", ["Stage, do not enter"]),
    ],
)
def test_a_list_is_its_units_and_a_sentence_is_not(text, units, notes):
    document = from_nothing(table("Dispatch code|Plan", f"A|{text}"), new_apparatus=True)
    assert plan(document, "A") == (units, notes)


@pytest.mark.parametrize("header", ["Units", "Response"])
def test_a_list_of_units_is_no_dispatch_code(header):
    text = table(f"Call type|{header}", "Fall|Medic, Engine")
    for document in imported(text), from_nothing(text, new_apparatus=True):
        assert responses(document) == {"Fall": "1 Medic + 1 Engine"}


@pytest.mark.parametrize(
    ("names", "kind"),
    [
        ("Ambulance, BLS, BLS Ambulance, Rescue/BLS, aid cars", ("ambulance", "bls")),
        ("MICU, ALS Ambulance", ("ambulance", "als")),
        ("Medic, ALS, Medic/ALS, Paramedic Unit", ("als", "als")),
        ("Engine, TRUCKS, Quint, Engine 5", ("fire", "none")),
        ("ALS Engine", ("fire", "als")),
        ("Chief, Battalion Chief, EMS Supervisor", ("command", "none")),
        ("Police, Police Officer", ("law", "none")),
        ("Air Ambulance, Tow Truck, ALS/BLS, Medic/Engine, Rescue, No Ambulance, 5", None),
    ],
)
def test_everyday_words_have_a_kind_and_unclear_ones_have_none(names, kind):
    assert {kind_of(name) for name in names.split(", ")} == {kind}


@pytest.mark.parametrize("text", ["1 Ambulance, ALS", "Engine-2", "Medic/Engine"])
def test_what_may_be_one_unit_or_two_is_flagged(text):
    result = read(table("Dispatch code|Plan", f"A|{text}"), base=EMPTY, new_apparatus=True)
    assert flagged(result, "plan_doubt") == ["file1!B2"]


PLANS = table("Dispatch code|Plan", "A|(1) Ambulance + 2 engines + CT/P + Notify the hospital")


def kinds(document):
    return {kind.slug: (kind.name, kind.category, kind.care) for kind in document.apparatus}


def test_new_apparatus_keeps_its_names_and_slugs_and_gains_its_kinds():
    assert kinds(from_nothing(PLANS, new_apparatus=True)) == {
        "ambulance": ("Ambulance", "ambulance", "bls"),
        "engine": ("engine", "fire", "none"),
        "ct-p": ("CT/P", "special", "none"),
        "notify-the-hospital": ("Notify the hospital", "special", "none"),
    }


def test_units_are_proposed_on_screen_and_never_by_a_command_that_was_not_told_to():
    assert kinds(from_nothing(PLANS)) == {}
    result = read(PLANS, base=EMPTY, on_screen=True, words={"engine": "new:fire:bls"})
    assert [(word.text, word.choice, word.proposed) for word in result.words] == [
        ("Ambulance", "new:ambulance:bls", True),
        ("engine", "new:fire:bls", False),
        ("CT/P", "new:special:none", True),
        ("Notify the hospital", "instruction", False),
    ]


def test_once_there_are_types_an_odd_word_is_more_likely_a_slip_than_a_new_one():
    result = read(table("Dispatch code|Plan", "A|1 Ambulnce + 1 Quint"), on_screen=True)
    assert [word.choice for word in result.words] == ["instruction", "new:fire:none"]
