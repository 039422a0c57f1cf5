import pytest

from agencies.spreadsheets.problems import Unreadable
from agencies.spreadsheets.reading.sheet import Area
from tests.spreadsheets.files import imported, responses
from tests.spreadsheets.reading.workbooks.books import left, sheets_of, texts, xml_book


def cell(text, attributes="", kind="String"):
    return f'<Cell {attributes}><Data ss:Type="{kind}">{text}</Data></Cell>'


def worksheet(table, name="Matrix", after=""):
    return f'<Worksheet ss:Name="{name}"><Table>{table}</Table>{after}</Worksheet>'


def sheet_of(table, styles=""):
    (sheet,) = sheets_of(xml_book(f"<Styles>{styles}</Styles>{worksheet(table)}").encode())
    return sheet


def test_cells_count_on_from_an_index_and_from_a_merged_range():
    sheet = sheet_of(
        "<Row>" + cell("a", 'ss:MergeAcross="1" ss:MergeDown="1"') + cell("b") + "</Row>"
        "<Row>" + cell("c", 'ss:Index="3"') + "<Cell/>" + cell("d") + "</Row>"
        '<Row ss:Index="5" ss:Span="1"/><Row ss:Hidden="1">' + cell("e") + "</Row>"
    )
    assert sheet.rows == [(1, ["a", "", "b"]), (2, ["", "", "c", "", "d"]), (7, ["e"])]
    assert (sheet.marks.merged, sheet.marks.hidden_rows) == ([Area(1, 2, 0, 1)], {7})


def test_a_matrix_is_imported_with_its_merged_response():
    rows = [
        cell("Code") + cell("Response"),
        cell("10-D-1") + cell("ALS", 'ss:MergeDown="1"'),
        cell("10-D-2"),
    ]
    content = xml_book(worksheet("".join(f"<Row>{row}</Row>" for row in rows)))
    assert responses(imported(content)) == {"10-D-1": "ALS", "10-D-2": "ALS"}


def test_a_style_comes_from_the_cell_its_row_its_column_or_the_default():
    styles = (
        '<Style ss:ID="Default"><NumberFormat ss:Format="00"/></Style>'
        '<Style ss:ID="card"><NumberFormat ss:Format="000"/></Style>'
        '<Style ss:ID="old" ss:Parent="card"><Font ss:StrikeThrough="1"/></Style>'
        '<Style ss:ID="share"><NumberFormat ss:Format="Percent"/></Style>'
        '<Style ss:ID="day"><NumberFormat ss:Format="Short Date"/></Style>'
    )
    seven = cell(7, kind="Number")
    sheet = sheet_of(
        '<Column ss:Index="2" ss:StyleID="card" ss:Hidden="1"/>'
        f'<Row>{seven}{seven}</Row><Row ss:StyleID="share">{seven}'
        + cell(7, 'ss:StyleID="old"', "Number")
        + cell(46024, 'ss:StyleID="day"', "Number")
        + "</Row>",
        styles,
    )
    assert sheet.rows == [(1, ["07", "007"]), (2, ["700.00%", "007", "2026-01-02"])]
    assert (sheet.marks.struck, sheet.marks.hidden_columns) == ({(2, 1)}, {1})


def test_a_comment_is_not_its_cells_text_nor_its_formulas_value():
    comment = "<Comment><ss:Data><B><S>Ask</S></B> first</ss:Data></Comment>"
    sheet = sheet_of(
        f'<Row><Cell><Data ss:Type="String">ALS</Data>{comment}</Cell>'
        f'<Cell ss:Formula="=RC[-1]">{comment}</Cell></Row>'
    )
    assert (sheet.rows, sheet.marks.struck) == ([(1, ["ALS"])], set())
    assert sheet.marks.unsaved_formulas == {(1, 1)}
    assert left(sheet) == [("cell_comment", 1, column, "Ask first") for column in (0, 1)]


def test_text_that_is_given_another_type_stays_text():
    cells = "".join(cell("n/a", kind=kind) for kind in ("Number", "DateTime", "Boolean"))
    assert sheet_of(f"<Row>{cells}</Row>").rows == [(1, ["n/a"] * 3)]


def test_a_sheet_says_after_its_rows_that_it_is_hidden():
    row = f"<Row>{cell('Visible, not Hidden')}</Row>"
    options = "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>"
    body = worksheet(row, "A") + worksheet(row, "B", options) + worksheet("", "C")
    sheets = sheets_of(xml_book(body).encode())
    assert [(s.place.sheet, s.hidden) for s in sheets] == [("A", False), ("B", True), ("C", False)]


@pytest.mark.parametrize(
    ("declared", "encoding", "text"),
    [
        ("UTF-8", "utf-8-sig", "Übel 救急"),
        ("UTF-16", "utf-16", "Übel 救急"),
        ("UTF-16", "utf-8", "Übel"),
        ("ISO-8859-1", "cp1252", "Übel – 5 €"),
        ("UTF-8", "cp1252", "Übel"),
        ("ISO-8859-15", "iso-8859-15", "5 €"),
        ("windows-1251", "cp1251", "Скорая"),
        ("GB2312", "gbk", "胸痛 昏迷 救护车"),
        ("Shift_JIS", "shift-jis", "救急車"),
    ],
)
def test_it_is_read_in_the_encoding_that_it_has(declared, encoding, text):
    book = xml_book(worksheet(f"<Row>{cell(text)}</Row>"))
    content = f'<?xml version="1.0" encoding="{declared}"?>{book}'.encode(encoding)
    assert texts(sheets_of(content)[0]) == {(0, 0): text}


@pytest.mark.parametrize(
    "table",
    [
        "<Row>" + cell("a") + cell("b", 'ss:Index="1"') + "</Row>",
        '<Row ss:Index="3"/><Row ss:Index="2"/>',
        "<Row><Cell>",
    ],
)
def test_cells_that_overlap_or_never_end_are_damage(table):
    with pytest.raises(Unreadable, match="damaged"):
        sheet_of(table)
