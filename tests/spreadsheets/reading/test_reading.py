import datetime
import io
import subprocess
import sys
import zipfile

import pytest
import xlwt
from openpyxl.styles import Font

from agencies.spreadsheets.problems import Unreadable
from agencies.spreadsheets.reading import Limits, read_sheets
from agencies.spreadsheets.spelling.echo_numbers import echo_codes_behind
from tests.servers import ROOT
from tests.spreadsheets.files import flagged, imported, read, refused, responses, workbook

ROWS = [["Code", "Response"], ["10-D-1", "ALS"], ["10-A-1", "BLS"]]
EXPECTED = {"10-D-1": "ALS", "10-A-1": "BLS"}


class Pipe:
    """Not seekable, and it gives a few bytes at a time."""

    def __init__(self, content):
        self.file = io.BytesIO(content)

    def read(self, size):
        return self.file.read(min(size, 1000))


def rows_of(content, **limits):
    sheets = read_sheets(Pipe(content), "file", Limits(**limits))
    return [cells for sheet in sheets for _, cells in sheet.rows]


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def with_sheet(xml):
    original = zipfile.ZipFile(io.BytesIO(workbook(Matrix=ROWS)))
    members = {name: original.read(name) for name in original.namelist()}
    return zipped(members | {"xl/worksheets/sheet1.xml": xml})


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_is_read_in_any_usual_encoding_and_separator(encoding, separator, line_end):
    lines = [["Code", "Response", "Wording"], ["10-D-1", "ALS", '"Übelkeit, Café; 5 €"']]
    content = line_end.join(separator.join(line) for line in lines).encode(encoding)
    result = read(content)
    assert [row.wording for row in result.document.rows] == ["Übelkeit, Café; 5 €"]
    assert bool(flagged(result, "guessed_encoding")) == (encoding == "cp1252")


def test_a_named_encoding_is_used_and_a_wrong_name_is_refused():
    content = "Code,Response,Wording\n10-D-1,ALS,Übel".encode("cp850")
    assert imported(content, encoding="cp850").rows[0].wording == "Übel"
    assert "no encoding" in read(content, encoding="klingon").problems[0].message


def test_a_stream_may_show_its_code_page_long_after_its_first_block():
    content = b"a,b\n" * 100_000 + "ü,b\n".encode("cp1252")
    assert rows_of(content)[-1] == ["ü", "b"]


def test_a_declared_separator_is_obeyed():
    assert rows_of(b"sep=;\na,b,c;d\n") == [["a,b,c", "d"]]


@pytest.mark.parametrize("later", ["", '10-B-1,BLS,"quoted"\n', '10-B-1,BLS,a 12"\n'])
def test_an_unclosed_quote_does_not_swallow_rows(later):
    text = f'Code,Response,Wording\n10-D-1,ALS,x\n10-D-2,ALS,"oops\n10-A-1,BLS,y\n{later}'
    assert refused(read(text)) == [("file1", "row 3")]


def test_json_records_are_a_table():
    text = '[{"code": "10D01", "response": "ALS"}, {"code": "10A1", "response": "BLS", "n": null}]'
    assert responses(imported(text)) == EXPECTED


def test_a_damaged_json_document_says_where():
    result = read('{"format": 1, "rows": [{"code": 5}]}')
    assert "$.rows[0].code" in result.problems[0].message


def test_json_with_a_stray_byte_is_refused():
    content = '{"format": 1, "source": "ü?"}'.encode().replace(b"?", b"\xeb")
    assert "not UTF-8" in read(content).problems[0].message


def test_xls_is_read_with_its_marks():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Old")
    struck = xlwt.easyxf("font: struck_out on")
    for number, row in enumerate(ROWS):
        for column, text in enumerate(row):
            sheet.write(number, column, text, *([struck] if number == 2 else []))
    sheet.row(1).hidden = True
    book.save(content := io.BytesIO())
    result = read(content.getvalue())
    assert responses(result.document) == EXPECTED
    assert (flagged(result, "hidden_rows"), flagged(result, "struck_through")) == (
        ["Old"],
        ["Old!A3"],
    )


def marked_workbook():
    def change(book):
        sheet = book["Matrix"]
        sheet.row_dimensions[2].hidden = True
        sheet["B3"].font = Font(strike=True)
        sheet.merge_cells("B4:B5")
        book["Old"].sheet_state = "hidden"

    rows = [*ROWS, ["9-E-1", "CPR"], ["9-E-2"]]
    return workbook(change, Matrix=rows, Old=[ROWS[0], ["1-A-1", "BLS"]])


@pytest.mark.parametrize("extension", [None, "ods", "xls"])
def test_hidden_struck_and_merged_cells_are_seen_in_every_workbook(request, extension):
    content = marked_workbook()
    if extension:
        content = request.getfixturevalue("libreoffice")({"a.xlsx": content}, extension)["a.xlsx"]
    result = read(content)
    assert responses(result.document) == EXPECTED | {"9-E-1": "CPR", "9-E-2": "CPR"}
    assert flagged(result, "hidden_rows") == ["Matrix"]
    assert flagged(result, "struck_through") == ["Matrix!B3"]
    assert flagged(result, "hidden_sheet") == ["Old"]


def test_a_formula_gives_its_saved_value_and_one_without_is_flagged(libreoffice):
    content = workbook(Matrix=[*ROWS, ["10-D-2", "=B2"]])
    result = read(content)
    assert flagged(result, "unsaved_formula") == ["Matrix!B4"]
    assert responses(result.document)["10-D-2"] == ""
    result = read(libreoffice({"a.xlsx": content}, "xlsx")["a.xlsx"])
    assert flagged(result, "unsaved_formula") == []
    assert responses(result.document)["10-D-2"] == "ALS"


def test_numbers_dates_and_booleans_become_plain_text():
    row = [3, 2.5, True, datetime.date(2026, 3, 1), datetime.datetime(2026, 3, 1, 8, 30)]
    assert rows_of(workbook(A=[row])) == [["3", "2.5", "TRUE", "2026-03-01", "2026-03-01 08:30:00"]]


@pytest.mark.parametrize(
    ("text", "codes"),
    [
        ("90", ["9-E-1"]),
        ("9.00E+01", ["9-E-1"]),
        ("9,00E+02", ["9-E-2"]),
        ("9000000", ["9-E-6"]),
        ("9,000", ["9-E-3"]),
        ("310", ["31-E-1"]),
        ("100", ["1-E-2", "10-E-1"]),
        ("24", []),
        ("9E01", []),
    ],
)
def test_the_echo_codes_behind_a_number(text, codes):
    assert echo_codes_behind(text) == codes


@pytest.mark.parametrize(
    "content",
    [
        b"%PDF-1.7\n",
        b"{\\rtf1 text}",
        zipped({"word/document.xml": "<a/>"}),
        b"\xd0\xcf\x11\xe0" + "WordDocument\0".encode("utf-16-le"),
    ],
)
def test_a_damaged_or_older_document_gets_advice_on_pasting(content):
    assert "paste" in read(content).problems[0].remedy


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (workbook(Matrix=ROWS)[:900], "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage\0".encode("utf-16-le"), "password"),
        (b"<html><table>", "web page"),
        (bytes(range(256)) * 4, "not a spreadsheet"),
        (zipped({"a.txt": "a"}), "not an .xlsx"),
        (with_sheet('<!DOCTYPE a [<!ENTITY b "c">]><worksheet>&b;</worksheet>'), "damaged"),
        (with_sheet("<a>" * 200_000), "damaged"),
        (with_sheet('<row><c t="s"><v>99</v></c></row>'), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_table_is_refused_with_its_cause(content, words):
    (problem,) = read(content).problems
    assert words in problem.message and problem.remedy


def test_a_lone_cell_in_the_far_corner_is_noted_and_nothing_else():
    def change(book):
        book["Matrix"]["XFD1048576"] = "stray"

    result = read(workbook(change, Matrix=ROWS))
    assert responses(result.document) == EXPECTED
    assert flagged(result, "far_cells") == ["Matrix!XFD1048576"]


def test_a_stream_is_held_to_its_callers_limits():
    assert len(rows_of(b"a,b\n" * 5, rows=5)) == 5
    with pytest.raises(Unreadable, match="5 rows"):
        rows_of(b"a,b\n" * 6, rows=5)
    with pytest.raises(Unreadable, match="1 MB a file"):
        rows_of(b"a,b\n" * 300_000, rows=10**6, file_bytes=2**20)


def repeated_ods(rows, columns):
    cell = f'<table:table-cell table:number-columns-repeated="{columns}"><text:p>x</text:p>'
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-cell>'
    return zipped({"content.xml": f"<table:table>{row}</table:table-row></table:table>"})


def long_text_in_every_row():
    original = zipfile.ZipFile(io.BytesIO(with_sheet("")))
    members = {name: original.read(name) for name in original.namelist()}
    members["xl/sharedStrings.xml"] = f"<sst><si><t>{'x' * 30_000}</t></si></sst>"
    members["xl/worksheets/sheet1.xml"] = (
        "<a>" + '<row><c t="s"><v>0</v></c></row>' * 90_000 + "</a>"
    )
    return zipped(members)


TOO_MUCH = {
    "20 MB a file": lambda: b"10-D-1,ALS\n" * 2_000_000,
    "200 MB unpacked": lambda: with_sheet(bytes(201 * 2**20)),
    "100,000 rows": lambda: b"Code,Response\n" + b"26-A(1-99),BLS\n" * 1100,
    "3,000,000 cells": lambda: repeated_ods(10**9, 10**9),
    "40,000,000 characters": long_text_in_every_row,
    "nested at most 20": lambda: f"Code,When,Response\n1-A-1,{'(' * 21}a{')' * 21},BLS".encode(),
}
_CAPPED = """
import resource, sys, django
resource.setrlimit(resource.RLIMIT_DATA, (500 * 2**20,) * 2)
django.setup()
from tests.spreadsheets.files import read
for path in sys.argv[1:]:
    print(read(open(path, "rb").read()).problems[0])
"""


@pytest.mark.skipif(sys.platform != "linux", reason="The cap is Linux's.")
@pytest.mark.slow
def test_files_over_the_limits_are_refused_under_a_memory_cap(tmp_path):
    paths = [tmp_path / str(number) for number in range(len(TOO_MUCH))]
    for path, make in zip(paths, TOO_MUCH.values(), strict=True):
        path.write_bytes(make())
    done = subprocess.run([sys.executable, "-c", _CAPPED, *paths], cwd=ROOT, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    for limit, line in zip(TOO_MUCH, done.stdout.decode().splitlines(), strict=True):
        assert limit in line
