import pytest
from msgspec.structs import replace

from agencies.matrix.document import EMPTY, Fact, FactKind
from agencies.matrix.engine import lookup
from agencies.matrix.engine.matrix import Matrix
from tests.matrices import build
from tests.spreadsheets.files import (
    flagged,
    from_nothing,
    imported,
    plan,
    read,
    refused,
    responses,
    workbook,
)

TWO = {"10-D-1": "ALS", "10-A-1": "BLS"}


@pytest.mark.parametrize(
    "text",
    [
        "Code,Dispatch code\n10-D-1,ALS\n10-A-1,BLS",
        "EMD Nature Code,V 13 Dispatch Code\n10D01,als\n10a1,bls",
        "RESPONSE , determinant\nALS,10 Delta 1\nBLS,10–A–1",
        "County matrix\nAgency:,County\n\nCode,Response\n10-D-1,ALS\n,\nCode,Response\n10-A-1,BLS",
        "Title,\nCode,Response\n10-D-1,ALS\nTitle,\nCODE,RESPONSE\n10-A-1,BLS\nTotal,2",
        ",ID,Code,Zip code,Response,Notes,\n,1,10-D-1,20101,ALS,check,\n,2,10-A-1,20102,BLS,,",
        "Code\xa0,\u200bResponse\n10-D-1\u200b,\xa0ALS\n\ufeff10-A-1,BLS ",
        "Code*,Response (2026)\n10-D-1¹,ALS*\n10-A-1 (Note 2),BLS†\n* A footnote,",
        "Code,Response\n10-D-1,ALS\n10D1,ALS\n10-A-1,BLS",
        "Code,Response\n10 - Chest Pain,\n10-D-1,ALS\nLow acuity,\n10-A-1,BLS",
        "Code,Response,,Code,Response\n10-D-1,ALS,,10-A-1,BLS",
        "Code,Response,Code,Response\n10-D-1,ALS,10-A-1,BLS",
        "10-D-1\tALS\n10-A-1\tBLS",
        "Code   Response\n10-D-1 ALS\n10-A-1 BLS",
        'Code,Response\n="10D01",ALS\n10-A-1 Sore chest,BLS',
        "Protocol,Response\n10-D-1,ALS\n10-A-1,BLS",
        "Dispatch code,Response plan\n10-D-1,ALS\n10-A-1,BLS",
        "Code,A,B,Response\n10-D-1,1,2,ALS\n10-A-1,3,4,BLS",
        "```\n| Code | Response |\n|---|---|\n| 10-D-1 | ALS |\n| 10-A-1 | BLS |\n```",
        "Chief complaint,Call type,Code,Response\nChest Pain,CP,10-D-1,ALS\n,CP,10-A-1,BLS",
        "Protocol,Level,Number,Response\n10,Delta,1,ALS\n,A,01,BLS",
        "Card #,Level,Determinant,Response\n10 Chest Pain,D,1,ALS\n10,A,1,BLS",
        "Protocol,Determinant,Response\nChest Pain,D-1,ALS\n,A1,BLS",
    ],
)
def test_a_list_reads_the_same_however_it_was_typed(text):
    assert responses(imported(text)) == TWO


@pytest.mark.parametrize(
    ("cell", "codes"),
    [
        ("26-A(2-4)", "26-A-2 26-A-3 26-A-4"),
        ("26-Omega (2, 5–6)", "26-O-2 26-O-5 26-O-6"),
        ("26-A-9-11", "26-A-9 26-A-10 26-A-11"),
        ("26A02 to 26A03", "26-A-2 26-A-3"),
        ("10-D-1, 10-D-3", "10-D-1 10-D-3"),
        ("24- Omega", "24-O"),
        ("9-Omega-x", "9-O-x"),
        ("29-D-2O", "29-D-2O"),
        ("24", "24"),
    ],
)
def test_a_cell_may_name_several_codes_or_a_broad_one(cell, codes):
    assert list(responses(imported(f'Code,Response\n"{cell}",BLS'))) == codes.split()


def test_a_range_agrees_or_conflicts_with_the_codes_listed_singly():
    result = read("Code,Response\n26-A(1-3),BLS\n26-A-2,BLS\n26-A-3,ALS")
    assert [row.code for row in result.document.rows] == ["26-A-1", "26-A-2", "26-A-3", "26-A-3"]
    assert (result.rows, flagged(result, "conflicting_rows")) == (3, ["26-A-3"])


def test_every_problem_is_reported_at_once_with_its_cell_and_remedy():
    rows = [
        ["Code", "Response"], [90, "CPR"], ["10-X-1", "ALS"], [None, "BLS"], ["26-A(9-2)", "BLS"],
        ["10-D-1", "#REF!"], [20, "CPR"], ["10-D-2/3", "ALS"],
    ]  # fmt: skip
    plans = [["Dispatch code", "Plan"], ["ALS", "(200) Engines"]]
    result = read(workbook(Matrix=rows, Plans=plans), b"%PDF")
    cells = [("Matrix", cell) for cell in ("A2", "A3", "A4", "A5", "B6", "A7", "A8")]
    assert sorted(refused(result)) == sorted([*cells, ("Plans", "B2"), ("file2", "")])
    assert all(problem.remedy for problem in result.problems)
    echo = next(problem for problem in result.problems if problem.cell == "A2")
    assert "9E01" in echo.message and "9-E-1" in echo.remedy


@pytest.mark.parametrize("cell", ["90", "9.00E+01", "20"])
def test_an_echo_code_that_became_a_number_is_refused_in_csv_too(cell):
    assert refused(read(f"Code,Response\n10-D-1,ALS\n{cell},CPR")) == [("file1", "A3")]


def test_a_protocol_that_ends_in_zero_can_still_be_written():
    assert "20" in responses(imported("Code,Response\n10-D-1,ALS\n'20,CPR"))
    assert "20" in responses(imported(workbook(A=[["Code", "Response"], ["20", "CPR"]])))
    assert "20" in responses(imported("Code,Response\n19,ALS\n20,CPR"))
    assert "20" in responses(imported("Protocol,Response\n20,CPR"))


def test_a_split_code_fills_down_but_not_into_the_next_protocol():
    text = "Protocol,Level,No.,Suffix,Response\n9,E,1,,CPR\n,,2,a,CPR\n,Omega,,,BLS\n10,,,,ALS"
    assert responses(imported(text)) == {"9-E-1": "CPR", "9-E-2a": "CPR", "9-O": "BLS", "10": "ALS"}
    assert refused(read("Protocol,Level,No.,Response\n9,E,1,CPR\n10,,2,ALS")) == [("file1", "A3")]


def test_an_empty_response_is_not_filled_down_but_a_ditto_is():
    result = read('Code,Response\n10-D-1,ALS\n10-D-2,""""\n10-D-3,')
    assert responses(result.document) == {"10-D-1": "ALS", "10-D-2": "ALS", "10-D-3": ""}
    assert flagged(result, "no_response") == ["10-D-3"]


def test_protocols_take_their_titles_from_the_file_or_else_the_usual_ones():
    document = imported("Protocol,Code,Response\n10 - Chest trouble,10-D-1,ALS\n,17-A-1,BLS")
    assert [(t.code, t.title) for t in document.titles] == [
        ("10", "Chest trouble"),
        ("17", "Falls"),
    ]


def test_a_grid_of_protocols_and_levels():
    def merge(book):
        book["Grid"].merge_cells("D3:E3")

    rows = [
        ["Card", "Chief complaint", "Echo", "D", "Charlie (cold)", "Ω"],
        [9, "Arrest", "CPR", "CPR", "-", "BLS"],
        [10, "Chest", None, "ALS"],
    ]
    document = imported(workbook(merge, Grid=rows))
    expected = {"9-E": "CPR", "9-D": "CPR", "9-O": "BLS", "10-D": "ALS", "10-C": "ALS"}
    assert responses(document) == expected
    assert [title.title for title in document.titles] == ["Arrest", "Chest"]


def test_a_table_by_level_names_plans_or_spells_them_out():
    text = "Level,Response\nЕСНО,CPR\nD,1 Ambulance (hot) + 2 Engines\nAlpha (Adam),BLS"
    expected = {"ECHO": "CPR", "DELTA": "1 Ambulance (hot) + 2 Engine", "ALPHA": "BLS"}
    assert responses(imported(text)) == expected


GRID = """County matrix,,,
Minimum staffing,2,3,1
EMS CALLS,Ambulances,ENGINE,Chief
Fall,1,,
Drowning (Note1),X,2,✓
Back pain,1,4,-
Crash,3 units,yes,0
Note1: open water,,,
"""


def test_a_grid_of_calls_and_apparatus():
    result = read(GRID, new_apparatus=True)
    assert responses(result.document) == {
        "Fall": "1 Ambulance",
        "Drowning": "1 Ambulance + 2 Engine + 1 Chief",
        "Back pain": "1 Ambulance",
        "Crash": "3 Ambulance + 1 Engine",
    }
    staffing = {kind.slug: kind.staffing for kind in result.document.apparatus if kind.staffing}
    assert staffing == {"ambulance": 2, "engine": 3, "chief": 1}
    assert flagged(result, "large_count") == ["file1!C6"]
    assert flagged(result, "skipped_text") == ["file1, row 8"]


def test_a_doubtful_count_warns_the_dispatcher_until_it_is_mended():
    document = imported(GRID)
    assert "reads 4 for ENGINE" in lookup(Matrix(document), "Back pain").warnings[0]
    assert imported(GRID, base=document) == document
    mended = imported(GRID.replace("1,4,-", "1,1,-"), base=document)
    assert not lookup(Matrix(mended), "Back pain").warnings


def test_a_grid_column_of_unknown_apparatus_is_kept_as_an_instruction():
    result = read(GRID)
    assert [row.notes for row in result.document.rows if row.notes] == [("1 Chief",)]
    assert flagged(result, "unknown_word") == ["file1!D3"]
    settled = imported(GRID, base=result.document, new_apparatus=True)
    assert not any(row.notes for row in settled.rows)


@pytest.mark.parametrize("cell", ["2.7", "maybe", "-1"])
def test_a_grid_cell_that_is_no_count_is_refused(cell):
    assert refused(read(GRID.replace("Fall,1,", f"Fall,1,{cell}"))) == [("file1", "C4")]


def test_a_grid_below_a_row_that_groups_its_columns():
    text = ",EMS,Fire\nCall,Ambulance,First Response\nFall,x,\nArrest,x,x\nBurn,x,x"
    document = imported(text, new_apparatus=True)
    assert responses(document)["Arrest"] == "1 Ambulance + 1 First Response"


@pytest.mark.parametrize(
    "files",
    [
        ["Code,Response\n10-D-1,HOT", "Dispatch Code,Response Plan\nHOT,(2) Engines"],
        ["Code,Response\nHOT,(2) Engines", "Code,Response\n10-D-1,HOT"],
        ["Code,Response\n10-D-1,HOT\n\nLegend\nResponse,Units\nHOT,(2) Engines"],
        ["Code,Response,,Dispatch code,Plan\n10-D-1,HOT,,HOT,(2) Engines"],
        ["Code,Dispatch code,Plan\n10-D-1,HOT,(2) Engines"],
        [
            workbook(
                Cover=[["Our matrix"], ["Use with care"]],
                Codes=[["Code", "Response"], ["10-D-1", "HOT"]],
                Key=[["Response", "Resources"], ["HOT", "2 Engine"]],
            )
        ],
    ],
    ids=range(6),
)
def test_a_legend_is_found_wherever_it_is_kept(files):
    result = read(*files)
    assert responses(result.document) == {"10-D-1": "HOT"}
    assert plan(result.document, "HOT") == ("2 Engine", [])
    assert {notice.kind for notice in result.notices} <= {"skipped_text"}


def test_a_response_is_never_guessed():
    result = read("Code,Response\n1-A-1,PD ONLY\n1-A-2,ALS (+Truck)\n1-A-3,No EMS response")
    matrix = Matrix(result.document)
    assert lookup(matrix, "1A1").status == "undefined"
    assert [unit.apparatus for unit in lookup(matrix, "1A2").units] == [
        "ambulance",
        "medic",
        "truck",
    ]
    assert lookup(matrix, "1A3").status == "no_dispatch"
    assert flagged(result, "undefined_dispatch_code") == ["PD ONLY"]


def test_headers_with_no_rows_do_not_empty_the_matrix():
    assert refused(read("Code,Response\n", base=build(TWO))) == [("file1", "row 1")]


def test_free_text_conditions_become_options_that_the_dispatcher_picks():
    text = "Code,Condition,Response\n1-A-2,child or infant,ALS\n,Adult,BLS\n,age unknown,ALS\n"
    document = imported(text + "2-A-1,adult,BLS\n2-A-1,Pregnant,ALS")
    (fact,) = document.facts
    assert fact.per_code and fact.choices == ("child or infant", "Adult", "age unknown", "Pregnant")
    answer = lookup(Matrix(document), "01A02")
    assert answer.status == "needs_answer"
    assert {option.when: option.dispatch_code for option in answer.options} == {
        "child or infant": "ALS",
        "Adult": "BLS",
        "age unknown": "ALS",
    }


def test_real_conditions_stay_conditions():
    base = build({}, facts=(Fact("awake", FactKind.YES_NO, "Awake?"),))
    text = "Code,When,Response\n1-A-1,Age is unknown,ALS\n1-A-2,AGE>45 and not awake,ALS\n"
    result = read(text + "1-A-3,awake,BLS", base=base)
    assert [row.when for row in result.document.rows] == [
        "age is unknown",
        "age > 45 and not awake",
        "awake",
    ]
    assert flagged(result, "new_fact") == ["file1!B3"]


def test_a_condition_gone_blank_is_a_conflict_in_a_draft_and_not_a_lost_row():
    result = read("Code,When,Response\n30D05,,ALS\n30D05,2 patients,CPR\n30D05,,CPR")
    assert len(result.document.rows) == 3
    assert flagged(result, "conflicting_rows") == ["30-D-5"]


def test_hundreds_of_rows_for_one_code_point_to_the_wrong_column():
    text = "Code,When,Response\n" + "".join(f"DELTA,Case {n},ALS\n" for n in range(201))
    assert refused(read(text)) == [("file1", "A2")]


def test_a_first_import_needs_no_base():
    document = from_nothing("Code,Response\n10-D-1,ALS")
    assert (responses(document), plan(document, "ALS")) == ({"10-D-1": "ALS"}, ("", []))
    assert read("Code,Response\n10-D-1,ALS", base=EMPTY).changes[0].direction == "added"


def test_a_legend_gives_care_and_rank_with_or_without_its_plans():
    legend = "Dispatch code,Plan,Level of care,Rank\nHIGH,The nearest doctor by road or air,als,1"
    first = from_nothing("Code,Response\n10-D-1,HIGH", legend)
    assert [(p.care, p.rank, p.in_words) for p in first.dispatch_codes] == [("als", 1, True)]
    ranked = imported("Dispatch code,Rank\nHIGH,2", base=first)
    assert ranked.dispatch_codes == (replace(first.dispatch_codes[0], rank=2),)


@pytest.mark.parametrize(
    ("cells", "cell"), [("doctor,1", "C2"), ("ALS,0", "D2"), ("ALS,1.5", "D2")]
)
def test_a_care_or_rank_that_is_none_is_refused(cells, cell):
    assert refused(read(f"Dispatch code,Plan,Level of care,Rank\nX,Medic,{cells}")) == [
        ("file1", cell)
    ]
