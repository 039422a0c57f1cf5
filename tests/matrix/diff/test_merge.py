import itertools
import random
from collections import Counter

import pytest
from msgspec.structs import replace

from agencies.matrix.diff.merge import merge
from agencies.matrix.document import EMPTY, Action, Effect, Rule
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


@pytest.mark.parametrize(
    ("base", "mine", "theirs", "merged"),
    [
        ("ABC", "CAB", "ABCX", "CABX"),
        ("AB", "XAB", "ABY", "XABY"),
        ("AB", "BA", "AXB", None),
        ("AB", "XAB", "ABX", None),
    ],
)
def test_where_an_approved_rule_was_put_is_kept_or_is_a_conflict(base, mine, theirs, merged):
    result = merge(*(replace(BASE, rules=rules(*names)) for names in (base, mine, theirs)))
    assert (result.document and result.document.rules) == (merged and rules(*merged))


def edited_rules(chance, listed):
    listed = list(listed)
    for _ in range(chance.randint(0, 3)):
        (rule,) = rules(chance.choice("ABCDXY"))
        listed = [one for one in listed if one.name != rule.name]
        if chance.random() < 0.8:
            rule = replace(rule, when=chance.choice(["", "", "", "a", "b"]))
            listed.insert(chance.randint(0, len(listed)), rule)
    return tuple(listed)


def pairs(listed):
    return set(itertools.combinations([rule.name for rule in listed], 2))


def test_no_merge_loses_an_approved_change_without_a_conflict():
    """Against every pair of rules, and every choice in every conflict."""
    chance, outcomes = random.Random(1), Counter()
    for _ in range(1500):
        base = rules(*"ABCD")
        mine, theirs = edited_rules(chance, base), edited_rules(chance, base)
        versions = [replace(EMPTY, rules=listed) for listed in (base, mine, theirs)]
        subjects = [conflict.subject for conflict in merge(*versions).conflicts]
        outcomes["Order of rules" in subjects] += 1
        for sides in itertools.product(("mine", "theirs"), repeat=len(subjects)):
            choices = dict(zip(subjects, sides, strict=True))
            merged = merge(*versions, choices).document.rules
            for name in "ABCDXY":
                was, my, their, now = (
                    [r for r in one if r.name == name] for one in (base, mine, theirs, merged)
                )
                side = choices.get(f"Rule {name}")
                assert bool(side) == (len({*map(tuple, (was, my, their))}) == 3)
                assert now == (my if side == "mine" or their == was else their)
            reversed_pairs = {(other, one) for one, other in pairs(merged)}
            if choices.get("Order of rules") != "mine":
                assert not reversed_pairs & (pairs(theirs) - pairs(base))
            if choices.get("Order of rules") != "theirs":
                assert not reversed_pairs & {p for p in pairs(mine) if p[::-1] in pairs(base)}
            assert not reversed_pairs & pairs(mine) & pairs(theirs)
            if "Order of rules" in choices:
                assert mine != base != theirs
    assert min(outcomes.values()) > 100
