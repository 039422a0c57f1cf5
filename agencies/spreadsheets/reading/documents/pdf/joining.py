"""Make one table of its parts, mending the rows and cells that a page's end cut in two."""

from collections import Counter, defaultdict

from agencies.spreadsheets.reading.documents.pdf.cells import (
    Box,
    Part,
    is_brimful,
    is_full,
    is_phrase,
)
from agencies.spreadsheets.reading.documents.pdf.habits import Habits
from agencies.spreadsheets.reading.documents.pdf.wrapping import Unwrapper
from agencies.spreadsheets.reading.documents.tables import Cell, Table
from agencies.spreadsheets.reading.sheet import Limits

_HEADER_ROWS = 5


def same_columns(one: Part, other: Part) -> bool:
    """Margins may differ between odd and even pages."""
    if not one.edges or len(one.edges) != len(other.edges):
        return False
    shift = other.edges[0] - one.edges[0]
    return all(abs(b - a - shift) < 4 for a, b in zip(one.edges, other.edges, strict=True))


def fit_columns(table: Part, part: Part) -> bool:
    """Whether a part goes on with a table. It then takes the table's numbers for its columns.

    A title, or a page on which two columns are always merged, gives a part other edges.
    """
    if same_columns(table, part):
        return True
    places = [[n for n, edge in enumerate(table.edges) if abs(edge - x) < 2] for x in part.edges]
    if not places or not all(places) or places[0] != [0] or places[-1] != [len(table.edges) - 1]:
        return False
    for box in part.boxes:
        first, end = places[box.column][0], places[box.column + box.across][0]
        box.column, box.across = first, end - first
    return True


def joined(parts: list[Part], heading: str, habits: Habits, limits: Limits) -> Table:
    first, last = parts[0].page.number, parts[-1].page.number
    table = Table(f"page {first}" if first == last else f"pages {first}–{last}", heading)
    _Mender(parts).mend()
    unwrapper = Unwrapper((b for part in parts for b in part.boxes), habits, bool(parts[0].edges))
    for part in parts:
        cells = [
            Cell(box.row, box.column, unwrapper.writing(box), box.down, box.across)
            for box in part.boxes
        ]
        table.add_part(f"page {part.page.number}", part.page.number, cells, limits)
        for number in part.page.beside:
            table.marks.leave(
                "pages_across", 0, 0, f"Page {number}, beside page {part.page.number}"
            )
    return table


def _rows(part: Part) -> dict[int, list[Box]]:
    rows = defaultdict(list)
    for box in part.boxes:
        rows[box.row].append(box)
    return rows


def _text(boxes: list[Box]) -> list[str]:
    return [line.text for box in boxes for line in box.lines]


class _Mender:
    def __init__(self, parts: list[Part]) -> None:
        self.parts = parts
        rows = [boxes for part in parts for boxes in _rows(part).values() if _text(boxes)]
        self.headers = [_text(boxes) for boxes in rows[:_HEADER_ROWS]]
        filled = [box for boxes in rows for box in boxes if box.lines]
        counts = Counter(box.column for box in filled)
        self.always = {column for column in counts if counts[column] >= 0.75 * len(rows)}
        # Word ends every cell with a space. Other programs write one only where they wrap.
        self.spaces_tell = sum(box.lines[-1].is_open for box in filled) < 0.3 * len(filled)

    def mend(self) -> None:
        ends: dict[int, Box] = {}
        for before, part in zip([None, *self.parts], self.parts, strict=False):
            rows = _rows(part)
            top = next((rows[n] for n in sorted(rows) if _text(rows[n]) not in self.headers), [])
            sources: dict[Box, Box] = {}
            if before and top:
                if self.is_rest(top, ends, before):
                    sources = self.move_up(top, ends)
                self.fill_merged(top, ends)
            foot = max(box.row + box.down for box in part.boxes)
            ends = {b.column: sources.get(b, b) for b in part.boxes if b.row + b.down == foot}

    def is_rest(self, row: list[Box], ends: dict[int, Box], before: Part) -> bool:
        """Whether a page's first row is the rest of the last row before it."""
        filled = [box for box in row if box.lines]
        if not filled or not all(b.column in ends and ends[b.column].lines for b in filled):
            return False
        pairs = [(ends[box.column].lines[-1], box) for box in filled]
        if not all(is_full(last, box.lines[0], box.room) for last, box in pairs):
            return False
        if self.spaces_tell and all(last.is_open for last, _ in pairs):
            return True
        lacks = not self.always <= {box.column for box in filled}
        is_cut = not before.is_closed and self.parts[-1].is_closed
        return (lacks or is_cut) and all(
            is_phrase(last) or is_brimful(last, box.lines[0], box.room) for last, box in pairs
        )

    def move_up(self, row: list[Box], ends: dict[int, Box]) -> dict[Box, Box]:
        moved = {box: ends[box.column] for box in row if box.column in ends}
        for box, end in moved.items():
            end.left += [("continued_row", " ".join(_text([box])))] if box.lines else []
            end.lines, box.lines = end.lines + box.lines, []
        return moved

    def fill_merged(self, row: list[Box], ends: dict[int, Box]) -> None:
        """A merged cell's text is printed once, on the page where the cell begins."""
        is_row = any(box.lines for box in row)
        for box in row:
            end = ends.get(box.column)
            if end and end.lines and not box.lines and (box.down > 1 or (is_row and end.down > 1)):
                box.lines = end.lines
                box.left.append(("continued_cell", " ".join(_text([end]))))
