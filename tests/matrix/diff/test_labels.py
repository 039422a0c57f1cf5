"""Changes that are easy to miss or to mislabel, each with the label that a director needs."""

import gc
import os
from pathlib import Path

import pytest
from msgspec.structs import replace

from agencies.matrix.diff import Example, case, diff, group_changes
from agencies.matrix.document import (
    Action,
    Apparatus,
    Care,
    Category,
    Effect,
    Fact,
    FactKind,
    Instruction,
    InstructionKind,
    Line,
    NamedNumber,
    Plan,
    Row,
    Rule,
)
from tests.asking import ask, sends
from tests.matrices import APPARATUS, build, example, units
from tests.servers import wait_until

CODE = "1-D-1"
SPECIALS = (
    *APPARATUS,
    Apparatus("hazmat", "Hazmat", Category.SPECIAL),
    Apparatus("air", "Air", Category.SPECIAL, Care.ALS),
    Apparatus("chief", "Chief", Category.COMMAND),
    Apparatus("supervisor", "Supervisor", Category.COMMAND, Care.ALS),
)
ZONES = tuple(f"Zone {number}" for number in range(1, 61))
MEDIC = (Effect(Action.ENSURE, "medic"),)


def by_code(old, new):
    return {change.code: change for change in diff(old, new)}


def yes_no(*keys):
    return tuple(Fact(key, FactKind.YES_NO, f"{key}?") for key in keys)


def note(text):
    return Effect(Action.INSTRUCT, kind=InstructionKind.NOTE, text=text)


def prose(name, text="", **fields):
    return Plan(name, instructions=(Instruction(InstructionKind.NOTE, text or name),), **fields)


def test_one_rare_combination_among_billions_is_found_and_told():
    keys = [f"flag_{number}" for number in range(20)]
    facts = (*yes_no(*keys, "scene_unsafe", "trapped"), Fact("zone", FactKind.CHOICE, "Z", ZONES))
    notes = tuple(Rule(key, when=key, effects=(note(key),)) for key in keys)
    rare = Rule("Rare", when='scene_unsafe and trapped and zone = "Zone 60"', effects=MEDIC)
    old, new = (build({CODE: "BLS"}, facts=facts, rules=r) for r in ((*notes, rare), notes))
    change = by_code(old, new)[CODE]
    assert change.reasons[0] == "When scene unsafe, trapped and zone is Zone 60: Loses 1 Medic"
    facts = {"scene_unsafe": "yes", "trapped": "yes", "zone": "Zone 60"}
    assert (change.direction, change.example) == ("downgrade", Example(CODE, facts))
    assert [sends(ask(one, CODE, **facts)).get("medic") for one in (old, new)] == [1, None]


def test_a_new_row_that_takes_a_suffix_from_its_level_is_a_downgrade_of_that_code():
    rows = {"25-B": "BLS", "25-B-W": "ALS"}
    changes = by_code(build(rows), build(rows | {"25-B-3": "BLS"}))
    assert {code: c.direction for code, c in changes.items()} == {
        "25-B-3W": "downgrade",
        "25-B-3": "added",
    }


def test_the_example_for_a_broader_scope_is_a_code_that_falls_to_it():
    rows = {"DELTA": "ALS", "10-D-1": "CPR", "10-D-2": "CPR"}
    rule = Rule(
        "No medic", ("10-D",), ("10-D-1", "10-D-2"), effects=(Effect(Action.REMOVE, "medic"),)
    )
    assert by_code(build(rows), build(rows, rules=(rule,)))["10-D"].example.code == "10-D-3"


@pytest.mark.parametrize("alias", ["9-E-1", "9e01"])
def test_an_alias_that_takes_a_code_from_its_level_is_a_downgrade_of_that_code(alias):
    rows = [Row("ECHO", "", "CPR")]
    changes = diff(build(rows), build([*rows, Row("Lift assist", "", "BLS", aliases=(alias,))]))
    first = changes[0]
    assert (first.code, first.direction, first.example.code) == ("9-E-1", "downgrade", alias)


def test_an_alias_that_moves_or_goes_is_a_change_of_its_own():
    def named(code):
        plans = {"1-D-1": "ALS", "1-A-1": "BLS"}
        return build([Row(c, "", p, aliases=("Fit",) * (c == code)) for c, p in plans.items()])

    assert by_code(named("1-D-1"), named("1-A-1"))["Fit"].direction == "downgrade"
    assert by_code(named("1-D-1"), named(None))["Fit"].direction == "removed"


def test_a_removed_call_type_gets_no_answer_whatever_the_row_for_every_call_sends():
    (change,) = diff(build({"Stroke": "BLS", "*": "ALS"}), build({"*": "ALS"}))
    assert (change.code, change.direction, change.after) == ("Stroke", "removed", None)


def test_a_plan_shows_by_name_where_a_rule_hides_its_loss_on_every_row():
    rules = (Rule("Medic", ("DELTA",), effects=MEDIC),)
    old, new = (
        build({CODE: "P"}, {"P": p}, rules=rules) for p in ("Ambulance + Medic", "Ambulance")
    )
    assert [(c.code, c.direction) for c in diff(old, new)] == [("P", "downgrade")]


@pytest.mark.parametrize(
    ("before", "after", "unavailable"),
    [
        ("Ambulance (hot) + Engine", "MICU (cold) + Engine (cold)", ()),
        ("Ambulance (hot) + Engine (hot)", "MICU + Engine (hot)", ()),
        ("MICU + Hazmat", "MICU + Air", ()),
        ("Chief", "Supervisor", ()),
        ("Medic (substitute: MICU)", "Medic", ("medic",)),
        ("Medic (substitute: MICU)", "Medic (substitute: Ambulance)", ("medic",)),
        ("Engine or Truck (substitute: Chief)", "Engine or Truck", ("engine", "truck")),
    ],
)
def test_these_are_downgrades(before, after, unavailable):
    old, new = (build({CODE: "P"}, {"P": p}, apparatus=SPECIALS) for p in (before, after))
    (change,) = diff(old, new)
    assert (change.direction, change.example.unavailable) == ("downgrade", unavailable)


def test_a_unit_reclassed_to_lower_care_is_a_downgrade_even_beside_another_with_that_care():
    lesser = tuple(replace(a, care=Care.BLS) if a.slug == "medic" else a for a in APPARATUS)
    old, new = (build({CODE: "P"}, {"P": "MICU + Medic"}, apparatus=a) for a in (APPARATUS, lesser))
    assert by_code(old, new)[CODE].reasons == ("Medic is reclassed from ALS to BLS",)


def cases(**plans):
    fact = Fact("case", FactKind.CHOICE, "Which?", tuple(plans), per_code=True)
    return build([Row(CODE, f'case = "{c}"', plan) for c, plan in plans.items()], facts=(fact,))


@pytest.mark.parametrize(
    ("after", "label"),
    [
        ({"adult": "BLS", "pregnant": "ALS"}, "downgrade"),
        ({"adult": "ALS", "infant": "BLS"}, "downgrade"),
        ({"adult": "BLS", "newborn": "ALS", "baby": "ALS"}, "unranked"),
        ({"adult": "BLS", "infant": "ALS", "teen": "BLS"}, "unranked"),
        ({"adult": "BLS", "infant.": "ALS"}, "changed"),
        ({"adult": "BLS", "infant": "ALS", "teen": "CPR"}, "changed"),
    ],
)
def test_where_cases_change_the_calls_of_an_old_one_may_fall_to_any_new_one(after, label):
    assert by_code(cases(adult="BLS", infant="ALS"), cases(**after))[CODE].label == label


@pytest.mark.parametrize(
    ("before", "after", "label"),
    [
        (prose("A"), "Ambulance", "unranked"),
        ("Ambulance + Medic", prose("B"), "unranked"),
        (prose("A"), prose("B"), "unranked"),
        (prose("A", rank=1), prose("B"), "unranked"),
        (prose("A", care=Care.ALS), prose("B", care=Care.ALS), "unranked"),
        (prose("A", rank=1), prose("B", rank=2), "downgrade"),
        (prose("A", rank=3), prose("B", rank=2), "upgrade"),
        (prose("A", rank=2), prose("B", rank=2), "changed"),
        (prose("A", care=Care.ALS), "Ambulance", "downgrade"),
        (prose("A", care=Care.BLS), "Ambulance + Medic", "upgrade"),
        ("Ambulance + Medic", prose("B", care=Care.NONE), "downgrade"),
        (prose("A", care=Care.ALS, rank=2), prose("B", care=Care.BLS, rank=1), "downgrade"),
        (prose("A", "Same"), prose("B", "Same"), "changed"),
        (Plan("A", no_ems=True), prose("B"), "changed"),
        (prose("A"), Plan("B", no_ems=True), "downgrade"),
    ],
)
def test_a_plan_in_words_is_ranked_only_by_its_care_and_rank(before, after, label):
    old, new = (build({CODE: name}, {"A": before, "B": after}) for name in "AB")
    change = by_code(old, new)[CODE]
    assert (change.label, change.unranked) == (label, label == "unranked")
    assert change.direction == label.replace("unranked", "changed")
    assert not any("Loses" in text or "response is sent" in text for text in change.reasons)


@pytest.mark.parametrize(
    ("before", "after", "label"),
    [
        ("Engine", "Engine + Truck", "unranked"),
        ("Engine", "Engine", "unranked"),
        ("Ambulance", "Ambulance + Engine", "unranked"),
        ("Ambulance", "Ambulance + Medic", "upgrade"),
        ("Ambulance", "Ambulance", "changed"),
        ("Ambulance + Engine", "Ambulance", "downgrade"),
    ],
)
def test_a_plan_that_is_partly_in_words_may_lose_a_unit_with_its_note(before, after, label):
    plans = {"A": prose("A", "The nearest doctor's car", units=units(before)), "B": after}
    assert by_code(*(build({CODE: name}, plans) for name in "AB"))[CODE].label == label


def test_renumbered_ranks_are_no_downgrade_and_are_compared_within_one_revision():
    old = build({CODE: "A", "2-D-1": "B"}, {"A": prose("A", rank=1), "B": prose("B", rank=2)})
    new = build({CODE: "A", "2-D-1": "A"}, {"A": prose("A", rank=10), "B": prose("B", rank=20)})
    labels = {code: change.label for code, change in by_code(old, new).items()}
    assert labels == {"2-D-1": "upgrade", "Ranking of A": "changed", "Ranking of B": "changed"}


def test_what_cannot_be_ranked_comes_straight_after_the_downgrades():
    old = build({"1-A-1": "BLS", "2-A-1": "BLS", "3-A-1": "BLS", "4-A-1": "ALS"}, {"W": prose("W")})
    new = build({"1-A-1": "ALS", "3-A-1": "W", "4-A-1": "BLS"}, {"W": prose("W")})
    assert [c.label for c in diff(old, new)] == ["downgrade", "unranked", "removed", "upgrade"]


def test_one_edited_rule_is_one_group_however_other_rules_bend_it():
    rows = {f"{protocol}-D-1": "BLS" for protocol in range(1, 9)}
    bend = Rule("Bend", ("1", "2"), when="not dark", effects=(Effect(Action.ADD, "medic"),))
    rules = (Rule("Medic", when="highway", effects=(Effect(Action.ENSURE, "medic", 2),)),)
    plans = (Plan("BLS", units=units("Ambulance")),)
    old = build(rows, facts=yes_no("highway", "dark"), rules=(bend, *rules), dispatch_codes=plans)
    groups = group_changes(diff(old, replace(old, rules=(bend,))))
    (group,) = [one for one in groups if one.changes[0].kind == "response"]
    assert (group.label, len(group.changes), group.cause) == ("downgrade", 8, "rule “Medic”")
    assert group.reasons[0] == "When highway: Loses 2 Medic"
    assert "When not dark and highway: Loses 1 Medic (for 2 of the codes)" in group.reasons
    assert [variant.codes.count("-D-") for variant in group.variants] == [2, 6]


def test_a_reworded_prompt_is_one_change():
    old = example("spotsylvania")
    new = replace(old, facts=(replace(old.facts[0], prompt="Other words?"), *old.facts[1:]))
    assert [(change.kind, change.example) for change in diff(old, new)] == [("fact", None)]


def test_a_name_that_stands_for_another_number_changes_what_it_gets():
    old = example("jackson-hole")
    new = replace(old, facts=(replace(old.facts[0], names=(NamedNumber("Hoback", 1.0),)),))
    change = by_code(old, new)["DELTA"]
    assert (change.direction, change.example.facts) == ("downgrade", {"response_area": "Hoback"})


@pytest.mark.parametrize("limit", ["CASE_SECONDS", "TOTAL_SECONDS", "NODES"])
def test_past_a_limit_a_change_is_unranked_and_never_unchanged(monkeypatch, limit):
    keys = [f"f{number:02}" for number in range(24)]
    tangle = " or ".join(f"({a} and {b})" for a, b in zip(keys[:12], keys[12:], strict=True))
    first = Rule("First", when=" and ".join(keys), effects=(note("All"),))
    rules = first, Rule("Tangle", when=tangle, effects=MEDIC)
    old = build({CODE: "BLS", "2-D-1": "ALS"}, facts=yes_no(*keys), rules=rules)
    new = build({CODE: "BLS", "2-D-1": "BLS"}, facts=yes_no(*keys), rules=rules[:1])
    assert by_code(old, new)[CODE].label == "downgrade"
    monkeypatch.setattr(case, limit, 120 if limit == "NODES" else 0)
    changes = by_code(old, new)
    assert (changes[CODE].label, changes["2-D-1"].label) == ("unranked", "downgrade")
    assert "too many combinations" in changes[CODE].reasons[0]


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="It counts threads as Linux does")
def test_a_proof_leaves_no_thread_behind_for_the_collector():
    rule = Rule("Both", when="a and b", effects=MEDIC)
    old, new = (build({CODE: "BLS"}, facts=yes_no("a", "b"), rules=r) for r in ((rule,), ()))
    before = len(os.listdir("/proc/self/task"))
    gc.disable()
    try:
        for _ in range(10):
            assert diff(old, new) and ask(old, CODE).questions
        wait_until(lambda: len(os.listdir("/proc/self/task")) <= before + 4, "they have ended", 10)
    finally:
        gc.enable()


def test_a_level_row_with_a_two_letter_suffix_is_compared_on_the_codes_that_it_answers():
    old, new = build({"10-D": "ALS"}), build({"10-D": "ALS", "10-D-ab": "BLS"})
    assert [sends(ask(one, "10-D-1ab")).get("medic") for one in (old, new)] == [1, None]
    assert by_code(old, new)["10-D-1ab"].direction == "downgrade"


def test_naming_a_number_changes_no_response():
    new = example("jackson-hole")
    old = replace(new, facts=(replace(new.facts[0], names=()),))
    assert [change.kind for change in (*diff(old, new), *diff(new, old))] == ["fact", "fact"]


def test_a_new_choice_that_gets_less_is_a_downgrade_and_says_that_it_is_new():
    rule = Rule("Far", when='zone = "Far"', effects=(Effect(Action.REMOVE, "medic"),))
    old, new = (
        build({CODE: "ALS"}, facts=(Fact("zone", FactKind.CHOICE, "?", zones),), rules=rules)
        for zones, rules in ((("Near",), ()), (("Near", "Far"), (rule,)))
    )
    assert by_code(old, new)[CODE].reasons[0] == (
        "When zone is Far (one revision does not accept that, and counts as not asked): "
        "Loses 1 Medic"
    )


def test_a_code_whose_question_can_no_longer_be_answered_is_a_downgrade():
    old = build([Row(CODE, "a", "ALS"), Row(CODE, "not a", "CPR")], facts=yes_no("a"))
    assert by_code(old, replace(old, facts=()))[CODE].direction == "downgrade"


def test_a_respelt_call_type_is_one_change():
    (change,) = diff(build({"Chest Pain": "ALS"}), build({"CHEST PAIN": "BLS"}))
    assert (change.code, change.direction) == ("CHEST PAIN", "downgrade")
    assert change.reasons[-1] == "It was spelt Chest Pain"


def test_a_type_under_a_new_slug_is_no_loss():
    kinds = tuple(replace(a, slug="ladder") if a.slug == "truck" else a for a in APPARATUS)
    old, new = (
        build({CODE: "P"}, apparatus=a, dispatch_codes=(Plan("P", units=(Line(slug),)),))
        for a, slug in ((APPARATUS, "truck"), (kinds, "ladder"))
    )
    assert by_code(old, new)[CODE].reasons == ("Truck is now ladder in the API",)
