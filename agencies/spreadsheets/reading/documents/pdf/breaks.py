"""Mend the rows and the merged cells that a page's end cut in two."""

from collections import Counter, defaultdict

from agencies.spreadsheets.reading.documents.pdf.cells import (
    Box,
    Part,
    are_codes,
    is_brimful,
    is_full,
    is_phrase,
)
from agencies.spreadsheets.reading.documents.pdf.habits import Habits

_HEADER_ROWS = 5


def mend_breaks(parts: list[Part], habits: Habits) -> None:
    mender = _Mender(parts, habits)
    ends: dict[int, Box] = {}
    for part in parts:
        top = mender.first_row(part)
        sources = _move_up(top, ends) if mender.is_rest(top, ends) else {}
        for box in () if sources else top:
            if (end := ends.get(box.column)) and end.across == box.across:
                mender.mend_merged(end, box)
        foot = max(box.row + box.down for box in part.boxes)
        last = [box for box in part.boxes if box.row + box.down == foot]
        for box in (box for box in last if box in sources):
            sources[box].is_unclosed = box.is_unclosed
        ends = {box.column: sources.get(box, box) for box in last}


def _rows(part: Part) -> list[list[Box]]:
    rows = defaultdict(list)
    for box in part.boxes:
        rows[box.row].append(box)
    return [rows[number] for number in sorted(rows)]


def _text(boxes: list[Box]) -> list[str]:
    return [line.text for box in boxes for line in box.lines]


def _move_up(row: list[Box], ends: dict[int, Box]) -> dict[Box, Box]:
    """A cell that is merged with rows further down has its text there too."""
    moved = {box: ends[box.column] for box in row if box.column in ends}
    for box, end in moved.items():
        end.left += [("continued_row", " ".join(_text([box])))] if box.lines else []
        end.lines += box.lines
        box.lines = []
        if box.down > 1:
            box.row, box.down, box.lines = box.row + 1, box.down - 1, end.lines
    return moved


class _Mender:
    def __init__(self, parts: list[Part], habits: Habits) -> None:
        self.habits = habits
        rows = [boxes for part in parts for boxes in _rows(part) if _text(boxes)]
        self.headers = [_text(boxes) for boxes in _rows(parts[0]) if _text(boxes)][:_HEADER_ROWS]
        filled = [box for boxes in rows for box in boxes if box.lines]
        counts = Counter(box.column for box in filled)
        self.always = {column for column in counts if counts[column] >= 0.75 * len(rows)}
        self.key = min(self.always, default=None)
        # Word ends every cell with a space. Other programs write one only where they wrap.
        self.spaces_tell = sum(box.lines[-1].is_open for box in filled) < 0.3 * len(filled)
        self.has_foot = not any(box.is_unclosed for box in parts[-1].boxes)
        tops = {box for part in parts[1:] for box in self.first_row(part)}
        self.merged = {box.column for boxes in rows for box in boxes if box.down > 1}
        self.blanks = {
            (box.column, box.down > 1)
            for boxes in rows[1:]
            for box in boxes
            if not box.lines and box not in tops
        }

    def first_row(self, part: Part) -> list[Box]:
        return next((row for row in _rows(part) if _text(row) not in self.headers), [])

    def is_cut(self, end: Box) -> bool:
        """Whether the page itself shows that the cell goes on."""
        is_open = self.spaces_tell and bool(end.lines) and end.lines[-1].is_open
        return is_open or (self.has_foot and end.is_unclosed)

    def is_rest(self, row: list[Box], ends: dict[int, Box]) -> bool:
        """Whether a page's first row is the rest of the last row before it."""
        columns = {box.column for box in row if box.lines}
        if not ends or not columns <= ends.keys():
            return False
        pairs = [(ends[b.column], b) for b in row if b.lines and ends[b.column].lines]
        if any(are_codes(end.lines[-1], box.lines[0]) for end, box in pairs):
            return False
        are_full = all(is_full(end.lines[-1], box.lines[0], box.room) for end, box in pairs)
        if self.has_foot and all(end.is_unclosed for end in ends.values()):
            return are_full or not self.always <= columns
        if not pairs or len(pairs) < len(columns):
            return False
        if all(self.is_cut(end) for end, _ in pairs):
            return self.key not in columns or are_full
        return are_full and not self.always <= columns and all(self.wraps(*p) for p in pairs)

    def wraps(self, end: Box, box: Box) -> bool:
        last, first = end.lines[-1], box.lines[0]
        if box.column == self.key:
            return is_phrase(last) or (is_brimful(last, first, box.room) and first.text.islower())
        return is_phrase(last) or len(end.lines) > 1 or any(map(str.islower, first.text))

    def mend_merged(self, end: Box, box: Box) -> None:
        """A merged cell's text is printed once. Most programs rule off both of its halves."""
        column = box.column
        if not self.is_cut(end):
            if box.lines or not end.lines or column not in self.merged:
                return
            if not self.habits.closes_cut_cells:
                return
            if (column, box.down > 1) in self.blanks and (end.down == 1 or box.down > 1):
                box.left.append(("empty_after_break", " ".join(_text([end]))))
                return
        elif end.lines and box.lines and are_codes(end.lines[-1], box.lines[0]):
            return
        end.lines += box.lines
        box.lines = end.lines
        box.left.append(("continued_cell", " ".join(_text([end]))))
