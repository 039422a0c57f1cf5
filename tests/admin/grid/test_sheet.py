"""What the grid is given to show, and the plain list beside it."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from agencies.admin.editing.draft_forms import spelling_of
from agencies.admin.grid.cells import Cells, packed
from agencies.admin.grid.marks import marks_of
from agencies.admin.grid.sends import sends_of
from agencies.admin.grid.sheet import sheet_of
from agencies.matrix.checks import check_matrix
from agencies.matrix.document import (
    EMPTY,
    Action,
    Effect,
    Instruction,
    InstructionKind,
    Plan,
    Row,
    Rule,
)
from agencies.matrix.engine.matrix import Matrix
from benchmarks.grid import matrix
from tests.admin.pages import address, filled, save, signed_in, words
from tests.county import county
from tests.matrices import build, example, units

LIST = address("assignment", "changelist")


def test_each_row_is_paired_with_the_approved_row_that_it_came_from(team):
    night, day = "time between 22:00 and 06:00", "time between 08:00 and 20:00"
    kept, timed = Row("1-A-1", "", "BLS"), Row("2-A-1", "", "BLS")
    team.publish(build([kept, timed, Row("2-A-1", night, "ALS"), Row("3-A-1", "", "BLS")]))
    rows = [kept, timed, Row("2-A-1", day, "ALS"), Row("10-A-1", "", "CPR")]
    sheet = sheet_of(team.draft(build(rows)))
    assert [(row.base, row.cells, row.approved) for row in sheet.rows] == [
        (0, ["1-A-1", "BLS"], None),
        (1, ["2-A-1", "BLS"], None),
        (2, ["2-A-1", "ALS", day], ["2-A-1", "ALS", night]),
        (3, None, ["3-A-1", "BLS"]),
        (None, ["10-A-1", "CPR"], None),
    ]


@pytest.mark.parametrize("slug", ["loudoun", "genesee", "lycoming", "county"])
def test_the_quick_reading_agrees_with_the_document(team, slug):
    document = county() if slug == "county" else example(slug)
    draft = team.draft(document)
    sheet, spelling = sheet_of(draft), spelling_of(draft)
    assert sheet.plans == sends_of(document.dispatch_codes, spelling)
    assert [row.cells for row in sheet.rows] == [
        packed(Cells.of(row, spelling)) for row in document.rows
    ]


def test_sending_nothing_and_not_saying_read_differently(team):
    plans = {"NONE": Plan("NONE", no_ems=True), "TBD": Plan("TBD")}
    staging = (Instruction(InstructionKind.STAGE, "Stage for police"),)
    plans["STAGE"] = Plan("STAGE", units=units("Medic"), instructions=staging)
    plans["WORDS"] = Plan("WORDS", instructions=staging)
    sheet = sheet_of(team.draft(build({"1-A-1": "NONE"}, plans)))
    assert sheet.plans["NONE"] == ("No EMS response", False, "")
    assert sheet.plans["TBD"] == ("The matrix does not say", False, "")
    assert sheet.plans["ALS"] == ("1 Ambulance + 1 Medic", True, "")
    assert sheet.plans["STAGE"] == ("1 Medic", True, "Stage for police")
    assert sheet.plans["WORDS"] == ("Stage for police", True, "")


def marked(rows, fault, plans=None):
    document = build(rows, plans)
    findings = marks_of(document, EMPTY, check_matrix(Matrix(document), EMPTY)).findings
    return {code for mark in findings if fault in mark.message for code in mark.codes}


def test_a_finding_marks_every_row_that_it_is_about_even_those_it_does_not_list():
    codes = {f"{protocol}-A-1" for protocol in range(1, 10)}
    sound = Row("20-A-1", "", "BLS")
    assert marked([sound, *(Row(c, "", "TBD") for c in codes)], "has no plan") == codes
    assert marked([sound, *(Row(c, "age > 3", "BLS") for c in codes)], "“age”") == codes
    assert marked({"1-A-1": "BLS", "1-A-4": "BLS", "1-A-5": "BLS"}, "missing") == {"1-A-4"}
    assert marked({"1-D-1": "BLS", "1-A-1": "CPR"}, "gets less") == {"1-D-1"}
    assert marked({"9-E-1": "COLD"}, "runs cold", {"COLD": "Medic (cold)"}) == {"9-E-1"}
    assert marked([sound, Row("20-A-1", units=units("Truck"))], "has rows for") == {"20-A-1"}


def test_rules_in_reach_and_the_rows_that_stand_in_are_told():
    rule = Rule("Engine too", ("DELTA",), effects=(Effect(Action.ADD, "engine"),))
    base = build({"10-D": "ALS", "10-D-1": "CPR"})
    draft = build({"10-D": "ALS", "10-D-2": "CPR", "1-A-1": "BLS"}, rules=(rule,))
    marks = marks_of(draft, base, [])
    assert marks.rules == [(["Engine too"], ["10-D", "10-D-2"])]
    assert (marks.answered_by, marks.falls_to) == ({"10-D-2": "10-D"}, {"10-D-1": "10-D"})


def test_the_list_comes_with_the_grid_until_the_browser_has_run_a_script(team):
    draft, client = team.draft(build({"1-A-1": "ALS"})), signed_in(team.editor)

    def parts(query):
        text = client.get(LIST, query).text
        return 'id="grid-start"' in text, 'id="result_list"' in text

    assert parts({}) == (True, True)
    client.cookies["scripts"] = "yes"
    assert (parts({}), parts({"view": "list"})) == ((True, False), (False, True))
    for only_the_list_has in ({"p": 1}, {"o": "-1"}, {"all": ""}, {"code__startswith": "1"}):
        assert parts(only_the_list_has) == (False, True)
    url, plans = f"{LIST}?view=list", dict(draft.dispatch_codes.values_list("name", "pk"))
    assert filled(client.get(url))["form-0-dispatch_code"] == str(plans["ALS"])
    assert "view=list" in save(client, url, form__0__dispatch_code=plans["CPR"]).url
    assert draft.assignments.get().dispatch_code.name == "CPR"


def test_the_bars_checks_are_worked_out_once_between_edits(team):
    draft, client = team.draft(build({"1-A-1": "ALS"})), signed_in(team.editor)
    page, counts = address("rule", "changelist"), []
    for _ in range(2):
        with CaptureQueriesContext(connection) as queries:
            assert "Checks: 0 errors" in words(client.get(page))
        counts.append(sum("agencies_assignment" in query["sql"] for query in queries))
    assert counts == [1, 0]
    save(client, address("assignment", "change", draft.assignments.get().pk), dispatch_code="")
    assert "Checks: 1 error," in words(client.get(page))


def test_the_grids_queries_do_not_grow_with_rows_or_dispatch_codes(team):
    client = signed_in(team.editor)
    client.cookies["scripts"] = "yes"

    def count(*size):
        query = {"revision": team.draft(matrix(*size, changed=False)).pk}
        client.get(LIST, query)
        with CaptureQueriesContext(connection) as queries:
            assert client.get(LIST, query).status_code == 200
        return len(queries)

    assert count(10, 2) == count(200, 50)
