"""The checks on run cards, the clock and contingencies."""

import pytest

from agencies.matrix.checks import check, run_cards
from agencies.matrix.document import (
    Action,
    Effect,
    Fact,
    FactKind,
    Mode,
    Row,
    Rule,
    RunCard,
    Station,
    Vehicle,
)
from tests.county import CARDS, CONTINGENCIES, STATIONS, UNITS, county, rule, stormy_county

NIGHT = "time between 22:00 and 06:00"
NO_EMS = Effect(Action.NO_EMS)


def messages(document, kind):
    return [finding.message for finding in check(document) if finding.kind == kind]


def test_the_county_is_short_in_two_zones_at_the_second_alarm():
    [finding] = check(county())
    assert (finding.kind, finding.severity) == ("zone_short", "warning")
    assert finding.message == (
        "With every unit free, Ambulance is short in Box 10, Box 30. "
        "One such call is 29-D-1 in Box 10 at alarm 2."
    )


def test_two_thousand_zones_that_lack_one_type_are_one_finding():
    cards = tuple(RunCard(f"Box {n}", "", ("Lake", "Hill")) for n in range(1, 2001))
    rules = (rule(NIGHT, "ALPHA", add="truck"),)
    assert messages(county({"CRASH": "Engine"}, run_cards=cards, rules=rules), "zone_short") == [
        "With every unit free, Truck is short in Box 1, Box 2, Box 3, Box 4, Box 5, Box 6 and 1994 "
        "more. One such call is ALPHA in Box 1, when time is between 22:00 and 06:00."
    ]


def test_zones_that_could_not_be_tried_are_not_passed(monkeypatch):
    monkeypatch.setattr(run_cards, "SECONDS", 0)
    [message] = messages(county(), "zone_short")
    assert "too many plans to try" in message


def test_a_station_is_on_a_card_by_its_name_or_by_one_of_its_units():
    document = county(
        stations=(*STATIONS, Station("Far"), Station("Near")),
        units=(*UNITS, Vehicle("Medic 9", "Near", ("medic",))),
        run_cards=(*CARDS, RunCard("Box 20", "medic", ("Medic 9",))),
    )
    assert messages(document, "unused_station") == ["Far is on no run card, so it is never sent."]


def test_what_names_something_missing_blocks():
    document = county(
        units=(*UNITS, Vehicle("Boat 1", "Hill", ("boat",))),
        run_cards=(*CARDS, RunCard("Box 40", "", ("Hil",)), RunCard("Box 50", "air", ("Hil",))),
        rules=(rule('during "Strom"', name="Wind", add="truck"),),
        contingencies=CONTINGENCIES[:1],
    )
    assert [finding.message for finding in check(document) if finding.blocks] == [
        "Rule “Wind” names the contingency “Strom”, which does not exist. The matrix has: Storm.",
        "The run card of Box 40, Box 50 names “Hil”, which is not a station or a call sign.",
        "The run card of Box 50 names “air”, which is not an apparatus type.",
        "Boat 1 names the apparatus type “boat”, which does not exist.",
    ]


def test_a_contingency_that_nothing_tests():
    assert messages(stormy_county(), "unused_contingency") == [
        "No condition tests Surge 1, so declaring it changes nothing."
    ]


@pytest.mark.parametrize(
    ("when", "effects", "words"),
    [
        ('during "Storm"', [NO_EMS], "gets no EMS response when during Storm"),
        (NIGHT, [NO_EMS], "gets no EMS response when time is between 22:00 and 06:00"),
        (
            'during "Storm" and during "Surge 2" and flooded',
            [Effect(Action.REMOVE, slug) for slug in ("medic", "ambulance", "engine", "truck")],
            "gets no EMS response when during Storm, during Surge 2 and flooded",
        ),
        (
            'during "Storm"',
            [Effect(Action.SET_MODE, mode=Mode.COLD)],
            "runs cold when during Storm",
        ),
        ('during "Surge 1" and during "Surge 2"', [NO_EMS], None),
        ("flooded", [NO_EMS], None),
    ],
)
def test_an_echo_that_the_circumstances_weaken(when, effects, words):
    document = county(
        rules=(rule("day = Sun", switch="ALS"), Rule("Hold", (), (), when, tuple(effects))),
        facts=(Fact("flooded", FactKind.YES_NO, "Flooded?"),),
        contingencies=CONTINGENCIES,
    )
    assert set(messages(document, "weak_echo")) == (
        {f"ECHO is an Echo, and {words}."} if words else set()
    )


def test_an_echo_whose_only_row_a_contingency_rules_out():
    document = county(rows=(Row("ECHO", 'not during "Storm"', "ALS"),), contingencies=CONTINGENCIES)
    assert messages(document, "weak_echo") == [
        "ECHO is an Echo, and gets no answer from the matrix when during Storm."
    ]


def test_two_steps_of_a_ladder_never_hold_together():
    def kinds(other):
        first, second = 'during "Surge 1"', f'during "{other}"'
        document = county(
            contingencies=CONTINGENCIES,
            rows=(Row("ALPHA", first, "BLS"), Row("ALPHA", second, "ALS")),
            rules=(
                rule(first, switch="BLS"),
                rule(second, switch="ALS"),
                rule(f"{first} and {second}", add="engine"),
            ),
        )
        found = {finding.kind for finding in check(document)}
        return found & {"conflicting_rows", "contradicting_rules", "dead_rule"}

    assert kinds("Surge 2") == {"dead_rule"}
    assert kinds("Storm") == {"conflicting_rows", "contradicting_rules"}


def test_levels_are_compared_under_the_same_circumstances():
    def inversions(*rows, **parts):
        rows = (Row("ALPHA", "", "BLS"), Row("DELTA", "", "BLS"), *rows)
        return messages(county(rows=rows, contingencies=CONTINGENCIES, **parts), "level_inversion")

    assert inversions(Row("ALPHA", NIGHT, "ALS"), Row("DELTA", NIGHT, "ALS")) == []
    assert inversions(rules=(rule('during "Storm"', "ALPHA", switch="ALS"),)) == [
        "DELTA (BLS) gets less than ALPHA (ALS): a lower level of care, when during Storm."
    ]
