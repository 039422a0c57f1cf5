"""What an import offers is used only once a person accepts it."""

import pytest

from agencies.matrix.document import EMPTY
from agencies.matrix.engine import lookup
from agencies.matrix.engine.matrix import Matrix
from tests.spreadsheets.files import (
    flagged,
    imported,
    plan,
    read,
    responses,
    table,
    workbook,
)

LEGEND = table("Dispatch code|Plan", "RD5.|Ambulance", "RD2.|Medic")
NEAR = table("Code|Response", "26-A-1|RD5. (KV)", "26-A-2|RD2")


def offered(result):
    return [(offer.kind, offer.accepted) for offer in result.offers]


def test_a_plan_of_nearly_that_name_is_offered_and_not_assumed():
    result = read(NEAR, LEGEND, on_screen=True)
    assert responses(result.document) == {"26-A-1": "RD5. (KV)", "26-A-2": "RD2"}
    assert offered(result) == [("names", False)] * 2 and "“RD5.”" in result.offers[0].text
    assert flagged(result, "similar_plan") == ["file1!B2", "file1!B3"]


def test_an_accepted_name_keeps_its_remark_and_is_accepted_the_next_time():
    document = imported(NEAR, LEGEND, accepted={"names": True})
    assert [(row.dispatch_code, row.notes) for row in document.rows] == [
        ("RD5.", ("KV",)),
        ("RD2.", ()),
    ]
    assert responses(imported(NEAR, base=document))["26-A-1"] == "RD5."


def areas(*names):
    def sheet(fall):
        return [["Code", "Response"], ["9-E-1", "CPR"], ["17-B-1", fall], ["17-B-2", fall]]

    sheets = {name: sheet(fall) for name, fall in zip(names, ("ALS", "BLS", "BLS"), strict=False)}
    sheets[names[0]].append(["14-D-1", "ALS"])
    return workbook(**sheets)


def test_sheets_for_areas_become_conditions_where_they_differ():
    document = imported(areas("North", 'The "Hill"', "South"), accepted={"areas": True})
    matrix = Matrix(document)

    def answers(code):
        places = ("North", 'The "Hill"', "South")
        return [lookup(matrix, code, {"area": place}).dispatch_code for place in places]

    assert answers("17-B-1") == ["ALS", "BLS", "BLS"] and answers("14-D-1") == ["ALS", None, None]
    assert responses(document)["9-E-1"] == "CPR"
    assert imported(areas("North", 'The "Hill"', "South"), base=document) == document


def test_until_they_are_accepted_as_areas_their_conflicts_are_one_finding():
    result = read(areas("North", "South"), on_screen=True)
    assert offered(result) == [("areas", False)]
    assert [(f.subject, f.blocks) for f in result.checks if f.kind == "conflicting_rows"] == [
        ("sheets", True)
    ]


def test_sheets_that_divide_the_codes_between_them_are_no_areas():
    def sheet(protocol, response):
        return [
            ["Code", "Response"],
            ["9-E-1", response],
            *([f"{protocol}-A-{n}", "BLS"] for n in (1, 2)),
        ]

    assert (
        read(workbook(Falls=sheet(17, "CPR"), Sick=sheet(26, "ALS")), on_screen=True).offers == []
    )


def foreign_workbook():
    rows = [["Code", "Eindeutig", "Alter", "Kategorie", "Anlass", "Fassung"]]
    for n in range(1, 13):
        rows.append([f"01A{n:02}", "True", None, f"K{n % 2 + 1}", f"Beschwerde Nummer {n}", "14.0"])
    rows += [
        ["02C01", "False", age, f"K{n}", "Schwellung im Gesicht", "14.0"]
        for n, age in enumerate(("Kind", "Erwachsen"), 1)
    ]
    legend = [
        ["Kategorie", "Aufgebot"],
        ["K1", "Nächster Wagen mit Arzt"],
        ["K2", "Örtlich zuständiger Wagen"],
    ]
    return workbook(Hinweis=[["Ohne Gewähr"]], Codes=rows, Legende=legend)


def test_roles_are_proposed_from_what_columns_hold():
    result = read(foreign_workbook(), base=EMPTY, on_screen=True)
    assert result.document is None and offered(result) == [("columns", False)]
    result = read(foreign_workbook(), base=EMPTY, accepted={"columns": True})
    assert result.proposed_columns == {
        "Alter": "when", "Kategorie": "dispatch_code", "Anlass": "description", "Aufgebot": "plan",
    }  # fmt: skip
    assert responses(result.document)['2-C-1 [case = "Kind"]'] == "K1"
    assert plan(result.document, "K2") == ("", ["Örtlich zuständiger Wagen"])


@pytest.mark.parametrize(
    ("rows", "roles"),
    [
        (
            ("What|Who goes", "Fall|1 Ambulance", "Stroke|2 Medics"),
            {"What": "code", "Who goes": "plan"},
        ),
        (("Code|Stichwort|Seite", "9-E-1|CPR|4", "9-A-1|BLS|4"), {"Stichwort": "dispatch_code"}),
        (("Code|Response|Drive", "9-E-1|CPR|Hot", "9-A-1|BLS|Cold"), {"Drive": "mode"}),
        (
            ("Code|Response|Who", "9-A-1|ALS|child", "9-A-1|BLS|adult", "9-E-1|CPR|"),
            {"Who": "when"},
        ),
        (("Code|Response|Author", "9-E-1|CPR|QA", "9-A-1|BLS|Ops"), {}),
        (("Name|Phone", "Station 1|555 0100", "Station 2|555 0101"), {}),
    ],
)
def test_a_role_is_proposed_only_where_the_contents_show_it(rows, roles):
    assert read(table(*rows), accepted={"columns": True}).proposed_columns == roles


@pytest.mark.parametrize(
    ("text", "options", "hint"),
    [
        ("Name,Phone\nA,1\nB,2", {}, True),
        ("Name,Phone\nA,1\nB,2", {"on_screen": True}, False),
        ("Dear all\nHere is the matrix", {}, False),
        ("9-E-1,a,b\n9-E-2,c,d", {}, False),
    ],
)
def test_naming_columns_is_suggested_only_where_it_would_help(text, options, hint):
    assert ["--column" in p.remedy for p in read(text, **options).problems] == [hint]


def test_a_proposal_names_the_other_columns_that_would_fit():
    [offer] = read(table("Code|Was|Now", "9-E-1|ALS|CPR", "9-A-1|ALS|BLS")).offers
    assert "“Was” as dispatch code. “Now” could be the dispatch code too" in offer.text
