"""The rows of a table without lines: which lines go on with the cell above, and which are new.

Programs write a cell's lines one after another, and most set rows further apart than lines.
"""

import bisect
import itertools
import statistics
from collections import Counter, defaultdict

from agencies.spreadsheets.reading.documents.pdf.cells import (
    Box,
    Part,
    are_codes,
    is_full,
    is_phrase,
    side_by_side,
)
from agencies.spreadsheets.reading.documents.pdf.columns import Columns
from agencies.spreadsheets.reading.documents.pdf.page import (
    SAME_LINE,
    Line,
    Page,
    Piece,
    gaps_between,
)
from agencies.spreadsheets.reading.runs import Height

# In sizes of type, the widest leading inside a cell. In points, what counts as a difference.
_LEADING, _NOTICEABLE = 1.6, 0.4
_TALLEST_CELL, _HEADER_ROWS = 20, 3


class Rows:
    def __init__(self, lines: list[Line], columns: Columns, keeps_spaces: bool) -> None:
        self.keeps_spaces = keeps_spaces
        self.column: dict[Piece, int] = {}
        self.line: dict[Piece, Line] = {}
        self.room: dict[int, float] = defaultdict(float)
        self.lines = [self.by_column(line, columns) for line in lines]
        counts = Counter(self.column.values())
        self.usual = max(sorted(counts), key=lambda column: counts[column] > len(lines) / 3)
        steps = [
            round(lower.base - upper.base, 1)
            for upper, lower in itertools.pairwise(self.lines)
            if upper.page is lower.page and self.is_new_row(upper, lower)
        ]
        written = sorted(self.column, key=self.place_in_file)
        turns = sum(self.column[a] != self.column[b] for a, b in itertools.pairwise(written))
        self.is_by_column = turns < len(counts)
        self.pitch = statistics.median_low(steps or gaps_between(lines) or [0])
        leadings = (
            (lower.base - upper.base) / upper.size
            for upper, lower in itertools.pairwise(written)
            if self.column[upper] == self.column[lower]
            and upper.size < lower.base - upper.base < self.pitch - _NOTICEABLE
        )
        # Only where rows stand further apart than a cell's lines.
        self.leading = min(leadings, default=0)
        self.is_padded = bool(self.leading)
        self.doubts: set[Piece] = set()
        # Where the cells of the first rows end, for when a later page repeats them as headers.
        self.header_ends: set[tuple[str, int]] = set()
        self.repeated: set[Line] = set()

    def place_in_file(self, piece: Piece) -> tuple[int, int]:
        return self.line[piece].page.number, piece.order

    def by_column(self, line: Line, columns: Columns) -> Line:
        """With one piece for each column. A heading across the table belongs to the first."""
        own = Line(line.page, [])
        is_heading = len(line.pieces) == 1 and columns.is_crossed_by(line.pieces[0])
        for column, pieces in itertools.groupby(line.pieces, columns.of):
            own.pieces.append(piece := side_by_side(list(pieces)))
            self.column[piece], self.line[piece] = 0 if is_heading else column, own
            if not columns.is_crossed_by(piece):
                self.room[column] = max(self.room[column], piece.width)
        return own

    def is_new_row(self, upper: Line, lower: Line) -> bool:
        last = max(upper.pieces, key=lambda piece: piece.last)
        first = min(lower.pieces, key=lambda piece: piece.order)
        return first.order > last.last and self.column[first] < self.column[last]

    def parts(self) -> list[Part]:
        pages = itertools.groupby(self.lines, lambda line: line.page.number)
        return [self.part(list(lines)) for _, lines in pages]

    def part(self, lines: list[Line]) -> Part:
        page = lines[0].page
        pairs = zip(lines, self.lines, strict=False)
        alike = itertools.takewhile(lambda pair: pair[0].text == pair[1].text, pairs)
        self.repeated = {line for line, _ in alike}
        boxes = self.boxes(page, [piece for line in lines for piece in line.pieces])
        row, foot, taken = -1, float("-inf"), set[int]()
        for box in sorted(boxes, key=lambda box: (round(box.lines[0].base), box.column)):
            first = box.lines[0]
            if first.base > foot + 2 * SAME_LINE * first.size or box.column in taken:
                row, foot, taken = row + 1, first.base, set()
            box.row, foot = row, max(foot, box.lines[-1].base)
            taken.add(box.column)
        if lines[0] is self.lines[0]:
            ends = (box for box in boxes if box.row < _HEADER_ROWS)
            self.header_ends = {(self.line[box.lines[-1]].text, box.column) for box in ends}
        boxes.sort(key=lambda box: (box.row, box.column))
        return Part(page, boxes, lines[0].base - lines[0].size, lines[-1].base + lines[-1].size / 2)

    def boxes(self, page: Page, pieces: list[Piece]) -> list[Box]:
        written = sorted(pieces, key=lambda piece: piece.order)
        chains = [list(chain) for _, chain in itertools.groupby(written, self.column.__getitem__)]
        above: dict[Piece, Piece] = {}
        for before, chain, after in zip([[], *chains], chains, [*chains[1:], []], strict=False):
            for upper, lower in itertools.pairwise(chain):
                if self.may_join(page, upper, lower) and self.joins(
                    upper, lower, chain, before[-1:], after[:1]
                ):
                    above[lower] = upper
        boxes: dict[Piece, Box] = {}
        latest: dict[int, Piece] = {}
        for line in dict.fromkeys(self.line[piece] for piece in pieces):
            if self.goes_on(line, latest):
                above |= {piece: latest[self.column[piece]] for piece in line.pieces}
            for piece in line.pieces:
                column = self.column[piece]
                new = Box(0, column, self.room[column])
                boxes[piece] = boxes[above[piece]] if piece in above else new
                boxes[piece].lines.append(piece)
                if above.get(piece) in self.doubts:
                    boxes[piece].left.append(("wrapped_row", above[piece].text))
                latest[column] = piece
        return list(dict.fromkeys(boxes.values()))

    def may_join(self, page: Page, upper: Piece, lower: Piece) -> bool:
        if not SAME_LINE * upper.size < lower.base - upper.base < _LEADING * upper.size:
            return False
        line = self.line[upper]
        if line in self.repeated and (line.text, self.column[upper]) in self.header_ends:
            return False
        first, last = (
            bisect.bisect(page.flat, (y,)) for y in (upper.base, lower.base - lower.size / 2)
        )
        return not any(
            rule.start < lower.right and lower.left < rule.end for rule in page.flat[first:last]
        )

    def joins(
        self,
        upper: Piece,
        lower: Piece,
        chain: list[Piece],
        before: list[Piece],
        after: list[Piece],
    ) -> bool:
        """`chain` was written in one go, between the pieces `before` and `after`."""
        column, step = self.column[upper], lower.base - upper.base
        # Browsers make room for a raised mark.
        has_mark = any(height is Height.RAISED for _, height in lower.runs)
        if has_mark and (column != self.usual or self.wraps(upper, lower)):
            step -= 0.3 * lower.size * self.is_padded
        if step < min(self.pitch - _NOTICEABLE, (self.leading + 0.15) * upper.size):
            return True
        # Some programs write a whole column at a time.
        if len(chain) > _TALLEST_CELL or self.is_by_column or self.line[chain[0]].page.beside:
            return False
        if self.is_padded and self.parts_rows(upper, lower, chain):
            return False
        margin = SAME_LINE * upper.size
        if any(self.column[p] < column and p.base > upper.base + margin for p in before):
            is_beside = True
        else:
            is_beside = any(self.column[p] > column and p.base < lower.base - margin for p in after)
        wraps = self.wraps(upper, lower)
        above, below = ({self.column[p] for p in self.line[one].pieces} for one in (upper, lower))
        is_whole_row = len(below) == len(self.room) or bool(above - below and below - above)
        if is_beside and (wraps or not is_whole_row):
            return True
        if (
            not wraps
            or are_codes(upper, lower)
            or self.is_padded
            or step > self.pitch + _NOTICEABLE
        ):
            return False
        if len(self.line[upper].pieces) > 1 or len(self.line[lower].pieces) == 1:
            return True
        # A line alone above a row is a title, or the start of a cell that is set at its foot.
        if upper.is_open or lower.text[0].islower() or upper.text[-1] in "-/+,&":
            return True
        self.doubts.add(upper)
        return self.line[upper] is not self.lines[0]

    def parts_rows(self, upper: Piece, lower: Piece, chain: list[Piece]) -> bool:
        """Whether the chain has one row's key above this step and another row's below it."""
        lines = (self.line[piece] for piece in chain)
        keys = [line.base for line in lines if self.column[line.pieces[0]] == self.usual]
        above = [base for base in keys if base < (upper.base + lower.base) / 2]
        below = keys[len(above) :]
        return bool(above and below) and below[0] - above[-1] > _LEADING * upper.size

    def wraps(self, upper: Piece, lower: Piece) -> bool:
        if self.keeps_spaces and not upper.is_open and upper.text[-1].isalnum():
            return False
        return is_phrase(upper) and is_full(upper, lower, self.room[self.column[upper]])

    def goes_on(self, line: Line, latest: dict[int, Piece]) -> bool:
        """For a file that is written line by line: whether all of a line ends sentences above."""
        if self.usual in map(self.column.get, line.pieces) or self.is_padded:
            return False
        pairs = ((latest.get(self.column[piece]), piece) for piece in line.pieces)
        return all(
            upper
            and self.may_join(line.page, upper, lower)
            and upper.text.count(" ") > 1
            and self.wraps(upper, lower)
            for upper, lower in pairs
        )
