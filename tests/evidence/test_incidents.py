import random
from collections import Counter
from datetime import datetime, timedelta

import msgspec
import pytest

from agencies.evidence import sent as reasons
from agencies.evidence.totals import Rate
from agencies.matrix.document import Apparatus, Care, Category, Fact, FactKind
from agencies.refusal import Refusal
from tests.evidence.calls import by, read
from tests.matrices import APPARATUS, build
from tests.spreadsheets.files import workbook

MATRIX = build(
    {"Fall": "PAIR", "10-D-2": "ALS", "17-A-1": "BLS", "9-E-1": "TWO"},
    {"PAIR": "Engine + Medic", "TWO": "2 Engine"},
    facts=(Fact("age", FactKind.NUMBER, "Age?"),),
)


def calls_of(header, rows, matrix=MATRIX, **options):
    return read("\n".join([header, *rows.split("|")]), matrix, **options)


def said(calls):
    return " ".join(calls.reading + calls.notices)


def compared(calls):
    sent = calls.sent
    return sent.agreed, [item.sent for item in sent.disagreements], sent.not_compared


def test_a_row_for_each_unit_counts_each_call_once_and_guesses_no_type():
    header = "Call Number,Unit ID,Call Type,Call Date"
    rows = "7001,E1,Fall,2026-01-05|7002,E2,Fall,2026-01-06|7001,M1,Fall,2026-01-05"
    rows += "|7002,M2,Fall,2026-01-06"
    calls = calls_of(header, rows, private=False)
    assert (calls.count, compared(calls)) == (2, (0, [], {reasons.UNREADABLE: 2}))
    assert "4 rows are 2 calls" in said(calls)
    assert "no known apparatus type: 4 (E, M)" in said(calls)
    assert b"7001" not in msgspec.json.encode(calls)
    lettered = [msgspec.structs.replace(a, aliases=(a.name[0],)) for a in APPARATUS[2:4]]
    matrix = msgspec.structs.replace(MATRIX, apparatus=(*APPARATUS[:2], *lettered))
    calls = calls_of(header, rows, matrix)
    assert compared(calls) == (2, [], {})
    assert "E as Engine, M as Medic" in said(calls)


@pytest.mark.parametrize(
    ("columns", "rows", "result", "notice"),
    [
        ("Unit Type", "ENGINE|medic", (1, [], {}), ""),
        ("Unit", "Engine 4|Medic-12", (1, [], {}), ""),
        ("Sent", "Engine|Medic", (1, [], {}), ""),
        ("Sent", "PAIR|PAIR|", (1, [], {}), ""),
        ("Sent", "Engine + Medic|Medic + Engine", (1, [], {}), ""),
        ("Sent", "PAIR|ALS", (0, [], {reasons.UNCLEAR: 1}), ""),
        ("Sent", "Engine|X9", (0, [], {reasons.UNREADABLE: 1}), "calls.csv!D3"),
        ("Sent,Unit Type", "X,Engine|Y,Medic", (1, [], {}), ""),
        ("Sent,Unit Type", "Engine,Engine|Engine,Medic", (1, [], {}), ""),
        ("Sent,Unit ID", "Engine,4|Engine,4|Medic,5", (1, [], {}), "more than once: 1"),
        ("Unit ID,Unit Type", "4,Engine|5,Medic|4,|,", (1, [], {}), "more than once: 1"),
        ("Unit ID,Unit Type", "4,Engine|5,Engine", (0, ["2 Engine"], {}), ""),
        ("Unit ID,Unit Type", "4,Engine|4,Medic", (0, [], {reasons.UNCLEAR: 1}), "more than once"),
        ("Unit Type", "Engine|Engine", (0, ["2 Engine"], {}), "no unit ID: 1"),
        (
            "Unit,Unit Type",
            "Engine 1,Engine|Medic 2,Boat",
            (0, [], {reasons.UNREADABLE: 1}),
            "no k",
        ),
    ],
)
def test_a_calls_units_are_what_it_was_sent(columns, rows, result, notice):
    rows = "|".join(f"1,Fall,2025-01-01,{row}" for row in rows.split("|"))
    calls = calls_of(f"Incident,Code,Date,{columns}", rows)
    assert (calls.count, compared(calls)) == (1, result)
    assert notice in " ".join(calls.notices)
    assert bool(calls.notices) == bool(notice)


def test_a_name_of_both_a_dispatch_code_and_a_unit_is_not_guessed():
    both = Apparatus("als", "ALS", Category.ALS, Care.ALS)
    matrix = build({"10-D-2": "ALS"}, apparatus=(*APPARATUS, both))
    calls = calls_of("Incident,Code,Sent", "1,10D2,ALS|1,10D2,ALS", matrix)
    assert compared(calls) == (0, [], {reasons.UNCLEAR: 1})


@pytest.mark.parametrize(
    ("dates", "months", "notice"),
    [
        ("2025-03-04 10:00|2025-03-04 10:20", {"2025-03": 1}, ""),
        ("2025-04-01 00:03|2025-03-31 23:58", {"2025-03": 1}, "past midnight"),
        ("3/31/2025 11:58 PM|4/1/2025 12:03 AM", {"2025-03": 1}, "past midnight"),
        ("01/02/2025 23:58|02/02/2025 00:03", {"": 1}, "past midnight"),
        ("2025-03-04 01:00|2025-03-04 20:00", {"2025-03": 1}, "6 hours apart"),
        ("2025-03-04 10:00|2025-03-05 09:00", {"2025-03": 2}, "day: 1, first at calls.csv!A3"),
        ("2025-03-04|2025-03-05", {"2025-03": 2}, "another day"),
        ("2024-03-04|2025-03-04|2024-03-04", {"2024-03": 1, "2025-03": 1}, "another day"),
        ("2024-03|2025-03|2025-03", {"2024-03": 1, "2025-03": 1}, "another day"),
        ("|2025-03-04|soon", {"2025-03": 1}, ""),
        ("soon|", {"": 1}, "could not be read for 1 of the calls, first at calls.csv!C2"),
    ],
)  # fmt: skip
def test_rows_with_one_number_are_one_call_only_if_they_are_close_in_time(dates, months, notice):
    calls = calls_of("Incident,Code,Date", "|".join(f"5,10D2,{d}" for d in dates.split("|")))
    assert by(calls, "month") == months
    assert notice in " ".join(calls.notices)
    assert bool(calls.notices) == bool(notice)


def test_rows_that_disagree_give_the_earliest_code_any_yes_and_no_fact():
    calls = calls_of(
        "Incident,Code,Date,Unit Type,Age,Intervention,Outcome",
        "1,10D2,2025-03-04 10:00:40,Medic,70,yes,|1,17A1,2025-03-04 10:00:05,Ambulance,8,no,no"
        "|2,,2025-03-04,Ambulance,,no,|2,10D2,2025-03-04,Medic,30,,",
    )
    assert [msgspec.structs.astuple(total) for total in calls.totals] == [
        ("10-D-2", (("age", "30"),), "2025-03", 1, Rate(0, 1), Rate(0, 0), 0),
        ("17-A-1", (), "2025-03", 1, Rate(1, 1), Rate(0, 1), 1),
    ]
    assert compared(calls) == (1, [], {reasons.UNCLEAR: 1})
    for notice in (
        "in code: 1, first at calls.csv!B2",
        "in age: 1",
        "a no for the intervention: 1",
    ):
        assert notice in said(calls)


@pytest.mark.parametrize("cell", ["", " ", "NULL", "0", "000-00", "2.6E+11", "#REF!", "####"])
def test_rows_with_no_usable_number_are_never_joined(cell):
    rows = (
        f"11,Fall,Engine|11,Fall,Medic|12,Fall,Medic|13,Fall,|{cell},Fall,Medic|{cell},Fall,Engine"
    )
    calls = calls_of("Incident,Code,Unit Type", rows)
    assert calls.count == 5
    assert compared(calls) == (1, ["1 Medic"], {reasons.UNCLEAR: 2, reasons.NOT_RECORDED: 1})
    assert "no usable incident number: 2, first at calls.csv!A6" in said(calls)


def test_a_number_is_the_same_however_it_is_padded():
    rows = (
        '1001,Fall|001001,Fall| 1001.0 ,Fall|"1,001",Fall|f-7,Fall|F-7 ,Fall|26E001,Fall|26E01,Fall'
    )
    assert calls_of("Incident #,Code", rows).count == 4


def test_a_call_may_lie_on_two_sheets_with_different_columns():
    content = workbook(
        Fire=[["Incident", "Code", "Unit Type"], [1, "Fall", "Engine"], [2, "17A1", "Ambulance"]],
        EMS=[["Unit Type", "Outcome", "Code", "Inc No"], ["Medic", "yes", "Fall", "0001"]],
    )
    calls = read(content, MATRIX)
    assert (by(calls), compared(calls)) == ({"17-A-1": 1, "Fall": 1}, (2, [], {}))
    assert calls.totals[1].outcome == Rate(1, 1)


def test_one_row_for_each_call_reads_as_it_would_without_the_column():
    header = "Incident,Code,Date,Unit,Sent,Age,Outcome,Count"
    rows = (
        "1,10D2,1/2/2025 10:00,Medic 1,ALS,70,x,1|2,10D2,1/13/2025,Medic 1,BLS,old,,1"
        "|3,,soon,Medic 2,M2,,,1|4,17A1,,Engine 1,,5,,3|Total,,,,,,,6"
    )
    calls, plain = (calls_of(header, rows, columns=c) for c in ({}, {"incident": "-", "unit": "-"}))
    assert (calls.totals, calls.sent, calls.count) == (plain.totals, plain.sent, 6)
    assert set(calls.notices) >= set(plain.notices)
    assert calls_of("Incident,Code,Unit", "1,10D2,Medic 1|2,10D2,Medic 1").sent is None


def test_a_copied_row_does_not_make_each_calls_first_unit_its_whole_response():
    calls = calls_of("Incident,Code,Unit", "1,10D2,Medic 1|2,10D2,Medic 1|1,10D2,Medic 1")
    assert (calls.count, calls.sent, "3 rows are 2 calls" in said(calls)) == (2, None, True)


@pytest.mark.parametrize("cell", ["Medical", "10D2", "2 car crash", "2025-03-04", "10:15"])
def test_a_column_that_only_sounds_like_incident_numbers_joins_nothing(cell):
    assert calls_of("Code,Incident", f"10D2,{cell}|10D2,{cell}").count == 2


def test_units_with_no_incident_column_are_pointed_out():
    rows = "A,10D2,M1|A,10D2,A1"
    assert "each row counts as a call" in said(calls_of("Ref,Code,Unit", rows))
    assert calls_of("Ref,Code,Unit", rows, columns={"incident": "Ref"}).count == 1
    with pytest.raises(Refusal, match="no column of incident numbers"):
        calls_of("Ref,Code,Unit", rows, columns={"unit": "Unit"})


def test_a_rare_word_among_the_units_is_not_kept():
    calls = calls_of("Incident,Code,Unit", "1,Fall,SURNAME" + "|1,Fall,Boat 1|2,Fall,Boat 2" * 3)
    assert "SURNAME" not in said(calls)


@pytest.mark.parametrize("seed", range(5))
def test_calls_split_into_shuffled_units_read_as_the_calls_themselves(seed):
    chance, whole, split = random.Random(seed), [], []
    for n in range(400):
        # Numbers start again each year, and some calls run into the next day or month.
        start = datetime(2024 + n % 2, 5, 30) + timedelta(minutes=chance.randrange(5000))
        code = chance.choice(["Fall", "10D2", "17A1", "9E1", "99A1"])
        types = chance.choices(["Engine", "Medic", "Ambulance"], k=chance.randint(1, 3))
        age, flags = chance.choice(["", "4", "70"]), [chance.choice("yn") for _ in types]
        whole.append(f"{code},{start},{' + '.join(sorted(types))},{age},{max(flags)}")
        for place, (kind, flag) in enumerate(zip(types, flags, strict=True)):
            moment = start + timedelta(minutes=40 * place)
            row = f"{n // 2 + 1},{code},{moment:%m/%d/%Y %I:%M:%S %p},U{place},{kind}"
            split += [f"{row},{age if place == 0 else ''},{flag}"] * chance.choice([1, 1, 2])
    chance.shuffle(split)
    documents, starts = (MATRIX, build({"Fall": "BLS"})), ("2020-01-01", "2025-05-31T12:00")
    one, other = (
        read("\n".join(rows), *documents, starts=starts)
        for rows in (
            ["Code,Date,Sent,Age,Outcome", *whole],
            ["Incident,Code,Date,Unit,Unit Type,Age,Outcome", *split],
        )
    )
    assert (other.count, other.totals, other.sent) == (400, one.totals, one.sent)
    assert by(other, "month") == Counter(row.split(",")[1][:7] for row in whole)
