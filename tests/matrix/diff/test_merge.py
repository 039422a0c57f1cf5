import itertools
import random
from collections import Counter

import pytest
from msgspec.structs import replace

from agencies.matrix.diff.merge import merge
from agencies.matrix.document import (
    EMPTY,
    Action,
    Apparatus,
    Category,
    Effect,
    Rule,
    RunCard,
    Station,
    Vehicle,
)
from tests.county import CARDS, CONTINGENCIES, STATIONS, UNITS, county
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


def test_stations_units_cards_and_contingencies_merge_one_by_one():
    medic = Vehicle("Medic 1", "Hill", ("medic",))
    card = RunCard("Box 40", "", ("Mill", "Hill"))
    stations = (Station("Hill", 2), *STATIONS[1:])
    base = county(contingencies=CONTINGENCIES[1:])
    mine = county(units=(medic, *UNITS), run_cards=(*CARDS, card), contingencies=CONTINGENCIES)
    theirs = county(
        stations=stations, units=UNITS[:-1], run_cards=CARDS[1:], contingencies=CONTINGENCIES[1:2]
    )
    wanted = county(
        stations=stations,
        units=(medic, *UNITS[:-1]),
        run_cards=(*CARDS[1:], card),
        contingencies=CONTINGENCIES[:2],
    )
    assert merge(base, mine, theirs) == merge(base, theirs, mine) == (wanted, [])


def test_conflicts_over_a_card_a_unit_and_a_station_are_in_plain_words():
    def version(crews, station, *due):
        return county(
            stations=(Station("Hill", crews), *STATIONS[1:]),
            units=(replace(UNITS[0], station=station), *UNITS[1:]),
            run_cards=(*CARDS[:3], RunCard("Box 10", "medic", due)),
        )

    mine, theirs = version(2, "Mill", "Mill"), version(None, "Lake", "Mill", "Lake")
    document, conflicts = merge(county(), mine, theirs)
    assert document is None
    assert conflicts == [
        ("Station Hill", "1 crew", "2 crews", "No limit on crews"),
        ("Unit Ambulance 1", *(f"Ambulance, from {name}" for name in ("Hill", "Mill", "Lake"))),
        ("Run card of Box 10 (medic)", "Lake, Mill", "Mill", "Mill, Lake"),
    ]
    choices = {conflict.subject: "theirs" for conflict in conflicts}
    assert merge(county(), mine, theirs, choices).document == theirs


def test_one_sides_order_of_units_keeps_the_others_new_unit():
    swapped, medic = (UNITS[1], UNITS[0], *UNITS[2:]), Vehicle("Medic 1", "Hill", ("medic",))
    merged = merge(county(), county(units=swapped), county(units=(*UNITS, medic)))
    assert merged == (county(units=(*swapped, medic)), [])


@pytest.mark.parametrize(
    "parts",
    [
        {"units": (*UNITS, Vehicle("Boat 1", "Lake", ("boat",)))},
        {"run_cards": (*CARDS, RunCard("Box 10", "boat", ("Lake",)))},
    ],
)
def test_a_deleted_apparatus_type_that_only_a_new_unit_or_card_has_stays(parts):
    kinds = (*county().apparatus, Apparatus("boat", "Boat", Category.SPECIAL))
    theirs = county(apparatus=kinds, **parts)
    assert merge(county(apparatus=kinds), county(), theirs) == (theirs, [])


def test_a_deleted_station_that_the_other_side_has_given_a_unit_keeps_its_crews_and_agency():
    far = (*STATIONS, Station("Far", 1, "Far Township"))
    theirs = county(stations=far, units=(*UNITS, Vehicle("Medic 9", "Far", ("medic",))))
    assert merge(county(stations=far), county(), theirs) == (theirs, [])
