import pytest

from agencies.spreadsheets.reading.sheet import Area, Failed
from tests.spreadsheets.reading.workbooks.books import left, sheets_of, texts, zipped

STYLES = "".join(
    f'<style:style style:name="{name}" style:family="{family}" style:parent-style-name="{parent}">'
    f"<style:text-properties {properties}/></style:style>"
    for name, family, parent, properties in [
        ("heir", "table-cell", "struck", ""),
        ("struck", "table-cell", "", 'style:text-line-through-style="solid"'),
        ("raised", "text", "", 'style:text-position="super 58%"'),
        ("whole", "text", "", 'style:text-line-through-style="none"'),
        ("struck", "text", "", 'fo:font-weight="bold"'),
    ]
)


def sheet_of(cells, row=""):
    table = f"<table:table><table:table-row {row}>{cells}</table:table-row></table:table>"
    (sheet,) = sheets_of(zipped({"content.xml": f"<a>{STYLES}{table}</a>"}))
    return sheet


def cell(text, attributes="", beside=""):
    return f"<table:table-cell {attributes}>{beside}<text:p>{text}</text:p></table:table-cell>"


def span(style, text):
    return f'<text:span text:style-name="{style}">{text}</text:span>'


def test_a_span_keeps_what_it_does_not_change():
    heir = 'table:style-name="heir"'
    sheet = sheet_of(
        cell("26-A-1" + span("raised", span("struck", "2")))
        + cell(span("struck", "ALS"), heir)
        + cell(span("whole", "BLS"), heir)
    )
    assert (sheet.rows, sheet.marks.struck) == ([(1, ["26-A-1²", "ALS", "BLS"])], {(1, 1)})


def test_a_repeated_row_repeats_its_marks():
    sheet = sheet_of(
        cell("ALS", 'table:style-name="struck" table:number-columns-repeated="12"')
        + cell("BLS", 'table:number-columns-spanned="2"')
        + "<table:covered-table-cell><text:p>Old</text:p></table:covered-table-cell>",
        'table:number-rows-repeated="2"',
    )
    assert sheet.marks.struck == {(row, column) for row in (1, 2) for column in range(12)}
    assert sheet.marks.merged == [Area(1, 1, 12, 13), Area(2, 2, 12, 13)]
    assert left(sheet) == [("covered_value", 1, 13, "Old"), ("covered_value", 2, 13, "Old")]


def test_shapes_comments_and_guides_are_not_a_cells_text():
    guided = "<text:ruby-base>救急</text:ruby-base><text:ruby-text>きゅう</text:ruby-text>"
    beside = (
        "<draw:ellipse><text:p>Nights</text:p></draw:ellipse>"
        "<office:annotation><dc:date>2026</dc:date><text:p>Ask</text:p></office:annotation>"
    )
    sheet = sheet_of(cell(f"<text:ruby>{guided}</text:ruby>", beside=beside))
    assert sheet.rows == [(1, ["救急"])]
    assert left(sheet) == [("cell_comment", 1, 0, "Ask"), ("floating_text", 0, 0, "Nights")]


@pytest.mark.parametrize(
    ("text", "attributes"),
    [
        ("Err:502", 'office:value-type="string" calcext:value-type="error"'),
        ("#N/A", 'office:value-type="error"'),
        ("#DIV/0!", 'office:value-type="float" office:value="0"'),
    ],
)
def test_an_error_is_known_whichever_program_saved_it(text, attributes):
    (read,) = texts(sheet_of(cell(text, f'table:formula="of:=A9" {attributes}'))).values()
    assert (read, type(read)) == (text, Failed)
