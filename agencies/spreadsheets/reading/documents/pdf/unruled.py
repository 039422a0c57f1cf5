"""Tell the lines that stand in columns from the prose around them."""

import itertools
import re
import statistics
from dataclasses import dataclass, field

from agencies.spreadsheets.reading.documents.pdf.cells import Part, holds_code, side_by_side
from agencies.spreadsheets.reading.documents.pdf.columns import Columns
from agencies.spreadsheets.reading.documents.pdf.page import Line, Piece, gaps_between
from agencies.spreadsheets.reading.documents.pdf.rows import Rows

_BULLET = re.compile(r"[•◦▪·*–\uf0b7\uf0a7o-]|\(?(?:[0-9]{1,2}|[a-z]|[ivx]{1,4})[.)]")
_NOTE = re.compile(r": |[.:]$")
# In sizes of type: lines this near belong together, whatever their columns.
_NEAR = 2.3
_LONGEST_HEADING = 8


@dataclass
class _Run:
    """Lines that begin and end with one of several pieces, and where those pieces stand.

    `above` is the text over it on its page, and `titles` are the lines that repeat that.
    """

    above: list[str]
    lines: list[Line] = field(default_factory=list)
    marks: set[tuple[int, int]] = field(default_factory=set)
    recent: list[Line] = field(default_factory=list)
    titles: list[Line] = field(default_factory=list)

    def add(self, between: list[Line], line: Line) -> None:
        self.lines += [*between, line]
        self.recent = [*self.recent[-5:], line]
        self.marks.update(mark for piece in line.pieces for mark in piece.places)

    def add_title(self, between: list[Line], line: Line) -> bool:
        """Note a title that a page repeats. Whether the headers follow it again too."""
        if line.page is self.lines[-1].page:
            return False
        top = [one for one in between if one.page is line.page]
        texts = [one.text for one in top]
        count = next((n for n in range(len(top), 0, -1) if texts[:n] == self.above[-n:]), 0)
        self.titles += top[:count]
        return count > 0 and line.text == self.lines[0].text

    def takes(self, between: list[Line], line: Line) -> bool:
        lines = [self.lines[-1], *between, line]
        gaps, earlier = gaps_between(lines), gaps_between(self.lines[-6:])
        near = max(_NEAR * line.size, 1.3 * max(earlier, default=0))
        is_second = len(self.lines) == 1 and len(line.pieces) == len(lines[0].pieces)
        is_close = line.page is lines[0].page and max(gaps) < (4 * line.size if is_second else near)
        spans = (one for one in between if self.crosses(one.pieces[0]))
        # What begins at the table's left, and is not the end of a cell, may be a heading.
        edge = min(one.pieces[0].right for one in self.lines[:4])
        is_headed = len(self.recent) > 2 and any(
            one.pieces[0].left < edge and one.base - above.base > 1.5 * one.size
            for above, one in itertools.pairwise(lines[:-1])
        )
        if is_close and not any(spans) and (not is_headed or self.fits(line)):
            return True
        if between and line.text == self.lines[0].text and line.page is between[-1].page:
            return False
        return self.fits(line) or line.text in (one.text for one in self.lines[:4])

    def fits(self, line: Line) -> bool:
        lined_up = sum(
            any((side, x + step) in self.marks for side, x in piece.places for step in (-1, 0, 1))
            for piece in line.pieces
        )
        if lined_up <= len(line.pieces) / 2 or any(map(self.crosses, line.pieces)):
            return False
        return not any(_spans(piece, line) for one in self.recent for piece in one.pieces)

    def crosses(self, piece: Piece) -> bool:
        return any(_spans(piece, line) for line in self.recent)


def _spans(piece: Piece, line: Line) -> bool:
    return sum(p.left < piece.right and piece.left < p.right for p in line.pieces) > 1


def unruled_tables(lines: list[Line], keeps_spaces: bool) -> list[list[Part] | Line]:
    """Each table's parts, and each line of prose, in order. The lines may span pages."""
    items: list[_Run | Line] = []
    between: list[Line] = []
    run = None
    for line in map(_with_its_bullet, lines):
        if len(line.pieces) == 1:
            between.append(line)
            continue
        if not run or not (run.add_title(between, line) or run.takes(between, line)):
            items += [*between, run := _Run([one.text for one in between if one.page is line.page])]
            between = []
        run.add(between, line)
        between = []
    items += between
    found: list[list[Part] | Line] = []
    while items:
        item = items.pop(0)
        if isinstance(item, Line):
            found.append(item)
        elif len(item.recent) == 1:
            found += item.lines
        else:
            _add_table(item, found, items, keeps_spaces)
    return found


def _with_its_bullet(line: Line) -> Line:
    pieces = line.pieces
    if len(pieces) != 2 or not _BULLET.fullmatch(pieces[0].text):
        return line
    bullet, text = pieces
    is_item = text.order == bullet.last + 1 and text.left - bullet.right < 3 * line.size
    return Line(line.page, [side_by_side(pieces)]) if is_item else line


def _add_table(
    run: _Run, found: list[list[Part] | Line], later: list[_Run | Line], keeps_spaces: bool
) -> None:
    """It takes the lines next to it that fit in a column: they may be its cells' first or last."""
    lines, columns = run.lines, Columns(run.lines)
    gaps = gaps_between(lines) or [0]
    near = 1.1 * statistics.median(gaps)

    def belongs(line: object, beside: Line) -> bool:
        if not isinstance(line, Line) or len(line.pieces) > 1:
            return False
        if columns.is_crossed_by(line.pieces[0]):
            return False
        if holds_code(line.pieces[0]):
            return True
        if line.page is not beside.page:
            return line.page.number > beside.page.number and columns.of(line.pieces[0]) > 0
        piece, gap = line.pieces[0], abs(line.base - beside.base)
        # The last page may hold only the headers and the rest of the last row.
        if beside.page is not lines[0].page and beside.text == lines[0].text:
            return gap < 4 * line.size
        if gap < 1.6 * line.size and any(
            columns.of(other) == columns.of(piece)
            and 1 in (piece.order - other.last, other.order - piece.last)
            and (min(piece, other, key=lambda p: p.order).is_open or columns.of(piece) > 0)
            for other in beside.pieces
        ):
            return True
        # It may be a row with only its name, or else a note or the next table's heading.
        is_text = any(isinstance(item, _Run) for item in later[:4]) or _NOTE.search(line.text)
        if columns.of(piece) == 0 and (is_text or line.base < beside.base):
            return gap < 1.45 * line.size
        return gap < max(near, 1.3 * line.size)

    while found and belongs(found[-1], lines[0]) and isinstance(line := found.pop(), Line):
        lines.insert(0, line)
    headers = {line.text for line in lines if line.page is lines[0].page}
    titles = {line for line in run.titles if line.text not in headers}
    lines = [line for line in lines if line not in titles]
    while later and belongs(later[0], lines[-1]) and isinstance(after := later.pop(0), Line):
        lines.append(after)
    prose = {
        line: None
        for line in lines
        if len(line.pieces) == 1
        and columns.is_crossed_by(line.pieces[0])
        and len(line.text.split()) > _LONGEST_HEADING
    }
    found.append(Rows([line for line in lines if line not in prose], columns, keeps_spaces).parts())
    found += prose
