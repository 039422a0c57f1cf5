import re

import pytest

from agencies.matrix.engine.answer import NoMatch
from tests.asking import ask, kinds, says, sends, warns
from tests.examples.loudoun_rows import PRINTED
from tests.matrices import example

STRUCTURE = "4 engine, 2 truck, rescue, bc, so, embc"
PLANS = {
    "AIR": "5 engine, 2 tanker, 2 truck, rescue, 3 ambulance, 3 ct-p, squad, heavy-rescue, h19, "
    "dulles-foam-unit, bc, so, embc, hzdo",
    "ALS": "ambulance, ct-p",
    "BLS": "ambulance",
    "BUS": "2 engine, 5 ambulance, 2 ct-p, bc, embc",
    "COL": "ct-p, squad",
    "CPR": "engine, ambulance, 2 ct-p, embc",
    "CUT": "engine, ambulance, ct-p, embc, rc",
    "DIG": "engine, ambulance, ct-p, squad, cave-in-unit, au623, bc, so, embc",
    "HAZ": f"{STRUCTURE}, ambulance, ct-p, hm19, hdo",
    "HZM": f"{STRUCTURE}, 3 ambulance, 3 ct-p, squad, hm19, hdo",
    "HZP": f"{STRUCTURE}, 2 ambulance, 2 ct-p, hm19, hdo",
    "MCI": "10 engine, 10 ambulance, 5 ct-p, 2 bc, embc, so, mcsu, mab, omd",
    "OB": "ambulance, 2 ct-p, embc",
    "OB2": "2 ambulance, 2 ct-p, embc",
    "PI": "engine, ambulance, st",
    "PIT": "engine, ambulance, ct-p, squad, bc, embc",
    "RIV": "engine, ambulance, ct-p, 2 boat, bc, so, embc",
    "RLO": "engine, ambulance",
    "SER": "ambulance, embc",
    "SFT": f"{STRUCTURE}, 2 ambulance, ct-p",
    "STA": "ambulance, st, embc",
    "STT": "ambulance, st",
    "UNK": "ambulance, ct-p, engine",
}
NOT_PLANS = {"ALM": "undefined", "HZT": "undefined", "no conditions in LC": "undefined"}
NOT_PLANS["PD ONLY"] = "no_dispatch"


def counted(plan):
    return {slug: int(count or 1) for count, slug in re.findall(r"(?:(\d+) )?([a-z][\w-]*)", plan)}


def expand(printed):
    if span := re.fullmatch(r"(.+)\((\d+)-(\d+)\)", printed):
        return [f"{span[1]}-{number}" for number in range(int(span[2]), int(span[3]) + 1)]
    return [printed.replace("_", " ")]


def test_the_fixture_has_the_printed_rows_and_no_others():
    printed = " ".join(PRINTED.values()).split()
    assert len(printed) == 360
    # The two ranges repeat rows that are also listed singly.
    assert len(example("loudoun").rows) == 360 - 2
    assert len(PLANS) == 23


@pytest.mark.parametrize("response", PRINTED)
def test_every_printed_row_gets_its_plan(response):
    name = response.removesuffix(" (+RS)")
    wanted = counted(PLANS.get(name, "") + (", rs" if name != response else ""))
    for code in (code for printed in PRINTED[response].split() for code in expand(printed)):
        answer = ask("loudoun", code)
        got = (answer.match, answer.dispatch_code, answer.status, sends(answer))
        assert got == ("exact", name, NOT_PLANS.get(name, "dispatch"), wanted), code
        assert all(unit.mode is None for unit in answer.units)


@pytest.mark.parametrize("name", PLANS)
def test_every_plan_can_be_looked_up_by_name(name):
    assert sends(ask("loudoun", name.lower())) == counted(PLANS[name])


def test_level_rows_cover_their_codes_and_say_so():
    assert (ask("loudoun", "23-Ω-1").match, ask("loudoun", "23-Ω-1").row) == (
        "protocol_level",
        "23-O",
    )
    assert ask("loudoun", "9O01x").row == "9-O-x"
    assert ask("loudoun", "28C01L-STROKE/CVA").match == "base_code"


def test_the_missing_code_has_no_answer():
    with pytest.raises(NoMatch, match="2-D-3 is not in this matrix"):
        ask("loudoun", "2-D-3")


@pytest.mark.parametrize("name", ["PI", "STA", "STT"])
def test_ct_p_goes_when_no_st_is_available(name):
    units = sends(ask("loudoun", name, ["st"]))
    assert (units.get("st"), units["ct-p"]) == (None, 1)


def test_an_alternative_goes_and_a_unit_with_none_stays_with_a_warning():
    answer = ask("loudoun", "9-E-1", ["ct-p"])
    assert sends(answer) == {"engine": 1, "ambulance": 1, "ct-p": 1, "st": 1, "embc": 1}
    assert warns(answer, "CT/P is unavailable")
    assert sends(ask("loudoun", "HAZ", ["rescue"]))["truck"] == 3


def test_cut_has_an_optional_st():
    assert [unit.apparatus for unit in ask("loudoun", "27-D-1").units if unit.optional] == ["st"]


def test_police_only_calls_notify_the_police():
    assert kinds(ask("loudoun", "25-A-1")) == ["notify"]


def test_doubts_show_on_the_answers_they_touch():
    assert says(ask("loudoun", "22-D-3"), "structural response")
    assert says(ask("loudoun", "7-C-1"), "3 tankers")
    assert warns(ask("loudoun", "7-C-1"), "footnote")
    assert warns(ask("loudoun", "29-D-1A"), "H19 and HM19")
    assert warns(ask("loudoun", "8-B-1"), "HZDO and HDO")
    assert warns(ask("loudoun", "7-A-2"), "ALM has no plan")
    assert not ask("loudoun", "10-D-2").warnings
