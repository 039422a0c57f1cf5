import random

import pytest
from msgspec.structs import replace

from agencies.matrix.checks import check
from agencies.matrix.diff import diff
from agencies.matrix.diff.edits.causes import causes_of, change_id
from agencies.matrix.diff.edits.finding import edits_between
from agencies.matrix.diff.edits.undoing import undo
from agencies.matrix.document import Action, Effect, Plan, Rule
from agencies.matrix.engine.matrix import Matrix
from tests.county import CARDS, county, rule, stormy_county
from tests.editing import edited_at_random, furnished
from tests.matrices import build, units


def undone(old, new, *keys):
    return undo(old, new, edits_between(old, new), keys)


def traced(old, new):
    changes = diff(old, new)
    causes = causes_of(Matrix(old), Matrix(new), changes, edits_between(old, new))
    return {change.code: causes[change_id(change)] for change in changes}


def broken(document):
    kinds = ("missing_reference", "undefined_dispatch_code")
    return [finding.message for finding in check(document) if finding.kind in kinds]


@pytest.mark.parametrize("seed", range(40))
def test_undoing_an_edit_ends_it_keeps_the_others_and_leaves_no_name_dangling(seed):
    old = furnished()
    new = edited_at_random(old, random.Random(seed))
    edits = edits_between(old, new)
    assert (broken(old), broken(new)) == ([], [])
    assert undone(old, new, *(edit.key for edit in edits)) == (old, [])
    for edit in edits:
        document, needs = undone(old, new, edit.key)
        gone = {edit.key, *(need.edit.key for need in needs)}
        left = {one.key for one in edits_between(old, document)}
        # An order of two parts stops being an edit once one of them is gone.
        assert {k for k in left ^ ({one.key for one in edits} - gone) if "order:" not in k} == set()
        assert (left & gone, broken(document)) == (set(), [])


@pytest.mark.parametrize("seed", range(15))
def test_undoing_all_that_a_change_is_traced_to_ends_that_change(seed):
    old = furnished()
    new = edited_at_random(old, random.Random(seed))
    for code, cause in traced(old, new).items():
        assert cause.by, code
        document, _ = undone(old, new, *cause.by, *cause.bearing)
        assert code not in [change.code for change in diff(old, document)], cause


def test_a_change_is_traced_to_its_own_row_before_the_plan_or_rule_that_it_reads():
    extra = Rule("Extra", ("10-D-2", "9-E-1"), effects=(Effect(Action.ADD, "truck"),))
    old = build({"10-D-1": "ALS", "10-D-2": "ALS", "9-E-1": "CPR"})
    new = build(
        {"10-D-1": "ALS", "10-D-2": "BLS", "9-E-1": "CPR"}, {"ALS": "Medic"}, rules=(extra,)
    )
    causes = traced(old, new)
    assert causes["10-D-1"] == (("dispatch_codes:als",), ())
    assert causes["9-E-1"] == (("rules:Extra",), ())
    assert causes["10-D-2"].by == ("rows:10-D-2",)
    assert set(causes["10-D-2"].bearing) == {"dispatch_codes:als", "rules:Extra"}


def test_a_row_needs_its_deleted_plan_and_a_new_plan_takes_its_rows_along():
    old = build({"1-A-1": "OLD", "2-A-1": "BLS"}, {"OLD": "Truck"})
    new = build({"1-A-1": "NEW", "2-A-1": "ALS"}, {"NEW": "Engine"})
    document, needs = undone(old, new, "rows:1-A-1")
    assert [need.edit.name for need in needs] == ["Dispatch code OLD"]
    assert document == build({"1-A-1": "OLD", "2-A-1": "ALS"}, {"OLD": "Truck", "NEW": "Engine"})
    document, needs = undone(old, new, "dispatch_codes:new")
    assert [need.edit.name for need in needs] == ["Row 1-A-1", "Dispatch code OLD"]
    assert document == build({"1-A-1": "OLD", "2-A-1": "ALS"}, {"OLD": "Truck"})


def test_a_rule_that_names_a_zone_needs_its_card():
    zone = CARDS[-1].zone
    old = county(rules=(rule(f'zone = "{zone}"', name="There", add="truck"),))
    new = county(run_cards=tuple(card for card in CARDS if card.zone != zone))
    document, needs = undone(old, new, "rules:There")
    assert ([need.edit.name for need in needs], broken(document)) == ([f"Run card of {zone}"], [])


def test_a_plans_description_is_put_back_apart_from_its_units():
    def matrix(description, plan):
        return build({"1-A-1": "P"}, {"P": Plan("P", description, units=units(plan))})

    old, new = matrix("Old", "Medic"), matrix("New", "Engine")
    causes = traced(old, new)
    assert undone(old, new, *causes["Description of P"].by).document == matrix("Old", "Engine")
    assert undone(old, new, *causes["1-A-1"].by).document == matrix("New", "Medic")


def test_a_rule_comes_back_in_its_place_and_an_order_leaves_new_rules_where_they_are():
    old = stormy_county()
    night, storm, surge = old.rules
    more = rule("", "ECHO", name="More", add="truck")
    new = replace(old, rules=(night, more, surge))
    assert undone(old, new, "rules:Storm").document.rules == (night, storm, more, surge)
    new = replace(old, rules=(surge, more, night))
    assert undone(old, new, "order:rules").document.rules == (night, more, surge)
