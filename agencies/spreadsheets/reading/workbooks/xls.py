"""Excel's older .xls."""

import io
from collections.abc import Iterator
from typing import Any

import xlrd
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.runs import Height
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
from agencies.spreadsheets.reading.workbooks.cells import put
from agencies.spreadsheets.reading.workbooks.styles import LOCAL_DATES, PLAIN, Font, Piece, Style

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
            hidden_columns={
                column
                for column, info in sheet.colinfo_map.items()
                if info.hidden or not info.width
            },
            merged=[
                Area(top + 1, end, left, right - 1) for top, end, left, right in sheet.merged_cells
            ],
        )
        for (row, column), note in sheet.cell_note_map.items():
            marks.leave("cell_comment", row + 1, column, note.text)
        own = place._replace(sheet=sheet.name)
        rows = within(_rows(sheet, styles, marks, limits.columns), own, limits)
        yield Sheet(own, "xls", rows, marks, hidden=bool(sheet.visibility))
        book.unload_sheet(index)


class _Styles:
    def __init__(self, book: Any) -> None:
        self.epoch = MAC_EPOCH if book.datemode else WINDOWS_EPOCH
        self.fonts = {
            index: Font(bool(font.struck_out), _HEIGHTS.get(font.escapement, Height.LEVEL))
            for index, font in enumerate(book.font_list)
        }
        self.of_cells = {}
        for index, xf in enumerate(book.xf_list):
            entry = book.format_map.get(xf.format_key)
            usual = "yyyy-mm-dd" if xf.format_key in LOCAL_DATES else ""
            code = (entry and entry.format_str) or usual
            self.of_cells[index] = Style.of(self.fonts.get(xf.font_index, Font()), code)

    def typed(self, cell: Any, style: Style) -> str:
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return "TRUE" if cell.value else "FALSE"
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Failed(xlrd.error_text_from_code.get(cell.value, "#N/A"))
        return style.number(float(cell.value), self.epoch)

    def pieces(self, text: str, runs: list[tuple[int, int]] | None) -> list[Piece]:
        if not runs:
            return [(text, None)]
        # A run's place counts in units of UTF-16.
        runs = sorted(runs)
        units, starts = text.encode("utf-16-le", "replace"), [2 * at for at, _ in runs]
        fonts = [None, *(self.fonts.get(font) for _, font in runs)]
        return [
            (units[start:end].decode("utf-16-le", "replace"), font)
            for start, end, font in zip([0, *starts], [*starts, None], fonts, strict=True)
        ]


def _rows(sheet: Any, styles: _Styles, marks: Marks, widest: int) -> Iterator[NumberedRow]:
    for index in range(sheet.nrows):
        row: NumberedRow = (index + 1, [])
        for column, value in enumerate(sheet.row_values(index)):
            if value == "":
                continue
            cell = sheet.cell(index, column)
            style = styles.of_cells.get(cell.xf_index, PLAIN)
            if column >= widest:
                marks.note_beyond(index + 1, column)
            elif cell.ctype == xlrd.XL_CELL_TEXT:
                runs = sheet.rich_text_runlist_map.get((index, column))
                held, struck = style.spell(styles.pieces(value, runs))
                put(marks, row, column, style.text(held), struck, held)
            else:
                put(marks, row, column, styles.typed(cell, style), style.font.struck)
        if row[1]:
            yield row
