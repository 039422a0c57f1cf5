"""Excel's older .xls."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.sheet import (
    SAVE_AGAIN,
    Area,
    Limits,
    Marks,
    NumberedRow,
    Sheet,
    moment_text,
    number_text,
    within,
)
from agencies.spreadsheets.reading.xlsx import Style


def read(content: bytes, place: Place, limits: Limits) -> Iterator[Sheet]:
    # On a damaged file xlrd raises whatever it runs into.
    try:
        book = xlrd.open_workbook(
            file_contents=content,
            logfile=io.StringIO(),
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
        formats = {key: entry.format_str or "" for key, entry in book.format_map.items()}
        styles = [
            Style.of(book.font_list[xf.font_index].struck_out, formats.get(xf.format_key, ""))
            for xf in book.xf_list
        ]
    except Exception as error:
        raise place.unreadable("It is damaged, or has a password.", SAVE_AGAIN) from error
    for index in range(book.nsheets):
        try:
            sheet = book.sheet_by_index(index)
        except Exception as error:
            raise place.unreadable("It is damaged.", SAVE_AGAIN) from error
        marks = Marks(
            hidden_rows={row + 1 for row, info in sheet.rowinfo_map.items() if info.hidden},
            hidden_columns={column for column, info in sheet.colinfo_map.items() if info.hidden},
            merged=[
                Area(top + 1, end, left, right - 1) for top, end, left, right in sheet.merged_cells
            ],
        )
        own = place._replace(sheet=sheet.name)
        rows = within(_rows(sheet, dict(enumerate(styles)), marks), own, limits)
        yield Sheet(own, "xls", rows, marks, hidden=bool(sheet.visibility))
        book.unload_sheet(index)


def _rows(sheet: Any, styles: dict[int, Style], marks: Marks) -> Iterator[NumberedRow]:
    for row in range(sheet.nrows):
        cells = []
        for column, cell in enumerate(sheet.row(row)):
            style = styles.get(cell.xf_index, Style())
            cells.append(_text(cell, style, sheet.book.datemode))
            if style.struck and cells[-1]:
                marks.struck.add((row + 1, column))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield row + 1, cells


def _text(cell: Any, style: Style, datemode: int) -> str:
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_957_000:
        return moment_text(xlrd.xldate_as_datetime(cell.value, datemode))
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return number_text(float(cell.value), style.scientific)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#N/A")
    return cell.value
