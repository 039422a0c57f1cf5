import io
import re

import pytest
import xlsxwriter

from agencies.spreadsheets.problems import Unreadable
from agencies.spreadsheets.reading.sheet import Area, Moment
from tests.spreadsheets.reading.workbooks.books import (
    Cell,
    Model,
    Run,
    as_xlsx,
    column_of,
    left,
    sheets_of,
    texts,
    unzipped,
    zipped,
)

SHEET, STRINGS = "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"
MODEL = Model(column_of(Cell("Übel"), Cell("Old"), Cell(7, '"Card "000')).cells, [(0, 1, 0, 0)])
SHOWN = {(0, 0): "Übel", (2, 0): "Card 007"}
PARTS = unzipped(as_xlsx(MODEL))


def with_rows(rows, strings="<si><t>ALS</t></si>"):
    sheet = f"<worksheet><sheetData>{rows}</sheetData></worksheet>"
    return zipped(PARTS | {SHEET: sheet, STRINGS: f"<sst>{strings}</sst>"})


def cells_of(*given):
    return list(texts(sheets_of(with_rows(*given))[0]).values())


def test_a_cell_with_a_value_and_inline_text_is_read_once():
    cells = (
        '<c t="inlineStr"><v>2</v><is><t>2</t></is></c><c><is><t>2</t></is><v>2</v></c>'
        '<c t="s"><v>0</v><is><t>ALS</t></is></c><c t="inlineStr"><v>BLS</v></c>'
    )
    assert cells_of(f"<row>{cells}</row>") == ["2", "2", "ALS", "BLS"]


def test_a_guide_to_pronunciation_is_not_text():
    guide = '<rPh sb="0" eb="2"><t>キュウキュウ</t></rPh><phoneticPr fontId="0"/>'
    row = f'<row><c t="s"><v>0</v></c><c t="inlineStr"><is><t>消防</t>{guide}</is></c></row>'
    assert cells_of(row, f"<si><r><t>救</t></r><r><t>急</t></r>{guide}</si>") == ["救急", "消防"]


def test_escaped_characters_are_restored():
    strings = "<si><t>a_x000A_b _xD83D__xDE91_ _x005F_x0041_</t></si>"
    assert cells_of('<row><c t="s"><v>0</v></c></row>', strings) == ["a\nb 🚑 _x0041_"]


def test_a_row_without_a_number_takes_its_cells():
    (sheet,) = sheets_of(with_rows('<row><c r="B5"><v>1</v></c></row><row><c><v>2</v></c></row>'))
    assert sheet.rows == [(5, ["", "1"]), (6, ["2"])]


def test_rows_and_columns_of_no_size_are_hidden():
    rows = '<col min="2" max="3" width="0"/><row r="4" ht="0"><c><v>1</v></c></row>'
    marks = sheets_of(with_rows(rows))[0].marks
    assert (marks.hidden_rows, marks.hidden_columns) == ({4}, {1, 2})


def test_dates_in_iso_form_are_dates():
    values = ["2026-01-02T00:00:00Z", "2026-01-02T08:29:59.99999979", "08:30:00.000000000000"]
    cells = cells_of("".join(f'<row><c t="d"><v>{value}</v></c></row>' for value in values))
    assert cells == ["2026-01-02", "2026-01-02 08:30:00", "08:30:00"]
    assert all(isinstance(cell, Moment) for cell in cells)


def test_placeholders_comments_and_text_boxes_are_reported():
    with xlsxwriter.Workbook(content := io.BytesIO()) as book:
        page = book.add_worksheet()
        page.write_row(0, 0, ["ALS", "=A1", 0])
        page.write_comment("C1", "Ask first")
        page.insert_textbox("E5", "Nights:\nadd an engine")
    (sheet,) = sheets_of(content.getvalue())
    assert (sheet.rows, sheet.marks.unsaved_formulas) == ([(1, ["ALS", "", "0"])], {(1, 1)})
    assert left(sheet) == [
        ("cell_comment", 1, 2, "Ask first"),
        ("floating_text", 0, 0, "Nights: add an engine"),
    ]


def moved(book, sheet, book_target, sheet_target):
    """The workbook and its sheet at other paths, and everything else in another folder."""
    folder, slash, name = book.rpartition("/")
    relations = PARTS["xl/_rels/workbook.xml.rels"].replace("worksheets/sheet1.xml", sheet_target)
    return {
        "_rels/.rels": PARTS["_rels/.rels"].replace("xl/workbook.xml", book_target),
        f"{folder}{slash}_rels/{name}.rels": re.sub('"(styles|shared)', r'"/more/\1', relations),
        book: PARTS["xl/workbook.xml"],
        sheet: PARTS[SHEET],
        "more/styles.xml": PARTS["xl/styles.xml"],
        "more/sharedStrings.xml": PARTS[STRINGS],
    }


def changed(change):
    return {name: change(text) for name, text in PARTS.items()}


def strict(text):
    usual = r"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006"
    return re.sub(usual, r"purl.oclc.org/ooxml/\1", text)


def prefixed(text):
    return re.sub(r"<(/?)(\w+[ />])", r"<\1x:\2", text).replace(" xmlns=", " xmlns:x=")


def in_two_forms(text):
    form = r"<m:AlternateContent xmlns:m='m'><m:Choice>\1</m:Choice><m:Fallback>\1</m:Fallback>"
    return re.sub(r"(<font>.*?</font>|<xf [^>]*/>)", f"{form}</m:AlternateContent>", text)


PACKAGES = {
    "at the root": moved("book.xml", "one.xml", "book.xml", "one.xml"),
    "absolute": moved("a/book.xml", "b/one.xml", "/a/book.xml", "/b/one.xml"),
    "relative": moved("a/b/book.xml", "a/one.xml", "./a/b/book.xml", "../one.xml"),
    "encoded target": moved("my book.xml", "ü.xml", "my%20book.xml", "%C3%BC.xml"),
    "encoded member": moved("my%20book.xml", "a%20b.xml", "my%20book.xml", "a b.xml"),
    "other case": moved("XL/Book.xml", "XL/One.XML", "xl/book.xml", "one.xml"),
    "backslashes": {name.replace("/", "\\"): text for name, text in PARTS.items()},
    "strict": changed(strict),
    "prefixed": changed(prefixed),
    "indented": changed(lambda text: text.replace("><", ">\n  <")),
    "utf-16": changed(lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16")),
    "styles in two forms": changed(in_two_forms),
    "loose range": changed(lambda text: text.replace('ref="A1:A2"', "ref = '$a$2:$a$1'")),
}


@pytest.mark.parametrize("name", PACKAGES)
def test_a_workbook_is_read_however_it_is_packed(name):
    (sheet,) = sheets_of(zipped(PACKAGES[name]))
    assert (texts(sheet), sheet.marks.merged) == (SHOWN, [Area(1, 2, 0, 0)])


def test_text_that_looks_like_a_merged_range_is_text():
    row = '<row><c t="inlineStr"><is><t>&lt;mergeCell ref="A1:B1"/></t></is></c><c><v>1</v></c>'
    assert cells_of(f"{row}</row>") == ['<mergeCell ref="A1:B1"/>', "1"]


@pytest.mark.parametrize("change", [str, prefixed], ids=["plain", "prefixed"])
def test_a_long_sheet_is_read_alike_with_and_without_the_shortcut(change):
    """It is read in blocks, of which most are plain and a few have an odd row."""
    cells, shown = {}, {}
    for row in range(3000):
        text = f"Größe <{row}> &amp; _x0041_"
        cells |= {(row, 0): Cell(text), (row, 2): Cell(row, "0000", struck=row == 1500)}
        shown |= {(row, 0): text, (row, 2): f"{row:04}"}
    cells[2000, 0], shown[2000, 0] = Cell([Run("ALS"), Run("1", raised=True)]), "ALS¹"
    parts = unzipped(as_xlsx(Model(cells, [(700, 701, 0, 0)])))
    del shown[701, 0]
    parts[SHEET] = parts[SHEET].replace('<row r="1001"', '<row r="1001" hidden="1"')
    (sheet,) = sheets_of(zipped({name: change(text) for name, text in parts.items()}))
    assert texts(sheet) == shown
    assert (sheet.marks.hidden_rows, sheet.marks.struck) == ({1001}, {(1501, 2)})


def test_rows_in_an_xml_comment_are_not_read():
    rows = [f'<row r="{n}"><c r="A{n}"><v>{n}</v></c></row>' for n in range(1, 5001)]
    assert cells_of(f"{rows[0]}<!--{''.join(rows[1:-1])}-->{rows[-1]}") == ["1", "5000"]


@pytest.mark.parametrize(
    "rows",
    [
        '<row><c t="s"><v>-1</v></c></row>',
        "<row><c><v>ALS</v></c></row>",
        '<row><c r="A1"><v>1</v></c><c r="A1"><v>2</v></c></row>',
        '<row r="2"><c><v>1</v></c></row><row r="1"><c><v>2</v></c></row>',
        "<row><c><v>1</v></row>",
    ],
)
def test_a_sheet_that_could_be_read_in_two_ways_or_none_is_damaged(rows):
    with pytest.raises(Unreadable, match="damaged"):
        cells_of(rows)


@pytest.mark.parametrize("lost", ["part", "relation"])
def test_a_lost_sheet_is_not_passed_over(lost):
    parts = unzipped(as_xlsx(MODEL, MODEL))
    if lost == "part":
        del parts["xl/worksheets/sheet2.xml"]
    else:
        parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace("rId2", "rId99")
    with pytest.raises(Unreadable, match="damaged"):
        sheets_of(zipped(parts))


@pytest.mark.parametrize(("start", "filling"), [("<row>", "<c/>".ljust(44)), ("<!--", "<" * 44)])
def test_a_row_or_a_comment_without_end_is_refused(start, filling):
    with pytest.raises(Unreadable, match="4 MB a row"):
        cells_of(start + filling * 100_000)
