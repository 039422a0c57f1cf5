import pytest

from tests.asking import ask, asks, kinds, says, sends, warns
from tests.examples.spotsylvania_rows import COLUMNS, PRINTED
from tests.matrices import example

AGENCY = "spotsylvania"
ALWAYS_STAGE = ("Gunshot Wound", "Hanging", "Stabbing: Neck/Chest/ABD/Pelvis")


def test_the_fixture_has_the_grid_and_the_four_call_types_of_the_notes():
    assert len(PRINTED) == 53
    unreadable = [cells.count("4") for cells in PRINTED.values() if "4" in cells]
    assert (sum(unreadable), len(unreadable)) == (22, 16)
    noted = {"Suicide Threat", "Major MVA", "Bomb Threat", "Tanker Taskforce"}
    assert {row.code for row in example(AGENCY).rows} == set(PRINTED) | noted
    staffing = {kind.slug: kind.staffing for kind in example(AGENCY).apparatus}
    assert [staffing[slug] for slug in COLUMNS] == [2, 3, 2, 2, 1]


@pytest.mark.parametrize("call", PRINTED)
def test_every_row_under_every_general_rule(call):
    wanted = {slug: 1 for slug, cell in zip(COLUMNS, PRINTED[call], strict=True) if cell == "1"}
    answer = ask(AGENCY, call.upper())
    assert (answer.status, sends(answer)) == ("dispatch", wanted)
    assert sum("unreadable" in text for text in answer.warnings) == PRINTED[call].count("4")
    assert says(answer, "closest staffed medic") == ("medic-als" in wanted)
    assert ("stage" in kinds(answer)) == (call in ALWAYS_STAGE) == ("violence" not in asks(answer))
    assert ("on_i95" in asks(answer)) == ("engine" not in wanted)
    assert ("open_water" in asks(answer)) == (call == "Drowning")

    assert sends(ask(AGENCY, call, on_i95="yes")) == wanted | {"engine": 1}
    without_fire = {slug: count for slug, count in wanted.items() if slug != "engine"}
    assert sends(ask(AGENCY, call, medical_facility="yes", cpr_in_progress="no")) == without_fire
    assert sends(ask(AGENCY, call, medical_facility="yes", cpr_in_progress="yes")) == wanted
    assert kinds(ask(AGENCY, call, violence="yes")).count("stage") == 1
    lake = ask(AGENCY, call, lake_anna="yes")
    assert sends(lake) == wanted | {"boat-2": 1}
    assert says(lake, "Notify the Water Rescue Team")


def test_the_engine_stays_until_it_is_known_that_there_is_no_cpr():
    answer = ask(AGENCY, "Unresponsive", medical_facility="yes")
    assert "engine" in sends(answer)
    assert "cpr_in_progress" in asks(answer)


def test_the_two_engine_rules_warn_where_they_collide():
    answer = ask(AGENCY, "Illness", on_i95="yes", medical_facility="yes", cpr_in_progress="no")
    assert warns(answer, "does not say which wins")


def test_only_open_water_activates_the_team():
    assert says(ask(AGENCY, "Drowning", open_water="yes"), "Activate the Water Rescue Team")
    assert not says(ask(AGENCY, "Drowning", open_water="no"), "Water Rescue")


def test_a_suicide_threat_gets_ems_on_request_or_injury_and_always_stages():
    alone = ask(AGENCY, "Suicide Threat", on_i95="yes")
    assert (alone.status, sends(alone), kinds(alone)) == ("no_dispatch", {}, ["stage"])
    for fact in ("sheriff_request", "injury_confirmed"):
        answer = ask(AGENCY, "Suicide Threat", **{fact: "yes"})
        assert (sends(answer), kinds(answer)) == ({"rescue-bls": 1}, ["stage"])
        assert warns(answer, "names no unit")
        assert not asks(answer) & {"sheriff_request", "injury_confirmed"}


def test_a_major_mva_is_undefined_until_everyone_is_out():
    for facts in ({}, {"all_out": "no"}, {"on_i95": "yes"}):
        answer = ask(AGENCY, "Major MVA", **facts)
        assert (answer.status, answer.units) == ("undefined", ())
    assert says(ask(AGENCY, "Major MVA", on_i95="yes"), "at least 1 Engine")
    assert sends(ask(AGENCY, "Major MVA", all_out="yes")) == {"engine": 1, "rescue-bls": 1}


def test_the_calls_that_are_not_medical():
    assert sends(ask(AGENCY, "Tanker Taskforce")) == {"tanker": 3, "engine": 1}
    bomb = ask(AGENCY, "Bomb Threat")
    assert (sends(bomb), kinds(bomb)) == ({}, ["notify"])
    assert says(bomb, "EM-1")


@pytest.mark.parametrize("call", ["Bomb Threat", "Suicide Threat"])
def test_on_lake_anna_a_call_that_gets_no_units_says_that_boat_2_is_left_out(call):
    answer = ask(AGENCY, call, lake_anna="yes")
    assert (sends(answer), warns(answer, "Boat 2")) == ({}, True)
    assert not warns(ask(AGENCY, call), "Boat 2")
