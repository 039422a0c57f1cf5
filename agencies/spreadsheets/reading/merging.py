"""A merged range is its top left cell, whatever lies under the rest."""

import heapq
import itertools
from collections.abc import Iterator

from agencies.spreadsheets.reading.sheet import Area, Limits, NumberedRow, Sheet, too_large

MOST_MERGED_CELLS = 1_000_000


def uncovered(sheet: Sheet, limits: Limits) -> Iterator[NumberedRow]:
    """The rows without the values that merged cells hide."""
    marks = sheet.marks
    for row in sheet.rows:
        if marks.merged:
            break
        yield row
    else:
        return
    for number, cells, areas in _under_areas(sheet, itertools.chain([row], sheet.rows), limits):
        for column, area in areas.items():
            is_shown = (number, column) == (area.first_row, area.first_column)
            if not is_shown and column < len(cells) and cells[column]:
                marks.leave("covered_value", number, column, cells[column])
                marks.struck.discard((number, column))
                cells[column] = ""
        yield number, cells


def filled_down(sheet: Sheet, limits: Limits) -> Iterator[NumberedRow]:
    """The rows with a merged cell's text in each row that it covers."""
    texts: dict[int, tuple[Area, str]] = {}
    for number, cells, areas in _under_areas(sheet, sheet.rows, limits):
        for column, area in areas.items():
            if column == area.first_column:
                cells += [""] * (column + 1 - len(cells))
                if number == area.first_row:
                    texts[column] = area, cells[column]
                elif column in texts and texts[column][0] == area:
                    cells[column] = texts[column][1]
        yield number, cells


def _under_areas(
    sheet: Sheet, rows: Iterator[NumberedRow], limits: Limits
) -> Iterator[tuple[int, list[str], dict[int, Area]]]:
    """Each row with the area over each column. A reader lists an area before it gives its row."""
    merged, waiting = sheet.marks.merged, list[Area]()
    over: dict[int, Area] = {}
    seen = work = 0
    for number, cells in rows:
        while seen < len(merged):
            heapq.heappush(waiting, merged[seen])
            seen += 1
        while waiting and waiting[0].first_row <= number:
            area = heapq.heappop(waiting)
            columns = range(area.first_column, min(area.last_column + 1, limits.columns))
            if (work := work + len(columns)) > max(limits.cells, MOST_MERGED_CELLS):
                raise too_large(sheet.place, f"{limits.cells:,} cells")
            over.update(dict.fromkeys(columns, area))
        if over:
            over = {column: area for column, area in over.items() if area.last_row >= number}
        yield number, cells, over
