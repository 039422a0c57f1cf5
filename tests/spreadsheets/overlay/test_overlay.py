import pytest
from msgspec.structs import replace

from agencies.matrix.document import Fact, FactKind, Instruction, InstructionKind, Plan, Row
from tests.matrices import build, example, units
from tests.spreadsheets.files import (
    edited,
    exported,
    flagged,
    imported,
    plan,
    read,
    refused,
    responses,
)

AGE = (Fact("age", FactKind.NUMBER, "Age?"),)
BASE = build(
    [
        Row("10-D-1", dispatch_code="ALS", wording="Ours", aliases=("CP",), units=units("Truck")),
        Row("10-A-1", dispatch_code="BLS"),
        Row("10-A-1", "age > 45", "ALS"),
        Row("29-D-2K", dispatch_code="PD"),
        Row("Fall", units=units("Ambulance (cold) + Truck")),
    ],
    {"PD": Plan("PD", no_ems=True)},
    facts=AGE,
    edition="13",
)


def test_a_file_replaces_the_rows_and_leaves_other_parts_and_columns_alone():
    result = read("Code,Response\n10D01,CPR", base=BASE)
    assert result.document.rows == (replace(BASE.rows[0], dispatch_code="CPR"),)
    assert replace(result.document, rows=()) == replace(BASE, rows=())
    assert result.vanishing == list(BASE.rows[1:])


def test_merging_changes_only_the_rows_listed():
    result = read("Code,When,Response\n10-A-1,age > 45,CPR\n29-D-2k,,ALS", base=BASE, merge=True)
    assert responses(result.document) == responses(BASE) | {
        "10-A-1 [age > 45]": "CPR",
        "29-D-2K": "ALS",
    }
    assert result.vanishing == []


def test_an_empty_cell_in_a_column_that_is_there_clears_the_value():
    document = imported("Code,Wording\n10-D-1,\n10-A-1,Mild", base=BASE, merge=True)
    assert responses(document) == responses(BASE)
    assert [row.wording for row in document.rows] == ["", "Mild", "Mild", "", ""]


def test_a_file_without_conditions_leaves_them_alone():
    result = read("Code,Response\n10-A-1,CPR", base=BASE)
    assert responses(result.document) == {"10-A-1": "CPR", "10-A-1 [age > 45]": "ALS"}
    assert flagged(result, "kept_conditions")
    both = imported("Code,Response\n10-A-1,ALS\n10-A-1,BLS", base=BASE)
    assert both.rows == BASE.rows[1:3]


def test_a_dispatch_code_takes_the_place_of_a_rows_own_units():
    assert responses(imported("Code,Response\nFALL,ALS", base=BASE)) == {"Fall": "ALS"}


def test_a_grid_changes_counts_and_keeps_what_it_has_no_column_for():
    document = imported("Call,Ambulance,Engine\nFall,2,1", base=BASE)
    assert responses(document) == {"Fall": "2 Ambulance (cold) + 1 Truck + 1 Engine"}


def test_a_legend_replaces_the_plans_but_not_one_in_use_that_it_leaves_out():
    result = read("Dispatch code,Plan\nALS,Medic\nBLS,Ambulance", base=BASE)
    assert [one.name for one in result.document.dispatch_codes] == ["ALS", "BLS", "PD"]
    assert result.document.dispatch_codes[2].no_ems and flagged(result, "kept_plans")
    assert result.document.rows == BASE.rows


def test_a_remark_that_the_plan_has_in_fuller_words_is_not_added_again():
    def over(note):
        instructions = (Instruction(InstructionKind.NOTE, note),)
        base = build({}, {"X": Plan("X", units=units("Engine"), instructions=instructions)})
        return plan(imported("Dispatch code,Plan\nX,(1) Engine (stage)", base=base), "X")[1]

    assert over("Always stage first.") == ["Always stage first."]
    assert over("Do not stage.") == ["stage"]


def test_edits_on_every_sheet_of_our_workbook_arrive():
    def change(book):
        book["Apparatus"].append(["Rescue Boat", None, "Special"])
        book["Facts"].append(["In_Water", "Yes or no", "In the water?"])
        book["Plans"].append(["WET", "2 Rescue Boats", None, "notify: Coast guard", "4 min: Page"])
        book["Matrix"].append(["14D01", "in_water", "wet"])
        book["Rules"].append(["Wet", "14", None, "in_water", "Add 1 Engine (hot)\nwarn: Cold"])
        book["Matrix"].delete_cols(5)
        del book["Notes"]

    document = imported(edited(exported(BASE), change), base=BASE)
    assert responses(document) == responses(BASE) | {"14-D-1 [in_water]": "WET"}
    assert document.rows[0].wording == "Ours"
    wet = document.dispatch_codes[-1]
    assert plan(document, "WET") == ("2 Rescue Boat", ["Coast guard"])
    assert (wet.instructions[0].kind, wet.timers[0].after_seconds) == ("notify", 240)
    assert [(e.action, e.mode) for e in document.rules[0].effects] == [
        ("add", "hot"),
        ("warn", None),
    ]


def test_a_plan_deleted_from_our_workbook_is_gone():
    result = read(edited(exported(BASE), lambda book: book["Plans"].delete_rows(2)), base=BASE)
    assert flagged(result, "undefined_dispatch_code") == ["ALS"]


@pytest.mark.parametrize(
    ("sheet", "row", "cell"),
    [
        ("Apparatus", ["Boat", None, "floating"], "C7"),
        ("Apparatus", ["Boat", "my boat", "special"], "B7"),
        ("Apparatus", ["Boat", None, "special", None, 2.7], "E7"),
        ("Apparatus", ["Boat"], "A7"),
        ("Facts", ["size", "choice", "Size?"], "A3"),
        ("Facts", ["size", "number", "Size?", None, "perhaps"], "E3"),
        ("Rules", ["R", None, None, "age >"], "D2"),
        ("Rules", ["R", None, None, None, "dance"], "E2"),
        ("Rules", ["R", None, None, None, "add 1 Zeppelin"], "E2"),
        ("Plans", ["P", None, None, None, "soon"], "E6"),
        ("Matrix", ["1-A-1", None, "ALS", None, None, None, "no sign"], "G7"),
    ],
)
def test_a_bad_cell_in_our_workbook_is_named(sheet, row, cell):
    content = edited(exported(BASE), lambda book: book[sheet].append(row))
    assert refused(read(content, base=BASE)) == [(sheet, cell)]


def test_a_policy_as_printed_changes_nothing_over_its_own_revision():
    codes = (
        "EMD Protocol,EMD Nature Code,V 12 Dispatch Code\n29,29-D-2S,RIV (+RS)\n,29-Omega,PD ONLY"
    )
    plans = (
        "Dispatch Code,Response Plan\n"
        "CUT,(1) Engine + (1) Ambulance + (1) CT/P (+/- ST) + EMBC + RC (regional CT/P)\n"
        "STA,(1) Ambulance + ST + EMBC (upgrade to CT/P w/o available ST)\n"
    )
    assert imported(codes, plans, base=example("loudoun"), merge=True) == example("loudoun")
