"""A workbook or a document gives what a CSV of the same calls does."""

import io
from datetime import datetime

import docx
import pytest
import xlsxwriter
import xlwt

from agencies.matrix.document import Fact, FactKind
from agencies.refusal import Refusal
from tests.evidence.calls import by, read
from tests.matrices import build
from tests.spreadsheets.files import workbook

FACTS = (Fact("kg", FactKind.NUMBER, "Weight?"),)
OLD, NEW = (build({"10-D-2": plan, "17-A-1": "BLS"}, facts=FACTS) for plan in ("ALS", "BLS"))
CSV = """Incident,Code,Received,Unit Type,kg,Outcome
0007,10D2,2025-06-15 00:00,Medic,1.25,yes
0007,10D2,2025-06-15 00:00,Ambulance,1.25,no
0008,10D2,2025-06-15 20:00,Medic,1234.567,no
0008,10D2,2025-06-15 20:01,Ambulance,,no
0009,17A1,2025-07-01 08:00,Ambulance,2.125,yes
"""
HEADER = CSV.split("\n")[0].split(",")
FORMATS = ["0000", "General", "d/m/yy h:mm AM/PM", "@", '#,##0.0 "kg"', '"Yes";;"No"']
ROWS = [
    [7, "10D2", datetime(2025, 6, 15), "Medic", 1.25, 1],
    [None, None, None, "Ambulance", None, 0],
    [8, "10D2", datetime(2025, 6, 15, 20), "Medic", 1234.567, 0],
    [None, None, datetime(2025, 6, 15, 20, 1), "Ambulance", None, 0],
    [9, "17A1", datetime(2025, 7, 1, 8), "Ambulance", 2.125, 1],
]
# The row and column of each cell that is merged with the one below it.
MERGED = {(1, 0), (1, 1), (1, 2), (1, 4), (3, 0), (3, 1)}
CELLS = [
    (r, c, v) for r, row in enumerate([HEADER, *ROWS]) for c, v in enumerate(row) if v is not None
]


def xlsx():
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for row, column, value in CELLS:
            style = book.add_format({"num_format": FORMATS[column]})
            if (row, column) in MERGED:
                sheet.merge_range(row, column, row + 1, column, "", style)
            sheet.write(row, column, value, style)
    return file.getvalue()


def xls():
    sheet = (book := xlwt.Workbook()).add_sheet("Calls")
    for row, column, value in CELLS:
        style = xlwt.easyxf(num_format_str=FORMATS[column])
        sheet.write_merge(row, row + ((row, column) in MERGED), column, column, value, style)
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods():
    def cell(row, column, value):
        if value is None:
            return "<table:covered-table-cell/>"
        held = 'office:value-type="string"'
        if isinstance(value, datetime):
            held = f'office:value-type="date" office:date-value="{value.isoformat()}"'
        elif not isinstance(value, str):
            held = f'office:value-type="float" office:value="{value}"'
            value = {0: f"{value:04}", 4: f"{value:.1f} kg".replace(".", ",")}.get(column, value)
        span = f'table:number-rows-spanned="{1 + ((row, column) in MERGED)}"'
        return f"<table:table-cell {held} {span}><text:p>{value}</text:p></table:table-cell>"

    rows = "".join(
        f"<table:table-row>{''.join(cell(r, c, v) for c, v in enumerate(row))}</table:table-row>"
        for r, row in enumerate([HEADER, *ROWS])
    )
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    return (
        f'<?xml version="1.0"?><office:document {spaces} '
        'office:mimetype="application/vnd.oasis.opendocument.spreadsheet"><office:body>'
        f'<office:spreadsheet><table:table table:name="Calls">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document>"
    )


def word():
    table = (document := docx.Document()).add_table(len(ROWS) + 1, len(HEADER))
    for row, column, value in CELLS:
        table.cell(row, column).text = str(value)
    for row, column in MERGED:
        table.cell(row, column).merge(table.cell(row + 1, column))
    document.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("write", [xlsx, xls, ods, word])
def test_formats_dates_and_merged_cells_read_as_their_csv(write):
    plain, calls = (
        read(c, OLD, NEW, starts=("2020-01-01", "2025-06-15T12:00")) for c in (CSV, write())
    )
    assert (calls.totals, calls.sent) == (plain.totals, plain.sent)
    assert [dict(total.facts)["kg"] for total in calls.totals] == ["1.25", "1234.567", "2.125"]
    assert (calls.sent.agreed, calls.sent.disagreed) == (2, 1)


def merging(*ranges):
    return lambda book: [book["Calls"].merge_cells(cells) for cells in ranges]


def test_a_call_that_is_merged_over_two_rows_counts_once():
    rows = [["Code", "Count"], ["10D2", 5], [], ["17A1", 1]]
    calls = read(workbook(merging("A2:A3", "B2:B3"), Calls=rows), OLD)
    assert (by(calls), calls.notices) == ({"10-D-2": 5, "17-A-1": 1}, [])


def test_a_merged_code_is_reported_and_a_merged_count_refused():
    rows = [["Code", "Count", "kg"], ["10D2", 5, 1], [None, 2, 9]]
    calls = read(workbook(merging("A2:A3"), Calls=rows), OLD)
    assert (by(calls), "merged code: 1" in calls.notices[0]) == ({"10-D-2": 7}, True)
    with pytest.raises(Refusal, match="B3: This number of calls is merged"):
        read(workbook(merging("A2:A3", "B2:B3"), Calls=rows), OLD)


def test_a_percentage_an_error_and_a_hidden_row_are_reported():
    def change(book):
        book["Calls"]["B2"].number_format = "0%"
        book["Calls"].row_dimensions[3].hidden = True

    calls = read(workbook(change, Calls=[["Code", "kg"], ["10D2", 0.95], ["10D2", "#REF!"]]), OLD)
    hidden, unreadable = calls.notices
    assert "hidden rows: 1" in hidden
    assert "for 2 of the calls, first at Calls!B2" in unreadable


def test_a_documents_problem_names_its_table_and_row():
    page = "<table><tr><th>Code<th>kg<tr><td>10D2<td>3<tr><td>10D2<td>heavy</table>"
    assert "row 3, column 2" in read(page, OLD).notices[0]
