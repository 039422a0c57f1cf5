"""Excel's older .xls."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.runs import Height, spell_runs
from agencies.spreadsheets.reading.sheet import (
    SAVE_AGAIN,
    Area,
    Failed,
    Limits,
    Marks,
    NumberedRow,
    Sheet,
    locked,
    within,
)
from agencies.spreadsheets.reading.workbooks.styles import PLAIN, Style

_HEIGHTS = {1: Height.RAISED, 2: Height.LOWERED}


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
        styles = _Styles(book)
    except Exception as error:
        if "encrypted" in str(error):
            raise locked(place) from error
        raise place.unreadable("It is damaged.", SAVE_AGAIN) from error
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
        for (row, column), note in sheet.cell_note_map.items():
            marks.leave("cell_comment", row + 1, column, note.text)
        own = place._replace(sheet=sheet.name)
        rows = within(_rows(sheet, styles, marks), own, limits)
        yield Sheet(own, "xls", rows, marks, hidden=bool(sheet.visibility))
        book.unload_sheet(index)


class _Styles:
    def __init__(self, book: Any) -> None:
        self.epoch = MAC_EPOCH if book.datemode else WINDOWS_EPOCH
        self.fonts = {
            index: Style.of(bool(font.struck_out), "", _HEIGHTS.get(font.escapement, Height.LEVEL))
            for index, font in enumerate(book.font_list)
        }
        self.of_cells = {}
        for index, xf in enumerate(book.xf_list):
            font, entry = self.fonts[xf.font_index], book.format_map.get(xf.format_key)
            is_date = entry and entry.type == xlrd.formatting.FDT
            code = (entry and entry.format_str) or ("yyyy-mm-dd" if is_date else "")
            self.of_cells[index] = Style.of(font.struck, code, font.height)

    def shown(self, cell: Any, runs: list[tuple[int, int]] | None) -> tuple[str, bool]:
        """The text, and whether any of it is struck through."""
        style = self.of_cells.get(cell.xf_index, PLAIN)
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return style.number(float(cell.value), self.epoch), style.struck
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell.value else "FALSE", style.struck
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Failed(xlrd.error_text_from_code.get(cell.value, "#N/A")), style.struck
        if not runs:
            return cell.value and style.text(cell.value), style.struck
        # A run's place counts in units of UTF-16.
        units, starts = cell.value.encode("utf-16-le", "replace"), [2 * at for at, _ in runs]
        fonts = [style, *(self.fonts.get(font, PLAIN) for _, font in runs)]
        parts = [
            (units[start:end].decode("utf-16-le", "ignore"), font)
            for start, end, font in zip([0, *starts], [*starts, None], fonts, strict=True)
        ]
        text = spell_runs((text, font.height) for text, font in parts)
        struck = any(text and font.struck for text, font in parts)
        return style._replace(height=Height.LEVEL).text(text), struck


def _rows(sheet: Any, styles: _Styles, marks: Marks) -> Iterator[NumberedRow]:
    for row in range(sheet.nrows):
        cells = []
        for column, cell in enumerate(sheet.row(row)):
            text, struck = styles.shown(cell, sheet.rich_text_runlist_map.get((row, column)))
            cells.append(text)
            if not text:
                marks.leave("hidden_text", row + 1, column, str(cell.value).removesuffix(".0"))
            elif struck:
                marks.struck.add((row + 1, column))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield row + 1, cells
