from msgspec.structs import replace

from agencies.matrix.diff.merge import merge
from agencies.matrix.document import Action, Effect, Rule
from tests.matrices import APPARATUS, build

ROWS = {"1-A-1": "BLS", "1-A-2": "BLS", "1-A-3": "BLS"}
BASE = build(ROWS)


def rules(*names):
    return tuple(Rule(name, effects=(Effect(Action.ADD, "engine"),)) for name in names)


def test_changes_to_different_things_are_both_kept():
    mine = build(ROWS | {"1-A-1": "ALS", "2-A-1": "BLS"})
    theirs = build({"1-A-1": "BLS", "1-A-2": "CPR"}, {"BLS": "2 Ambulance"}, edition="14")
    wanted = build(
        {"1-A-1": "ALS", "1-A-2": "CPR", "2-A-1": "BLS"}, {"BLS": "2 Ambulance"}, edition="14"
    )
    assert merge(BASE, mine, theirs) == (wanted, [])


def test_the_same_change_on_both_sides_is_no_conflict():
    both = build(ROWS | {"1-A-1": "ALS"})
    assert merge(BASE, both, both) == (both, [])


def test_a_conflict_waits_for_a_choice():
    mine, theirs = build(ROWS | {"1-A-1": "ALS"}), build({"1-A-2": "BLS", "1-A-3": "BLS"})
    document, (conflict,) = merge(BASE, mine, theirs)
    assert document is None
    assert conflict == ("Row 1-A-1", "dispatch code: BLS", "dispatch code: ALS", "Not there")
    assert merge(BASE, mine, theirs, {"Row 1-A-1": "both"}).document is None
    assert merge(BASE, mine, theirs, {"Row 1-A-1": "mine"}).document == mine
    assert merge(BASE, mine, theirs, {"Row 1-A-1": "theirs"}).document == theirs


def test_one_sides_new_order_of_rules_keeps_the_others_new_rule():
    base, mine, theirs = (replace(BASE, rules=rules(*names)) for names in ("AB", "AXB", "BA"))
    assert merge(base, mine, theirs).document.rules == rules(*"BAX")


def test_two_different_orders_conflict():
    base, mine, theirs = (replace(BASE, rules=rules(*names)) for names in ("ABC", "CAB", "BAC"))
    assert [conflict.subject for conflict in merge(base, mine, theirs).conflicts] == [
        "Order of rules"
    ]


def test_an_apparatus_type_that_one_side_deleted_and_the_other_sends_stays():
    mine = build(ROWS, apparatus=APPARATUS[:-1])
    theirs = build(ROWS, {"BLS": "Truck"})
    assert merge(BASE, mine, theirs).document == theirs
