"""The shapes that agencies publish give their CSV's matrix, however they were saved."""

import csv
import io
import itertools

import pytest
from openpyxl.worksheet.properties import PageSetupProperties

from tests.spreadsheets.files import from_nothing, workbook
from tests.spreadsheets.reading.documents.reading import left, sheets, texts
from tests.spreadsheets.reading.documents.writers import Look, as_docx, as_html, as_pdf

TITLES = ["Stomach ache", "Stings and bites (insects, snakes or spiders)", "Falls from a height"]
# The protocol is named only on its first row.
CODES = [["Protocol", "Nature Code", "Dispatch Code"]] + [
    [f"{protocol} - {TITLES[protocol % 3]}" * (code == "D-1"), f"{protocol}-{code}", response]
    for protocol in range(1, 13)
    for code, response in [
        ("D-1", "HOT"),
        ("D-2", "BIG"),
        ("C-1", "WARM"),
        ("A-1-3", "COLD"),
        ("Omega", "COLD"),
    ]
]
# One plan runs over two rows, and the headers come again.
PLANS = [
    ["Dispatch Code", "Response Plan"],
    ["BIG", "(4) Engines + (2) Trucks + (1) Rescue or 3rd Truck + (3) Ambulances + (2) Medics +"],
    ["", "(1) Boat + Chief"],
    ["COLD", "(1) Ambulance"],
    ["Dispatch Code", "Response Plan"],
    ["HOT", "(1) Engine + (1) Ambulance + (1) Medic (upgrade if the caller is alone)"],
    ["WARM", "(1) Ambulance + (1) Medic"],
]
CALLS = itertools.product(
    ["Bite", "Burn", "Fall", "Head/Neck pain", "Exposure", "Breathing trouble", "Cut", "Crash"],
    ["minor", "major", "child", "adult", "at work", "at home", "unknown"],
)
GRID = [
    ["Lake County EMS Response Matrix", "", "", "", ""],
    ["Minimum Level of Staffing", "2", "3", "2", "1"],
    ["EMS CALLS", "Rescue/BLS", "ENGINE", "Medic/ALS", "EMS Supervisor"],
] + [
    [f"{call} - {kind}", "1", "1" * (n % 2), "2" * (n % 3 == 0), "1" * (n % 5 == 0)]
    for n, (call, kind) in enumerate(CALLS)
]
SHAPES = {"codes": CODES, "plans": PLANS, "grid": GRID}
LOOKS = {
    "ruled": Look(),
    "unruled": Look(ruled=False, repeat=1, furniture=True),
    "landscape": Look(landscape=True, repeat=1, furniture=True, align="middle"),
    "unruled-landscape": Look(ruled=False, landscape=True, align="bottom"),
}


def as_csv(rows):
    csv.writer(text := io.StringIO()).writerows(rows)
    return text.getvalue().encode()


def matrices(files):
    sets = [files["codes"], files["plans"]], [files["grid"]]
    return [from_nothing(*own, new_apparatus=True) for own in sets]


@pytest.fixture(scope="module")
def wanted():
    found = matrices({name: as_csv(rows) for name, rows in SHAPES.items()})
    assert [len(document.rows) for document in found] == [12 * 7, 8 * 7]
    return found


def written(write, extension, looks=4):
    return {
        f"{shape} {name}.{extension}": write([rows], look)
        for shape, rows in SHAPES.items()
        for name, look in list(LOOKS.items())[:looks]
    }


def assert_all_alike(files, wanted):
    """The files are named for their shape, and then for their route."""
    for route in sorted({name.partition(" ")[2] for name in files}):
        assert matrices({shape: files[f"{shape} {route}"] for shape in SHAPES}) == wanted, route


@pytest.mark.slow
@pytest.mark.parametrize("write", [as_docx, as_html, as_pdf])
def test_as_written(write, wanted):
    assert_all_alike(written(write, "file"), wanted)


@pytest.mark.slow
@pytest.mark.parametrize("extension", ["pdf", "html", "docx"])
def test_saved_by_a_word_processor(libreoffice, extension, wanted):
    files = written(as_docx, "docx", 4 if extension == "pdf" else 2)
    assert_all_alike(libreoffice(files, extension), wanted)


@pytest.mark.slow
def test_printed_by_a_browser(page, wanted):
    files = written(as_html, "html")
    for name, content in files.items():
        page.set_content(content.decode())
        files[name] = page.pdf(prefer_css_page_size=True, display_header_footer=True)
    assert_all_alike(files, wanted)


@pytest.mark.slow
def test_a_policy_with_prose_and_several_tables(libreoffice):
    prose = "This policy says which units are sent to each kind of call in the county. " * 3
    items = [prose, "Codes", CODES, prose, "Plans", PLANS, "Note: units vary.", "Calls", GRID[2:]]
    files = {
        f"{across} {ruled}.docx": as_docx(items, Look(ruled, across=across))
        for across, ruled in [
            ("left", False),
            ("center", True),
            ("right", False),
            ("justify", False),
        ]
    }
    for name, content in libreoffice(files, "pdf").items():
        found = sheets(content)
        assert [sheet.heading for sheet in found] == ["Codes", "Plans", "Calls"], name
        for sheet, rows in zip(found, (CODES, PLANS, GRID[2:]), strict=True):
            seen = ["|".join(cells).replace("\n", " ") for cells in texts(sheet)]
            assert seen == ["|".join(row).rstrip("|") for row in rows], name


def printable(rows, fits, ruled, is_narrow=False):
    def set_up(book):
        sheet = book.active
        for cells in () if is_narrow else sheet.columns:
            width = max(len(str(cell.value or "")) for cell in cells) + 8
            sheet.column_dimensions[cells[0].column_letter].width = width
        sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=fits)
        sheet.page_setup.fitToHeight, sheet.print_options.gridLines = 0, ruled

    return workbook(
        set_up, Matrix=[[int(c) if c.isdigit() else c or None for c in r] for r in rows]
    )


@pytest.mark.slow
def test_saved_by_a_spreadsheet(libreoffice, wanted):
    files = {f"{shape} plain.csv": as_csv(rows) for shape, rows in SHAPES.items()}
    assert_all_alike(libreoffice(files, "html"), wanted)
    for shape, fits, ruled in itertools.product(SHAPES, (True, False), (True, False)):
        files[f"{shape} fits {fits} ruled {ruled}.xlsx"] = printable(SHAPES[shape], fits, ruled)
    files["narrow.xlsx"] = printable(CODES, fits=False, ruled=False, is_narrow=True)
    printed = libreoffice(files, "pdf")
    (narrow,) = sheets(printed.pop("narrow.xlsx"))
    assert_all_alike(printed, wanted)
    cut = [column for kind, _, column, _ in left(narrow) if kind == "cut_text"]
    assert cut.count(0) == 12
