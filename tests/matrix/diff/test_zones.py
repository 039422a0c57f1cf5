"""Stations, units, run cards and contingencies in a comparison."""

import itertools
import random
from collections import Counter
from datetime import UTC, datetime

import pytest
from msgspec.structs import replace

from agencies.matrix.checks import check
from agencies.matrix.diff import diff, diff_during, group_changes, zones
from agencies.matrix.diff.response_map import response_map
from agencies.matrix.document import (
    Action,
    Contingency,
    Effect,
    Fact,
    FactKind,
    Line,
    Plan,
    Row,
    Rule,
    RunCard,
    Station,
    Vehicle,
)
from agencies.matrix.engine import lookup
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.proof import walk
from tests.county import APPARATUS, CARDS, CONTINGENCIES, STATIONS, UNITS, county, rule

NIGHT = "time between 22:00 and 06:00"


def by_zone(old, new):
    return {change.code: change for change in diff(old, new) if change.kind == "run_card"}


def carded(zone, *due, apparatus=""):
    others = (card for card in CARDS if (card.zone, card.apparatus) != (zone, apparatus))
    return county(run_cards=(*others, RunCard(zone, apparatus, due)))


def without(*signs):
    return tuple(unit for unit in UNITS if unit.call_sign not in signs)


def test_stations_units_and_contingencies_are_told_in_plain_words():
    units = tuple(replace(unit, at_once=unit.call_sign == "MICU 2") for unit in UNITS)
    new = county(
        stations=(Station("Hill", 2, "Hill Borough"), *STATIONS[1:]),
        units=(units[1], units[0], *units[2:]),
        contingencies=(Contingency("Surge 1", "Surge", 1, ("Call back staff.",)),),
    )
    assert {c.code: (c.before, c.after) for c in diff(county(), new) if c.kind != "run_card"} == {
        "Station “Hill”": ("1 crew", "2 crews; mutual aid from Hill Borough"),
        "Unit “MICU 2”": (
            "Medic or Ambulance, from Mill",
            "Medic and Ambulance at once, from Mill",
        ),
        "Order of units at Hill": ("Ambulance 1, Engine 1", "Engine 1, Ambulance 1"),
        "Contingency “Surge 1”": (None, "A step of Surge; review after 1 hour; “Call back staff.”"),
    }


@pytest.mark.parametrize(
    ("due", "reasons"),
    [
        ("BACDEF", ["B changes places with A, and is now due before it"]),
        ("AEBCDF", ["E moves up to 2nd due"]),
        ("BCDAEF", ["A moves down to 4th due"]),
        ("ABDEF", ["Drops C"]),
        ("ABGCDEF", ["Adds G as 3rd due"]),
        ("ABGDEF", ["G takes the place of C"]),
    ],
)
def test_a_change_of_due_order_is_said_compactly(due, reasons):
    old, new = (carded("Box 20", *order, "Mill", "Lake", "Hill") for order in ("ABCDEF", due))
    [change] = diff(old, new)
    assert (change.code, change.kind, change.direction) == ("Box 20", "run_card", "changed")
    assert list(change.reasons) == reasons


def test_one_edit_to_many_zones_is_one_group():
    def cards(*first):
        rest = itertools.cycle([("Lake",), ("Lake", "Far")])
        return tuple(RunCard(f"Box {n}", "", (*first, *next(rest))) for n in range(300))

    old, new = county(run_cards=cards("Hill", "Mill")), county(run_cards=cards("Mill", "Hill"))
    [group] = group_changes(diff(old, new))
    assert (len(group.changes), group.noun, group.label) == (300, "zones", "changed")


def test_a_card_that_loses_its_only_truck_is_a_downgrade_and_the_reverse_an_upgrade():
    new = carded("Box 20", "Lake", "Hill")
    [change] = diff(county(), new)
    assert (change.direction, change.example.code) == ("downgrade", "29-D-1")
    assert change.reasons[0] == "Cannot fill 1 Truck, on 29-D-1"
    assert (change.before, change.after) == ("Mill, Lake, …", "Lake, …")
    [change] = diff(new, county())
    assert (change.direction, change.reasons[0]) == ("upgrade", "Can now fill 1 Truck, on 29-D-1")


def test_a_substitute_where_the_real_unit_went_is_a_downgrade():
    [change] = diff(county(), carded("Box 10", "Hill", apparatus="medic"))
    assert change.direction == "downgrade"
    assert "Sends a substitute for 1 Medic, on DELTA" in change.reasons


def test_a_lost_crew_shows_at_the_second_alarm_in_the_zones_that_lean_on_it():
    found = by_zone(county(), county(stations=(Station("Hill", 0), *STATIONS[1:])))
    # Box 10 spent Hill's one crew on the engine, and was an ambulance short already.
    assert found.keys() == {"Box 20"}
    assert found["Box 20"].reasons == ("At alarm 2: Cannot fill 1 Ambulance, on 29-D-1",)
    assert (found["Box 20"].example.alarm, found["Box 20"].example.facts) == (2, {"zone": "Box 20"})


def test_a_plan_that_outgrows_a_zone_says_when():
    more = rule(f'{NIGHT} and during "Surge 2"', "29-D-1", add="engine")
    old = county(contingencies=CONTINGENCIES)
    new = county(contingencies=CONTINGENCIES, rules=(more,))
    # The engines come first in the plan, and the second of them is the only truck.
    change = by_zone(old, new)["Box 30"]
    assert change.reasons == (
        "When time is between 22:00 and 06:00 and during Surge 2: Cannot fill 1 Truck, on 29-D-1",
    )
    assert change.example.during == ("Surge 2",)
    assert {c.code for c in diff_during(new, [], ["Surge 2"]) if c.direction == "downgrade"} == {
        "Box 20",
        "Box 30",
    }


def test_a_new_order_that_leaves_another_type_short_is_a_downgrade():
    def document(*due):
        return county(
            {"ARREST": "Ambulance + Medic + Engine"},
            rows=(Row("ECHO", "", "ARREST"),),
            units=(
                Vehicle("A", "Hill", ("ambulance", "medic")),
                Vehicle("B", "Mill", ("ambulance", "engine")),
            ),
            run_cards=(RunCard("Box 10", "", due),),
        )

    change = by_zone(document("Mill", "Hill"), document("Hill", "Mill"))["Box 10"]
    assert change.reasons[:2] == ("Cannot fill 1 Medic, on ECHO", "Can now fill 1 Engine, on ECHO")


def test_under_many_rules_a_new_order_is_ranked_but_a_lost_station_is_not(monkeypatch):
    rules = tuple(rule(f"date = Jan {day}", add="engine") for day in range(1, 10))

    def document(*due):
        return county({"CRASH": "Engine"}, rules=rules, run_cards=(RunCard("Box 10", "", due),))

    monkeypatch.setattr(zones, "SECONDS", 0)
    old = document("Hill", "Mill", "Lake")
    assert by_zone(old, document("Lake", "Mill", "Hill"))["Box 10"].label == "changed"
    assert by_zone(old, document("Lake", "Mill"))["Box 10"].label == "unranked"


def test_a_plan_that_only_asks_for_less_is_no_upgrade():
    smaller = county({"CRASH": "Engine + Truck + Ambulance"})
    assert by_zone(county(), smaller) == {}


def test_zones_that_come_and_go_leave_the_rules_that_test_the_zone_alone():
    rules = (rule('zone != "Box 10"', "ALPHA", add="engine"),)
    renamed = tuple(replace(c, zone="Box 31") if c.zone == "Box 30" else c for c in CARDS)
    changes = diff(county(rules=rules), county(rules=rules, run_cards=renamed))
    assert [(c.code, c.direction) for c in changes] == [
        ("Box 30", "downgrade"),
        ("Box 31", "added"),
    ]
    example = changes[0].example
    assert lookup(Matrix(county()), example.code, example.facts).units[0].assigned


def test_a_rule_that_names_a_lost_zone_shows():
    rules = (rule('zone = "Box 30"', "ALPHA", add="engine"),)
    changes = diff(county(rules=rules), county(rules=rules, run_cards=CARDS[:2] + CARDS[3:]))
    assert [(c.code, c.cause) for c in changes] == [("ALPHA", "the zones"), ("Box 30", "")]


def test_past_its_budget_a_zone_is_unranked_and_what_needs_no_answer_is_still_found(monkeypatch):
    parts = {
        "facts": (Fact("fire", FactKind.YES_NO, "Fire?"),),
        "rules": (rule("fire", add="truck"),),
    }
    old, new = county(**parts), county(**parts, units=without("Engine 1"))
    monkeypatch.setattr(walk, "MOST_ORDERS", 1)
    assert {zone: c.label for zone, c in by_zone(old, new).items()} == {
        "Box 10": "unranked",
        "Box 20": "unranked",
    }
    assert by_zone(old, county(**parts, units=without("Quint 2")))["Box 30"].label == "downgrade"
    monkeypatch.setattr(zones, "SECONDS", 0)
    assert by_zone(old, new)["Box 10"].unranked


def test_a_new_row_shows_every_alarm_and_the_map_shows_what_the_clock_decides():
    rows = (Row("ALPHA", NIGHT, "ALS"), Row("ALPHA", f"not {NIGHT}", "BLS"))
    old, new = county(rows=rows), county(rows=(*rows, Row("29-D-1", "", "CRASH")))
    assert diff(old, new)[0].after.endswith("2 Ambulance (alarm 2) + 1 Supervisor (alarm 2)")
    [row] = response_map(Matrix(old), [])
    assert [(chip.label, chip.tier) for cell in row.cells for chip in cell] == [
        ("ALS or BLS, by the clock", "BLS")
    ]


SLUGS = [kind.slug for kind in APPARATUS][:4]
CHANGES = (Action.ADD, Action.ADD, Action.ENSURE, Action.REMOVE)
TERMS = [NIGHT, 'during "Surge 1"', 'during "Surge 2"', 'zone = "Y"', 'zone != "Z"', "fire"]
WORLDS = list(
    itertools.product(
        ("1-A-1", "1-D-1", "P", "Q"),
        ({}, {"fire": "yes"}),
        ("2030-01-09T12:00", "2030-01-09T23:00"),
        ((), ("Surge 1",), ("Surge 2",)),
        (1, 2),
    )
)


def random_parts(chance):
    is_simple = chance.random() < 0.4

    def line():
        first, *others = chance.sample(SLUGS, 3)
        return Line(
            first,
            chance.choice([1, 1, 2]),
            tuple(others[: chance.random() < 0.2]),
            others[1] if chance.random() < 0.3 and not is_simple else None,
            chance.random() < 0.15,
            alarm=1 if is_simple else chance.choice([1, 1, 2]),
        )

    def some_rule(name):
        effect = chance.choice(
            [Effect(action, chance.choice(SLUGS)) for action in CHANGES]
            + [Effect(Action.SWITCH, dispatch_code="Q")]
        )
        when = " and ".join(chance.sample(TERMS, chance.choice([1, 1, 2])))
        return Rule(name, chance.choice([(), ("DELTA",)]), (), when, (effect,))

    names = [f"S{n}" for n in range(5)]
    return {
        "stations": tuple(Station(name, chance.choice([None, None, 1, 2])) for name in names),
        "units": tuple(
            Vehicle(
                f"U{n}",
                chance.choice(names),
                tuple(
                    dict.fromkeys(chance.choices(SLUGS, [6, 3, 2, 1], k=chance.choice([1, 1, 2])))
                ),
                chance.random() < 0.4 and not is_simple,
            )
            for n in range(chance.choice([8, 16]))
        ),
        "run_cards": tuple(
            RunCard(zone, slug, tuple(chance.sample([*names, "U0"], chance.randint(2, 6))))
            for zone, slug in (("X", ""), ("Y", ""), ("Z", ""), ("Z", "medic"))
        ),
        "dispatch_codes": tuple(
            Plan(name, units=tuple(line() for _ in range(chance.randint(1, 3)))) for name in "PQ"
        ),
        "rules": tuple(some_rule(name) for name in "abc"[: chance.randint(0, 3)]),
        "rows": (Row("ALPHA", "", "P"), Row("DELTA", "", "Q"), Row("DELTA", "fire", "P")),
        "facts": (Fact("fire", FactKind.YES_NO, "Fire?"),),
        "contingencies": CONTINGENCIES,
    }


def edited(chance, parts):
    """One part, or one of its members, comes from another county."""
    name = chance.choice(["stations", "units", "run_cards", "run_cards", "dispatch_codes", "rules"])
    mine, other = parts[name], random_parts(chance)[name]
    place = chance.randrange(min(len(mine), len(other)) or 1)
    if name == "dispatch_codes" and chance.random() < 0.3:
        return parts | {name: tuple(replace(plan, units=plan.units[::-1]) for plan in mine)}
    return parts | {name: (*mine[:place], *other[place : place + 1], *mine[place + 1 :])}


def turnout(matrix, code, facts, at, during, alarm):
    """By type, the required places, those that are filled, and those that the type itself fills."""
    at = datetime.fromisoformat(at).replace(tzinfo=UTC)
    alarm = min(alarm, matrix.last_alarm)
    answer = lookup(matrix, code, facts, at=at, during=during, alarm=alarm)
    places, filled, real = Counter(), Counter(), Counter()
    steps = iter([step for step in answer.trace if " goes as " in step and " due in " in step])
    for unit in answer.units:
        substitutes = sum("the substitute" in next(steps) for _ in unit.assigned)
        if not unit.optional:
            places[unit.apparatus] += unit.count
            filled[unit.apparatus] += len(unit.assigned)
            real[unit.apparatus] += len(unit.assigned) - substitutes
    return places, filled, real


def direction(before, after):
    lacks = [(before[0] - before[n], after[0] - after[n], after[n] - before[n]) for n in (1, 2)]
    if any(now - was for was, now, _ in lacks):
        return "downgrade"
    return "upgrade" if any((was - now) & gained for was, now, gained in lacks) else None


def test_each_zone_is_ranked_as_all_its_lookups_are_and_its_example_shows_it():
    chance, seen = random.Random(0), Counter()
    for _ in range(30):
        parts = random_parts(chance)
        documents = county(**parts), county(**edited(chance, edited(chance, parts)))
        matrices, found = [Matrix(document) for document in documents], by_zone(*documents)
        warned = " ".join(f.message for f in check(documents[1]) if f.kind == "zone_short")
        for zone in "XYZ":
            results = [
                [turnout(matrix, code, {"zone": zone, **facts}, *rest) for matrix in matrices]
                for code, facts, *rest in WORLDS
            ]
            every = {direction(*pair) for pair in results}
            wanted = next((one for one in ("downgrade", "upgrade") if one in every), "changed")
            assert (found[zone].label if zone in found else "changed") == wanted, (zone, documents)
            is_short = any(places != real for _, (places, _, real) in results)
            assert is_short == (zone in warned.replace(",", " ").replace(".", " ").split())
            seen[wanted] += 1
            if wanted != "changed":
                one = found[zone].example
                asked = (
                    one.code,
                    one.facts,
                    one.at or WORLDS[0][2],
                    one.during or (),
                    one.alarm or 1,
                )
                assert one.facts["zone"] == zone
                assert direction(*(turnout(matrix, *asked) for matrix in matrices)) == wanted
    assert len(seen) == 3
