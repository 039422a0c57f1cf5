"""Each reader is held to the table that was written, and to another reader."""

import io

import docx
import pdfplumber
import pytest

from tests.spreadsheets.reading.documents.models import RAISED, expected, random_table
from tests.spreadsheets.reading.documents.reading import as_seen, only, texts
from tests.spreadsheets.reading.documents.writers import as_docx, as_html, as_pdf, cells

UNRAISED = str.maketrans({raised: plain for plain, raised in RAISED.items() if plain})


def letters(row):
    """The other readers know nothing of raised marks or of wrapping."""
    return ["".join((text or "").split()).translate(UNRAISED) for text in row]


def without_empty_end(row):
    return row[: max((n + 1 for n, text in enumerate(row) if text), default=0)]


@pytest.mark.parametrize("seed", range(20))
def test_a_web_page(seed):
    rows, look = random_table(seed)
    sheet = only(as_html([rows], look))
    assert as_seen(sheet) == expected(rows)
    assert sheet.marks.merged == [
        (row + 1, row + cell.down, column, column + cell.across - 1)
        for row, column, cell in cells(rows)
        if cell.down * cell.across > 1
    ]


@pytest.mark.parametrize("seed", range(6))
def test_a_word_document(seed):
    rows, look = random_table(seed)
    seen = as_seen(only(content := as_docx([rows], look)))
    assert seen == expected(rows)
    (table,) = docx.Document(io.BytesIO(content)).tables
    for own, row in zip(seen, table.rows, strict=True):
        # python-docx gives a merged cell again in each column that it covers.
        other = row.cells
        other = ["" if n and c._tc is other[n - 1]._tc else c.text for n, c in enumerate(other)]
        assert letters(text for text, _ in own) == letters(other)


@pytest.mark.parametrize("ruled", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_a_pdf(seed, ruled):
    rows, look = random_table(seed, ruled)
    assert as_seen(only(as_pdf(["Responses", rows], look))) == expected(rows)


@pytest.mark.parametrize("seed", range(20, 26))
def test_a_ruled_pdf_has_the_cells_that_pdfplumber_finds(seed):
    rows, look = random_table(seed)
    # pdfplumber takes a line through text for a rule, and a raised mark for a line of text.
    rows = [[cell and cell._replace(struck=False, mark="") for cell in row] for row in rows]
    content = as_pdf([rows], look)
    with pdfplumber.open(io.BytesIO(content)) as document:
        other = [row for page in document.pages for row in page.extract_table()]
    assert list(map(letters, texts(only(content)))) == [
        without_empty_end(letters(r)) for r in other
    ]


def assert_right_or_reported(content, rows):
    """Where a page's end cuts a merged cell, the page may not show it. Then it must be said."""
    sheet = only(content)
    doubts = {"empty_after_break", "continued_cell"} & {left.kind for left in sheet.marks.left}
    seen, wanted = as_seen(sheet), expected(rows)
    assert [row[0] for row in seen] == [row[0] for row in wanted]
    assert sum(one != other for one, other in zip(seen, wanted, strict=True)) <= 3 * len(doubts)


@pytest.mark.slow
def test_pdfs_from_a_word_processor(libreoffice):
    tables = {f"{seed}.docx": random_table(seed, seed % 2 == 1) for seed in range(10)}
    files = {name: as_docx(["Responses", rows], look) for name, (rows, look) in tables.items()}
    for name, content in libreoffice(files, "pdf").items():
        assert_right_or_reported(content, tables[name][0])


@pytest.mark.slow
def test_pdfs_from_a_browser(page):
    for seed in range(12):
        rows, look = random_table(seed, seed % 2 == 1)
        page.set_content(as_html(["Responses", rows], look).decode())
        content = page.pdf(prefer_css_page_size=True, display_header_footer=look.furniture)
        assert as_seen(only(content)) == expected(rows)
