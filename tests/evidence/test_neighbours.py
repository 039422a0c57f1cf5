from datetime import datetime

import pytest

from agencies.evidence.neighbours import compare_code, compare_matrices, editions_differ, tally
from agencies.matrix.document import Care, Instruction, InstructionKind, Plan
from agencies.matrix.engine.matrix import Matrix
from agencies.models import Agency
from tests.admin.pages import address, signed_in
from tests.county import county, stormy_county
from tests.matrices import build, example_matrix


def cells(code, *slugs):
    return compare_code([example_matrix(slug) for slug in slugs], code).cells


def test_one_code_is_compared_by_category_and_care():
    loudoun, genesee, jackson, spotsylvania = cells(
        "10D2", "loudoun", "genesee", "jackson-hole", "spotsylvania"
    )
    assert (loudoun[0].words, loudoun[0].care) == ("1 ambulance + 1 ALS", "als")
    assert (genesee[0].words, genesee[0].mode, genesee[1]) == (
        "1 ambulance",
        "hot",
        "Same care, other units",
    )
    # Its policy does not say what care its ambulance gives.
    assert jackson[1] == "Care not stated"
    assert (spotsylvania[1], "call type" in spotsylvania[0].why_not) == ("Cannot be compared", True)


def test_call_types_compare_by_name_and_an_undefined_row_does_not_compare():
    assert cells("chest pain", "lycoming", "spotsylvania")[1][1] == "Same care, other units"
    assert cells("7A2", "loudoun", "genesee")[1][1] == "Cannot be compared"
    assert cells("25A1", "loudoun", "genesee")[1][1] == "Higher care"


def test_whole_matrices_account_for_every_code_of_either():
    ours = Matrix(
        build(
            {"1-A-1": "BLS", "1-A-2": "BLS", "1-D-1": "ALS", "1-D-2": "ALS", "2-A-1": "BLS"},
            edition="13",
        )
    )
    theirs = Matrix(
        build(
            {"1-A-1": "BLS", "1-A-2": "BLS", "1-D-1": "CPR", "1-D-2": "BLS", "3-A-1": "BLS"},
            edition="14",
        )
    )
    lines = compare_matrices([ours, theirs])
    assert ["1-A-1", "1-A-2"] in [line.codes for line in lines]
    assert tally(lines, 1) == [2, 1, 0, 1, 0, 2]
    assert (editions_differ([ours, theirs]), editions_differ([ours, ours])) == (True, False)


def test_a_private_agency_is_compared_only_by_its_members(examples, live_team, other_team):
    url, query = address("agency", "compare"), {"agency": "loudoun", "with": ["county", "genesee"]}
    assert "County EMS<br>" in signed_in(live_team.dispatcher).get(url, query).text
    outside = signed_in(other_team.editor).get(url, query).text
    assert (
        "Control Authority<br>" in outside,
        ">County EMS" in outside,
        '"county"' in outside,
    ) == (True, False, False)


@pytest.mark.parametrize(
    ("care", "wanted"),
    [(None, "Cannot be compared"), (Care.BLS, "Lower care"), (Care.NONE, "Lower care")],
)
def test_a_plan_in_words_is_compared_by_its_stated_care(care, wanted):
    plan = Plan("P", instructions=(Instruction(InstructionKind.NOTE, "The nearest"),), care=care)
    matrices = [Matrix(build({"1-D-1": name}, {"P": plan})) for name in ("ALS", "P")]
    profile, verdict = compare_code(matrices, "1D1").cells[1]
    assert verdict == wanted
    told = "A plan in words" if care else "Its plan counts no units"
    assert (profile.why_not or profile.words) == told


def test_a_response_that_turns_on_the_clock_is_compared_only_at_a_stated_time():
    matrices = [Matrix(county()), Matrix(stormy_county())]
    assert compare_code(matrices, "26A1").cells[1][0].why_not == "It depends on the clock"
    noon, night = (
        compare_code(matrices, "26A1", datetime(2030, 1, 1, h)).cells[1] for h in (12, 23)
    )
    assert (noon[1], night[1]) == ("Same care and units", "Same care, other units")
    assert noon[0].remarks == ("row ALPHA", "may differ at other times")
    # The first alarm, and not during Surge 2.
    crash, verdict = compare_code(matrices, "29D1").cells[1]
    assert (crash.words, crash.remarks, verdict) == (
        "1 ambulance + 2 fire",
        (),
        "Same care and units",
    )


def test_the_page_asks_for_a_time_only_where_a_matrix_reads_the_clock(team, other_team):
    team.publish(county())
    other_team.publish(stormy_county())
    Agency.objects.update(is_public=True)
    client = signed_in(team.editor)

    def page(**more):
        asked = {"agency": "county", "with": "city", "code": "26A1", **more}
        return client.get(address("agency", "compare"), asked).text

    assert "T12:00" in page()
    assert "Same care, other units" in page(at="2030-01-01T23:00")
    assert "could not be read" in page(at="soon")
    other_team.publish(county())
    assert 'name="at"' not in page()
