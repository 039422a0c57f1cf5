"""Write plain tables as a workbook or as CSV. Text stays text: it never becomes a formula."""

import csv
import io
import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import xlsxwriter

from agencies.refusal import Refusal
from agencies.spreadsheets.spelling.cells import with_prefix

XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
LONGEST_CELL = 32_767
_SPARE_ROWS = 2000
_LINE_POINTS, _TALLEST_ROW = 15, 409

Value = str | int | float | None


@dataclass(frozen=True)
class Page:
    """One sheet. `choices` gives a column's drop-down: its options, or a range as `=Sheet!A2:A9`.

    `number_formats` are Excel's, such as `0.0%`. `hints` show when a header is selected.
    """

    name: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Value]]
    choices: Mapping[str, Sequence[str] | str] = field(default_factory=dict)
    number_formats: Mapping[str, str] = field(default_factory=dict)
    hints: Mapping[str, str] = field(default_factory=dict)
    filters: bool = True


def write_workbook(pages: Iterable[Page]) -> bytes:
    """With frozen headers, filters, and columns as wide as their content."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for page in pages:
            _write_page(book, page)
    return content.getvalue()


def write_csv(headers: Sequence[str], rows: Iterable[Sequence[Value]]) -> bytes:
    """UTF-8 with a byte-order mark, which Excel needs to read it as such."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [with_prefix(cell) if isinstance(cell, str) else cell for cell in row]
        for row in itertools.chain([headers], rows)
    )
    return text.getvalue().encode("utf-8-sig")


def _write_page(book: Any, page: Page) -> None:
    sheet = book.add_worksheet(page.name)
    body = {"valign": "top", "text_wrap": True}
    text = book.add_format(body | {"num_format": "@"})
    # Excel shows a long text as ##### in a cell that is formatted as text.
    long_text = book.add_format(body)
    heading = book.add_format({"bold": True, "font_color": "white", "bg_color": "#264B5D"})
    numbers = [
        book.add_format(body | {"num_format": page.number_formats.get(header, "General")})
        for header in page.headers
    ]
    widths = [_width(page, column) for column in range(len(page.headers))]
    for column, header in enumerate(page.headers):
        _write_text(sheet, 0, column, header, heading)
        sheet.set_column(column, column, widths[column], text)
        if hint := page.hints.get(header):
            sheet.data_validation(0, column, 0, column, {"validate": "any", "input_message": hint})
        if source := page.choices.get(header):
            rule = {
                "validate": "list",
                "source": source if isinstance(source, str) else list(source),
                "error_type": "warning",
            }
            sheet.data_validation(1, column, len(page.rows) + _SPARE_ROWS, column, rule)
    for number, row in enumerate(page.rows, 1):
        # LibreOffice does not always fit a row to its wrapped text.
        if (lines := max(map(_lines, row, widths), default=1)) > 1:
            sheet.set_row(number, min(lines * _LINE_POINTS, _TALLEST_ROW))
        for column, cell in enumerate(row):
            if isinstance(cell, int | float):
                sheet.write_number(number, column, cell, numbers[column])
            elif cell:
                _write_text(sheet, number, column, cell, text if len(cell) < 256 else long_text)
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})
    if page.filters:
        sheet.autofilter(0, 0, len(page.rows), len(page.headers) - 1)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > LONGEST_CELL:
        raise Refusal(
            f"Row {row + 1} of the sheet {sheet.name} has more text than the {LONGEST_CELL:,} "
            "characters that fit in a cell. Shorten it, or export JSON."
        )
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy this into the file as its own markup.
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


def _lines(cell: Value, width: int) -> int:
    if not cell or not isinstance(cell, str):
        return 1
    return sum(len(line) // width + 1 for line in cell.split("\n"))


def _width(page: Page, column: int) -> int:
    cells = (row[column] for row in page.rows[:2000] if column < len(row))
    lines = (line for cell in cells if isinstance(cell, str) for line in cell.split("\n"))
    return min(max(len(page.headers[column]) + 4, 11, *(len(line) + 2 for line in lines)), 64)
