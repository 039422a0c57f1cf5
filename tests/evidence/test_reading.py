import msgspec
import pytest

from agencies.evidence.totals import Rate
from agencies.matrix.document import Fact, FactKind
from agencies.refusal import Refusal
from agencies.spreadsheets.export.writing import Page, write_workbook
from tests.evidence.calls import by, read
from tests.matrices import build

FACTS = (Fact("age", FactKind.NUMBER, "Age?"), Fact("on_highway", FactKind.YES_NO, "Highway?"))
MATRIX = build({"10-D-2": "ALS", "17-A-1": "BLS", "Chest Pain": "ALS"}, facts=FACTS)
WANTED = {"10-D-2": 2, "17-A-1": 1}
SAME_CALLS = {
    "plain": "Code\n10D2\n10-D-02\n17a1\n",
    "no header": "10D2\n10D2\n17A1",
    "unknown header": "No.,Xyz\n1,10D2\n2,10D2\n3,17A1\n",
    "title and blanks": "Calls\nCode\n\nId;MPDS Code\n1;10D2\n;\n2;10D2 CHEST PAIN\n \n3;17A1\n",
    "repeated header and total": "Id,Code\n1,10D2\n2,10D2\nId,Code\n3,17A1\nTotal,\n",
    "footers": "Id,Code\n1,10D2\n2,10D2\n3,17A1\nTotal: 3\n(3 rows affected)\n",
    "fenced": "```csv\nId,Code\n1,10D2\n2,10D2\n3,17A1\n```\n",
    "measures under the header": "Code,Age\n,(years)\n10D2,1\n10D2,2\n17A1,3\n",
    "a rule under the header": "Id,Code\n--,----\n1,10D2\n2,10D2\n3,17A1\n",
    "counts": "Determinant,Calls\n10D2,2\n17A1,1.0\n9E1,0\nTotal,3\n",
    "counts as Excel shows them": "Code,Count\n10D2,2.00E+00\n17A1,１\n",
    "a word column beside it": "Type,Dispatch Code\nMedical,10D2\nMedical,10D2\nMedical,17A1\n",
    "short rows": "Code,Date\n10D2\n10D2,2025-01-01\n17A1\n",
    "utf-16": "Code\tNote\r\n10D2\té\r\n10D2\t\r\n17A1\t\r\n".encode("utf-16"),
    "workbook": write_workbook(
        [
            Page("Cover", ["About"], [["Exported by the CAD"]]),
            Page("January", ["Code", "Count"], [["10D2", 2]]),
            Page("February", ["Id", "Code"], [[1, "17A1"]]),
        ]
    ),
}


@pytest.mark.parametrize("form", SAME_CALLS)
def test_a_file_as_people_save_it_gives_the_same_calls(form):
    assert by(read(SAME_CALLS[form], MATRIX)) == WANTED


def test_totals_are_by_code_facts_and_month():
    calls = read(
        "Date,Code,Patient age,on highway,Time-critical intervention (Y/N),Outcome\n"
        "2025-01-05 10:00,10D2,70,Y,yes,no\n"
        "2025-01-31 23:59,10d02,70.0,true,no,yes\n"
        "2025-01-06 09:00,10D2,70,x,yes,yes\n"
        "2025-01-07 09:00,10D2,70,1,n/a,no\n"
        "2025-02-01 00:00,10D2,,no,no,\n",
        MATRIX,
    )
    assert [msgspec.structs.astuple(total) for total in calls.totals] == [
        ("10-D-2", (("age", "70"), ("on_highway", "yes")), "2025-01", 4, Rate(2, 3), Rate(2, 4), 3),
        ("10-D-2", (("on_highway", "no"),), "2025-02", 1, Rate(0, 1), Rate(0, 0), 0),
    ]


def test_calls_are_not_lost_between_batches():
    rows = [f"2025-{n % 12 + 1:02}-20,{'10D2' if n % 4 else ''},{n}" for n in range(1200)]
    for order in (rows, sorted(rows)):
        calls = read("Date,Code,Id\n" + "\n".join(order), MATRIX)
        assert by(calls) == {"10-D-2": 900, "(no code)": 300}
        assert set(by(calls, "month").values()) == {100}


@pytest.mark.parametrize(
    "date",
    [
        "2025-03-04",
        "2025-03-04T10:00:00Z",
        "20250304",
        "20250304143000",
        "2025/3/4 9:05",
        "4-Mar-25",
        '"March 4, 2025"',
        "45720.5",
        "2025-03",
        "Mar 2025",
        " 2025-03-04",
    ],
)
def test_usual_dates_give_their_month(date):
    assert by(read(f"Code,Date\n10D2,{date}\n", MATRIX), "month") == {"2025-03": 1}


def test_the_order_of_month_and_day_comes_from_the_file_or_is_not_guessed():
    def months(*dates, **options):
        calls = read("Code,Date\n" + "\n".join(f"10D2,{date}" for date in dates), MATRIX, **options)
        return by(calls, "month"), " ".join(calls.notices)

    assert months("1/2/2025 13:04", "1/13/2025") == ({"2025-01": 2}, "")
    assert months("01.02.2025", "13.02.2025") == ({"2025-02": 2}, "")
    assert months("1/2/2025", date_order="dmy") == ({"2025-02": 1}, "")
    counts, notice = months("1/2/2025")
    assert (counts, "month first or day first: 1" in notice) == ({"": 1}, True)
    counts, notice = months("1/13/2025", "13/1/2025")
    assert (counts, "calls.csv!B3" in notice) == ({"2025-01": 1, "": 1}, True)


def test_a_cell_that_cannot_be_read_is_reported_and_its_call_still_counts():
    calls = read("Code,Age,Outcome\n10D2,40,no\n10D2,old,no\n10D2,old,perhaps\n", MATRIX)
    assert calls.count == 3
    age, outcome = sorted(calls.notices, reverse=True)
    assert "for 2 of the calls, first at calls.csv!B3" in age
    assert "for 1 of the calls, first at calls.csv!C4" in outcome


def test_a_column_that_marks_only_the_yeses():
    calls = read("Code,Intervention\n10D2,X\n10D2,\n10D2,\n", MATRIX)
    assert calls.totals[0].intervention == Rate(1, 3)
    assert "read as no" in calls.notices[0]


def test_nothing_about_a_person_is_kept():
    calls = read(
        "Code,Address,Caller,Narrative\n"
        "10D2 AT 12 ELM STREET,12 Elm Street,Caller One,Fell by the stairs\n"
        + "12 ELM STREET,,,\n" * 6
        + "Caller Two,,,\nSurname,,,\nCHESTPAIN,,,\n"
        + "Toe pain,,,\n" * 5,
        MATRIX,
    )
    assert by(calls) == {"10-D-2": 1, "(other text, not kept)": 8, "CHESTPAIN": 1, "Toe pain": 5}
    kept = msgspec.json.encode(calls).decode().lower()
    assert not any(
        word in kept for word in ("elm", "caller one", "caller two", "stairs", "surname")
    )


def test_columns_can_be_named():
    columns = {"code": "Zweiter", "count": "Wie oft", "fact.age": "Alter"}
    (total,) = read("Code,Zweiter,Wie oft,Alter\n10D2,17A1,3,8\n", MATRIX, columns=columns).totals
    assert (total.code, total.calls, total.facts) == ("17-A-1", 3, (("age", "8"),))


@pytest.mark.parametrize(
    ("content", "columns", "cause"),
    [
        ("", {}, "empty"),
        ("Code\n", {}, "no calls"),
        ("A,B\n1,2\n", {}, "No column of codes"),
        ("A,B\n10D2,17A1\n", {}, "No column of codes"),
        ("Code\n10D2\n", {"date": "When"}, "no column “When”"),
        ("Code\n10D2\n", {"fact.agee": "Code"}, "not a column's role"),
        ("Code,Count\n10D2,1\n10D2,2.7\n", {}, "B3: This is not a whole number"),
        ("Code,Count\n10D2,-1\n", {}, "B2: This is not a whole number"),
        ("Code,Count,Outcome\n10D2,50,1\n17A1,50,4\n", {}, "C3: This column takes yes or no"),
        ("%PDF-1.7", {}, "PDF"),
    ],
)
def test_a_file_that_cannot_be_read_says_why(content, columns, cause):
    with pytest.raises(Refusal, match=cause):
        read(content, MATRIX, columns=columns)


def test_a_date_is_found_under_a_cads_own_header_but_not_a_date_of_birth():
    calls = read("Code,Birth Date,Updated,Response_Date\n10D2,1950-01-01,x,2025-03-04\n", MATRIX)
    assert by(calls, "month") == {"2025-03": 1}
    assert "Columns ignored: Birth Date, Updated." in calls.reading[0]


def test_a_guessed_encoding_is_reported_where_it_may_have_garbled_a_call_type():
    content = "Code\n10D2\nBól głowy\n".encode("cp1250")
    assert "read as windows-1252" in read(content, MATRIX).notices[0]
    assert "Ból głowy" in by(read(content, MATRIX, encoding="cp1250", private=False))
