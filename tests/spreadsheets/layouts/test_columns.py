"""Columns that say whether a row is in use, how it runs, how it ranks, and who else goes."""

import random

import pytest

from agencies.matrix.document import EMPTY, Care
from tests.matrices import build
from tests.spreadsheets.files import (
    exported,
    flagged,
    from_nothing,
    imported,
    plan,
    read,
    refused,
    responses,
    sent,
    table,
    workbook,
)


@pytest.mark.parametrize(
    ("header", "on", "off"),
    [
        ("Active", "Yes", "No"), ("Active?", "TRUE", "FALSE"), ("Code_Aktiv", "1", "0"),
        ("Status", "Active", "Retired"), ("Status", "", "Inactive"), ("Retired", "", "X"),
        ("Inactive", "No", "Yes"), ("Retired", "", "2024-03-01"),
        ("Notes", "Fine", "Retired in v13"),
        ("Status", "A", "I"), ("Active flag", "Y", "N"), ("Notes", "", "INACTIVE - see 26-A-3"),
        ("Code status", "Current", "Obsolete (see 26-A-1)"),
    ],
)  # fmt: skip
def test_an_inactive_row_is_left_out_and_listed(header, on, off):
    result = read(table(f"Code|{header}|Response", f"26-A-1|{on}|BLS", f"26-A-2|{off}|#REF!"))
    assert responses(result.document) == {"26-A-1": "BLS"}
    assert [(n.kind, n.subject) for n in result.notices] == [("inactive_row", "file1!B3")]


@pytest.mark.parametrize("row", ["26-A-2 (retired)|BLS", "26-A-2|RETIRED", "Fall - inactive|BLS"])
def test_the_word_may_stand_after_the_code_or_in_place_of_the_response(row):
    assert responses(imported(table("Code|Response", "26-A-1|BLS", row))) == {"26-A-1": "BLS"}


def test_an_inactive_row_still_names_the_protocol_of_those_below():
    rows = ("Protocol|Level|Active|Response", "9|Echo|Yes|CPR", "10|Delta|No|ALS", "|Alpha|Yes|BLS")
    assert responses(imported(table(*rows))) == {"9-E": "CPR", "10-A": "BLS"}


def test_inactive_rows_leave_grids_and_legends_too():
    grid = table("Protocol|Active|Delta|Alpha", "9|No|CPR|BLS", "10|Yes|ALS|BLS")
    legend = table(
        "Dispatch code|Plan|Active", "ALS|Medic|Yes", "OLD|Truck|No", "BLS|Ambulance|Yes"
    )
    document = imported(grid, legend)
    assert responses(document) == {"10-D": "ALS", "10-A": "BLS"}
    assert [one.name for one in document.dispatch_codes] == ["ALS", "BLS"]
    counts = table("Call type|Active|Ambulance|Engine", "Fall|X|1|", "Bite|No|1|1")
    assert responses(imported(counts)) == {"Fall": "1 Ambulance"}


def test_a_doubtful_standing_is_never_guessed_in_silence():
    rows = ("Code|Active|Response", "26-A-1|Yes|BLS")
    assert flagged(read(table(*rows, "26-A-2|Pending|BLS")), "unmarked_row") == ["file1!B3"]
    assert flagged(read(table(*rows, "26-A-2||BLS")), "unmarked_row") == ["file1!B3"]
    other = read(table("Code|Status|Response", "26-A-1|Stable|BLS"))
    assert [column.header for column in other.readings[0].ignored] == ["Status"]


@pytest.mark.parametrize(
    ("header", "hot", "cold"),
    [("Mode", "HOT.", "ｃｏｌｄ"), ("Response mode", "Emergent", "Non-emergent"),
     ("Lights and siren", "Yes", "No"), ("Hot/Cold", "Code 3", "Cold (Code 2)")],
)  # fmt: skip
def test_rows_that_share_a_dispatch_code_each_run_in_their_own_mode(header, hot, cold):
    rows = (f"26-C-1|BLS|{hot}", f"26-A-1|BLS|{cold}", "26-A-2|BLS|", f"26-D-1|1 Medic|{hot}")
    document = imported(table(f"Code|Response|{header}", *rows))
    assert [sent(document, code) for code in ("26-C-1", "26-A-1", "26-A-2", "26-D-1")] == [
        [("Ambulance", "hot")], [("Ambulance", "cold")], [("Ambulance", None)], [("Medic", "hot")],
    ]  # fmt: skip


def test_a_call_runs_in_the_mode_of_the_row_that_answers_it():
    order = ["{p}-{l}-1W", "{p}-{l}-1", "{p}-{l}-W", "{p}-{l}", "{p}", "{name}", "*"]
    calls = [{"p": p, "l": n[0], "name": n} for p in (9, 11) for n in ("DELTA", "ALPHA")]
    every = sorted({form.format(**call) for form in order for call in calls})
    for seed in range(40):
        chance = random.Random(seed)
        modes = {code: chance.choice(["hot", "cold", ""]) for code in chance.sample(every, 12)}
        rows = (f"{code}|BLS|{mode}" for code, mode in modes.items())
        document = imported(table("Code|Response|Mode", *rows))
        for call in calls:
            for forms in (order, [order[1], *order[3:]]):
                listed = [modes[code] for form in forms if (code := form.format(**call)) in modes]
                for mode in listed[:1]:
                    answer = sent(document, forms[0].format(**call))
                    assert answer == [("Ambulance", mode or None)], (seed, call)


@pytest.mark.parametrize(("young", "old"), [("hot", "cold"), ("", "hot"), ("hot", "")])
def test_each_case_of_a_code_has_its_own_mode(young, old):
    rows = ("Code|Condition|Response|Mode", f"10-A-1|age < 5|BLS|{young}", f"10-A-1||BLS|{old}")
    document = imported(table(*rows))
    modes = [sent(document, "10-A-1", age=age)[0][1] for age in ("3", "40")]
    assert modes == [young or None, old or None]


def test_a_later_import_changes_the_modes_that_it_lists_and_keeps_the_others():
    first = imported(table("Code|Response|Mode", "26-A-1|BLS|hot", "26-A-2|BLS|hot"))
    second = imported(table("Code|Response|Mode", "26-A-2|BLS|cold"), base=first, merge=True)
    assert [sent(second, code)[0][1] for code in ("26-A-1", "26-A-2")] == ["hot", "cold"]
    assert from_nothing(exported(second)) == second
    assert imported(table("Code|Response|Mode", "26-A-1|BLS|"), base=second).rules == ()


def test_a_mode_that_is_unclear_is_refused_or_flagged():
    rows = ("Code|Response|Mode", "9-E-1|CPR|Code 3", "9-E-2|CPR|Code 3")
    assert flagged(read(table(*rows)), "numbered_mode") == ["file1!C2"]
    result = read(table(*rows, "26-A-1|BLS|Code 2"))
    assert flagged(result, "unclear_mode") == ["file1!C4"]
    assert (sent(result.document, "26-A-1"), result.document.rows[-1].labels) == (
        [("Ambulance", None)],
        {"Mode": "Code 2"},
    )
    assert refused(read(table(*rows, "9-E-1|CPR|Cold"))) == [("file1", "A4")]


def test_one_mode_among_unclear_ones_does_not_get_the_column_ignored():
    rows = ("Code|Response|Mode", "9-E-1|CPR|Hot", "9-A-1|BLS|Warm", "9-A-2|BLS|Warm")
    assert flagged(read(table(*rows)), "unclear_mode") == ["file1!C3", "file1!C4"]


def test_a_legend_and_a_grid_give_modes_too():
    legend = table("Dispatch code|Plan|Mode", "ALS|Medic + Engine (cold)|Hot")
    assert plan(imported(legend), "ALS")[0] == "1 Medic (hot) + 1 Engine (cold)"
    grid = table("Level|Ambulance|Engine", "Bravo|COLD|HOT")
    assert responses(imported(grid)) == {"BRAVO": "1 Ambulance (cold) + 1 Engine (hot)"}


def test_optional_units_and_first_responders_join_the_response():
    rows = (
        "Code|Response|Optional units|First responders",
        "9-E-1|ALS|Truck|Engine",
        "9-D-1|ALS||Yes",
        "9-A-1|BLS|-|No",
    )
    assert responses(imported(table(*rows), new_apparatus=True)) == {
        "9-E-1": "ALS + 1 Engine + 1 Truck (optional)",
        "9-D-1": "ALS + 1 First responder",
        "9-A-1": "BLS",
    }
    legend = table(
        "Dispatch code|Units|Optional units|First responder", "ALS|Medic|2 Trucks|Engine"
    )
    assert plan(imported(legend), "ALS")[0] == "1 Medic + 1 Engine + 2 Truck (optional)"


def test_in_a_grid_first_responders_are_a_column_like_any_other():
    grid = table("Call type|Ambulance|First responder", "Fall|1|1")
    assert responses(from_nothing(grid, new_apparatus=True)) == {
        "Fall": "1 Ambulance + 1 First responder"
    }


def test_a_list_ranks_its_dispatch_codes_if_its_rows_agree():
    rows = (
        "Code|Response|Level of care|Rank",
        "9-E-1|HIGH|ALS|1",
        "9-E-2|HIGH|ALS|1",
        "9-A-1|LOW|BLS|2",
    )
    ranked = [(p.name, p.care, p.rank) for p in from_nothing(table(*rows)).dispatch_codes]
    assert ranked == [("HIGH", Care.ALS, 1), ("LOW", Care.BLS, 2)]
    result = read(table(*rows, "9-A-2|LOW|BLS|3"), base=EMPTY)
    assert [(p.care, p.rank) for p in result.document.dispatch_codes] == [
        (Care.ALS, None),
        (Care.BLS, None),
    ]
    assert flagged(result, "unused_text") == ["file1!D5"]
    legend = table("Dispatch code|Plan|Rank", "HIGH|Medic|5")
    assert refused(read(table(*rows), legend, base=build({}))) == [("file2", "A2")]


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        (("Code|Description|Response", "26-A-1|Sick (retired)|BLS"), "B2"),
        (("Code|Response", "26-A-1|BLS", "RETIRED CODES|", "26-A-2|BLS"), "A3"),
        (("Code|Response", "26-A-1|ALS (retired)"), "B2"),
    ],
)
def test_the_word_anywhere_else_is_flagged(rows, cell):
    assert flagged(read(table(*rows)), "maybe_retired") == [f"file1!{cell}"]


def test_a_sheet_named_so_is_flagged():
    result = read(workbook(Retired=[["Code", "Response"], ["26-A-2", "BLS"]]))
    assert flagged(result, "maybe_retired") == ["Retired"]


def test_a_patient_may_be_disabled_or_expired():
    rows = ("Call type|Response|Category", "Lift assist (disabled)|BLS|", "DOA|BLS|Expired")
    assert len(imported(table(*rows)).rows) == 2


def test_a_unit_with_a_mode_of_its_own_keeps_it_under_a_rows_mode():
    rows = ("Code|Response|Mode|First responders", "DELTA|BLS|Hot|", "10-D-1|BLS|Hot|Engine (cold)")
    document = imported(table(*rows))
    assert sent(document, "10-D-1") == [("Ambulance", "hot"), ("Engine", "cold")]


def test_a_grid_of_levels_takes_a_mode_and_first_responders_too():
    document = imported(table("Protocol|Alpha|Delta|First responders|Mode", "10|BLS|BLS|Engine|H"))
    assert sent(document, "10-D-1") == [("Ambulance", "hot"), ("Engine", "hot")]


@pytest.mark.parametrize(
    ("rows", "cells"),
    [
        (("Call type|Ambulance|Engine|Optional units", "Fall|1|X|Truck"), ["D1"]),
        (("Code|Response|Do not send", "9-E-1|ALS|Engine"), ["C1"]),
        (("Code|Response|Mode|FR mode", "9-E-1|ALS|Hot|Cold"), ["D1"]),
        (("Code|Ambulance|Mode|Engine|Mode", "9-E-1|1|Hot|1|Cold"), ["C1", "E1"]),
        (("Code|Units|Qty", "9-E-1|1 Medic|2"), ["C1"]),
        (("Code|Response|End date", "9-E-1|ALS|2020-01-01"), ["C1"]),
        (("Protocol|Alpha|Delta|All others|Notes", "9|BLS|ALS|BLS|x"), ["D1"]),
    ],
)
def test_an_ignored_column_that_may_change_a_response_is_flagged(rows, cells):
    result = read(table(*rows))
    assert result.problems == [] and flagged(result, "unread_column") == [
        f"file1!{c}" for c in cells
    ]


@pytest.mark.parametrize(
    ("rows", "response"),
    [
        (("Code|Unit 1|Unit 2|Unit 3", "9-E-1|Medic|Engine|Truck"), "1 Medic + 1 Engine + 1 Truck"),
        (("Code|Response|Also send", "9-E-1|ALS|Engine"), "ALS + 1 Engine"),
        (("Code|Response", "9-E-1|ALS, Engine"), "ALS + 1 Engine"),
        (("Code|Response", "9-E-1|Engine & CPR"), "CPR + 1 Engine"),
        (("Code|Response", "9-E-1|ALS, BLS"), "ALS, BLS"),
        (("Code|Units|Response type", "9-E-1|1 Medic|Emergent"), "1 Medic (hot: Emergent)"),
        (
            ("Code|Medic|Engine (optional)", "9-E-1|Yes (hot)|X"),
            "1 Medic (hot) + 1 Engine (optional)",
        ),
    ],
)
def test_a_response_is_all_that_its_row_says(rows, response):
    assert responses(imported(table(*rows), new_apparatus=True)) == {"9-E-1": response}
