"""A cell is used whole, or what was left of it is reported with its address."""

import datetime

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment

from agencies.matrix.document import EMPTY
from agencies.matrix.engine import lookup
from agencies.matrix.engine.matrix import Matrix
from agencies.spreadsheets.problems import column_letters
from tests.matrices import build
from tests.spreadsheets.files import (
    exported,
    flagged,
    imported,
    read,
    refused,
    responses,
    table,
    workbook,
)

NAMES = {"E": "ECHO", "D": "DELTA", "C": "CHARLIE", "B": "BRAVO", "A": "ALPHA"}


@pytest.mark.parametrize(
    ("text", "letters"),
    [
        ("Delta/Echo", "DE"), ("Echo & Delta", "DE"), ("Charlie, Delta", "CD"),
        ("DELTA / ECHO", "DE"), ("Delta and Echo", "DE"), ("Delta or Echo", "DE"),
        ("Delta\nEcho", "DE"), ("Delta-Echo", "DE"), ("Delta + Echo calls", "DE"),
        ("Charlie, Delta, and Echo", "CDE"), ("Bravo to Delta", "BCD"), ("Delta and above", "DE"),
    ],
)  # fmt: skip
def test_every_level_that_is_named_gets_the_response(text, letters):
    per_protocol = {f"9-{letter}": "ALS" for letter in letters} | {"9-A": "BLS"}
    overall = {NAMES[letter]: "ALS" for letter in letters} | {"ALPHA": "BLS"}
    for rows, expected in [
        ((f"Protocol|Alpha|{text}", "9|BLS|ALS"), per_protocol),
        (("Protocol|Level|Response", "9|Alpha|BLS", f"9|{text}|ALS"), per_protocol),
        (("Code|Response", "9-A|BLS", f"9 {text}|ALS"), per_protocol),
        (("Level|Response", "Alpha|BLS", f"{text}|ALS"), overall),
        (("Code|Response", "Alpha|BLS", f"{text}|ALS"), overall),
    ]:
        assert responses(imported(table(*rows))) == expected


def test_letters_are_levels_under_level_and_a_name_under_code():
    assert set(responses(imported(table("Level|Response", "D/E|ALS")))) == {"DELTA", "ECHO"}
    assert set(responses(imported(table("Call type|Response", "A&E|ALS")))) == {"A&E"}


def test_an_exported_call_type_named_like_levels_stays_one():
    document = build({"Delta/Echo": "ALS"})
    result = read(exported(document), base=EMPTY)
    assert result.document == document and flagged(result, "unusual_code") == ["Matrix!A2"]


@pytest.mark.parametrize(
    ("row", "codes"),
    [
        ("9 & 11|Echo|1|", ["9-E-1", "11-E-1"]),
        ("1-3|Alpha||", ["1-A", "2-A", "3-A"]),
        ("9, 11|Echo||", ["9-E", "11-E"]),
        ("10|Delta|1, 3-4|", ["10-D-1", "10-D-3", "10-D-4"]),
        ("10|C/D|1|", ["10-C-1", "10-D-1"]),
        ("25|Bravo|3|V/W", ["25-B-3V", "25-B-3W"]),
    ],
)
def test_each_part_of_a_split_code_may_be_several(row, codes):
    document = imported(table("Protocol|Level|Number|Suffix|Response", f"{row}|ALS"))
    assert responses(document) == dict.fromkeys(codes, "ALS")


def test_parts_that_contradict_each_other_are_refused():
    assert refused(read(table("Protocol|Level|Number|Response", "10|Delta|C1|ALS"))) == [
        ("file1", "A2")
    ]
    assert refused(read(table("Code|Suffix|Response", "25-B-3V|W|ALS"))) == [("file1", "A2")]


def test_a_suffix_beside_a_code_is_part_of_it():
    document = imported(table("Code|Suffix|Response", "25-B-3||BLS", "25-B-3|W|ALS", "25-B|V|CPR"))
    assert responses(document) == {"25-B-3": "BLS", "25-B-3W": "ALS", "25-B-V": "CPR"}


def test_a_call_type_takes_the_title_and_the_heading_beside_it():
    document = imported(table("Protocol|Code|Title|Response", "Cardiac|CP-D2|Chest pain|ALS"))
    assert [(t.code, t.title, t.heading) for t in document.titles] == [
        ("CP-D2", "Chest pain", "Cardiac")
    ]


TABLES = [
    (
        "Code|Title|Response|Mode|Active",
        "10-D-1|Chest|ALS|Hot|Yes",
        "10-D-2|Chest|1 Medic|Cold|Yes",
    ),
    (
        "Protocol|Code|Condition|Response",
        "10 Chest|10-D-1|child|ALS (+Engine)",
        "10 Chest|10-D-2||BLS",
    ),
    (
        "Protocol|Title|Level|Number|Suffix|Response",
        "10|Chest|Delta|1|W|ALS",
        "10|Chest|Alpha|2|V|BLS",
    ),
    ("Protocol|Delta/Echo|Alpha", "9 Arrest|CPR|BLS", "10 Chest|Medic, Engine|BLS"),
    (
        "Level|Units|Optional units|First responder",
        "Delta|2 Medic + Engine|Truck|Yes",
        "Alpha|1 Ambulance|Engine|No",
    ),
    ("Call type|Ambulance|Engine", "Fall|1|X", "Stroke|2|+/-"),
    ("Dispatch code|Plan|Level of care|Rank", "ALS|Medic, Engine|ALS|1", "BLS|1 Ambulance|BLS|2"),
    (
        "Code|Response|Level of care|Rank",
        "10-D-1|ALS|ALS|1",
        "10-D-2|ALS|ALS|1",
        "10-A-1|BLS|BLS|2",
    ),
]
INSERTIONS = ["{} zebra", "zebra {}", "{} (zebra)", "{}, zebra", "{}/zebra", "{}²", "{}*", "{} & 7"]


@pytest.mark.parametrize("rows", TABLES, ids=lambda rows: rows[0])
def test_whatever_is_added_to_a_cell_changes_the_draft_or_is_reported_at_its_row(rows):
    before = read(table(*rows))
    assert before.problems == []
    for number, row in list(enumerate(rows, 1))[1:]:
        for column, cell in enumerate(cells := row.split("|")):
            for insertion in INSERTIONS if cell else ():
                changed = "|".join([*cells[:column], insertion.format(cell), *cells[column + 1 :]])
                after = read(table(*rows[: number - 1], changed, *rows[number:]))
                said = [n.subject for n in after.notices if n not in before.notices]
                said += [problem.where for problem in after.problems]
                places = {f"file1!{column_letters(n)}{number}" for n in (0, column)}
                ignored = after.readings[0].ignored != before.readings[0].ignored
                differs = after.document not in (None, before.document)
                assert differs or ignored or places.intersection(said), changed


@pytest.mark.parametrize(
    ("rows", "kind", "cell"),
    [
        (("Protocol|Alpha|Delta (at night)", "9|BLS|ALS"), "unused_text", "C1"),
        (("Protocol|Alpha|Delta¹", "9|BLS|ALS"), "footnote", "C1"),
        (("Level|Response", "Delta except 1|ALS"), "unused_text", "A2"),
        (("Level|Response", "Alpha-Charlie|ALS"), "level_range", "A2"),
        (("Call type|Ambulance*|Engine", "Fall|1|1"), "footnote", "B1"),
        (("Staffing|2-3|4", "Call type|Ambulance|Engine", "Fall|1|1"), "unused_text", "B1"),
        (("Code|Title|Response", "9-E-1|Arrest|CPR", "9-E-2|Hanging|CPR"), "unused_text", "B3"),
    ],
)
def test_what_is_left_of_a_cell_is_reported(rows, kind, cell):
    assert flagged(read(table(*rows)), kind) == [f"file1!{cell}"]


def raised(text, mark):
    return CellRichText(text, TextBlock(InlineFont(vertAlign="superscript"), mark))


def test_a_raised_mark_is_no_digit_and_is_flagged_wherever_it_stands():
    rows = [
        ["Code", "Condition", "Response"],
        [raised("26-A-1", "2"), None, raised("NEW", "1")],
        [raised("29-D-2", "a"), raised("age > 4", "5"), raised("NEW", "1")],
        ["10-D-1", None, CellRichText(*raised("1 Medic", "3"), " + 1 Engine")],
    ]
    result = read(workbook(Matrix=rows))
    assert responses(result.document) == {
        "10-D-1": "1 Medic + 1 Engine", "26-A-1": "NEW", "29-D-2 [age > 4]": "NEW",
    }  # fmt: skip
    cells = {subject.removeprefix("Matrix!") for subject in flagged(result, "footnote")}
    assert cells == {"A2", "C2", "A3", "B3", "C3", "C4"}


def test_a_comment_on_a_cell_that_is_read_is_pointed_out():
    def comment(book):
        book["Matrix"]["B2"].comment = Comment("Add an engine at night", "Editor")

    result = read(workbook(comment, Matrix=[["Code", "Response"], ["10-D-1", "ALS"]]))
    assert flagged(result, "cell_comment") == ["Matrix!B2"]


@pytest.mark.parametrize("made", [datetime.date(2026, 1, 2), datetime.time(5), "2-Jan", "1/2/2026"])
def test_a_date_that_excel_made_is_flagged(made):
    rows = [["Code", "Response", "Revised"], ["10-D-1", made, made]]
    assert flagged(read(workbook(Matrix=rows)), "turned_to_date") == ["Matrix!B2"]


def test_a_date_in_place_of_a_code_is_refused_as_one():
    result = read(workbook(Matrix=[["Code", "Response"], [datetime.date(2026, 1, 2), "ALS"]]))
    assert "turned into a date" in result.problems[0].message


@pytest.mark.parametrize("error", ["#REF!", "Err:502", "#WERT!", "#####"])
def test_a_formulas_error_is_refused_in_text_too(error):
    assert refused(read(table("Code|Response|Notes", f"10-D-1|{error}|{error}"))) == [
        ("file1", "B2")
    ]


def test_a_rank_is_the_number_beneath_its_format():
    def formatted(book):
        book["Plans"]["B2"].number_format = '"Tier "0'

    document = imported(
        workbook(formatted, Plans=[["Dispatch code", "Rank"], ["ALS", 2]]), merge=True
    )
    assert [plan.rank for plan in document.dispatch_codes if plan.name == "ALS"] == [2]


@pytest.mark.parametrize(
    "codes",
    [
        ["7M1", "7R1", "12Y2"], ["7-M-1", "7-R-1", "12-Y-2"], ["410", "7M1", "CP-D2"],
        ["410", "411", "520"], ["9-E-1", "10-D-2", "26-A-1", "7M1", "'410"],
    ],
)  # fmt: skip
def test_codes_of_other_systems_are_call_types(codes):
    document = imported(table("Code|Response", *(f"{code}|ALS" for code in codes)))
    for code in (code.lstrip("'") for code in codes):
        assert lookup(Matrix(document), code).dispatch_code == "ALS"
    assert len(document.rows) == len(codes)


def test_a_number_in_a_text_cell_is_a_call_type_and_one_that_excel_may_have_made_is_refused():
    rows = [["Code", "Response"], ["9-E-1", "CPR"], ["10-D-1", "ALS"]]
    result = read(workbook(Matrix=[*rows, ["410", "BLS"]]))
    assert lookup(Matrix(result.document), "410").title == "Call type 410"
    assert flagged(result, "unusual_code") == ["Matrix!A4"]
    assert "'410" in read(workbook(Matrix=[*rows, [410, "BLS"]])).problems[0].remedy


@pytest.mark.parametrize("typo", ["10-X-2", "1OD2", "10-D-200", "10D2345"])
def test_a_mistyped_code_among_good_ones_is_still_refused(typo):
    assert refused(read(table("Code|Response", "9-E-1|CPR", f"{typo}|ALS"))) == [("file1", "A3")]


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("10-D-1\n10-D-2", {"10-D-1", "10-D-2"}),
        ("10-D-1, 2 & 4", {"10-D-1", "10-D-2", "10-D-4"}),
        ("27-D-1G/S", {"27-D-1G", "27-D-1S"}),
    ],
)
def test_a_list_of_codes_need_not_repeat_what_they_share(text, codes):
    assert set(responses(imported(table("Code|Response", f"{text}|ALS")))) == codes


def test_a_level_may_stand_in_brackets_or_be_all():
    grid = table("Protocol|Alpha|Priority 1 (Delta/Echo)", "9|BLS|ALS")
    assert set(responses(imported(grid))) == {"9-A", "9-D", "9-E"}
    assert set(responses(imported(table("Level|Response", "Echo|CPR", "All|BLS")))) == {"ECHO", "*"}


@pytest.mark.parametrize("codes", [("9-E-1", "10-D-l"), ("9-E-1", "10D0l"), ("411", "001")])
def test_a_code_that_reads_as_something_else_than_it_looks_is_flagged(codes):
    result = read(table("Code|Response", *(f"{code}|ALS" for code in codes)))
    assert flagged(result, "unusual_code") == ["file1!A3"]
