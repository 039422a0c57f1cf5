"""A cell's lines, and whether each ends because it is full or because its writer ended it."""

import itertools
from dataclasses import dataclass, field

from agencies.spreadsheets.reading.documents.pdf.page import Page, Piece
from agencies.spreadsheets.reading.documents.tables import Writing
from agencies.spreadsheets.reading.runs import Height


@dataclass(eq=False)
class Box:
    """A cell. `room` is the width that its text may take, and `row` counts from 0 in its part."""

    row: int
    column: int
    room: float
    lines: list[Piece] = field(default_factory=list)
    down: int = 1
    across: int = 1
    left: list[tuple[str, str]] = field(default_factory=list)


@dataclass
class Part:
    """A page's share of a table. `edges` are its ruled columns'. `is_closed`: its foot is ruled."""

    page: Page
    boxes: list[Box]
    top: float
    edges: list[float] = field(default_factory=list)
    is_closed: bool = True


def side_by_side(pieces: list[Piece]) -> Piece:
    """The pieces of one line as one."""
    first, last = pieces[0], pieces[-1]
    if len(pieces) == 1:
        return first
    runs = list(first.runs)
    for before, piece in itertools.pairwise(pieces):
        touches = piece.left - before.right < 0.13 * piece.size and not before.is_open
        runs += [("" if touches else " ", Height.LEVEL), *piece.runs]
    whole = Piece(runs, first.left, last.right, first.base, first.size, first.order, last.last)
    whole.first_sign, whole.first_word = first.first_sign, first.first_word
    whole.is_open, whole.is_cut = last.is_open, last.is_cut
    whole.struck = any(piece.struck for piece in pieces)
    return whole


def is_full(line: Piece, following: Piece, room: float) -> bool:
    """Whether the next line's first word had no room on this one."""
    return line.is_turned or line.width + 0.35 * line.size + following.first_word > room - 1


def is_phrase(line: Piece) -> bool:
    """One word that fills a narrow column is more often a whole cell than the start of one."""
    text = line.text
    return " " in text or line.is_open or (len(text) > 1 and text[-1] in "-/")


def writing_of(box: Box, keeps_spaces: bool) -> Writing:
    """`keeps_spaces`: the file's program writes the space at which it wraps a line."""
    writing = Writing(left=list(box.left))
    for before, line in zip([None, *box.lines], box.lines, strict=False):
        if before:
            writing.add(_joint(before, line, box.room, keeps_spaces))
        for text, height in line.runs:
            writing.add(text, height, line.struck)
        if line.is_cut:
            writing.left.append(("cut_text", f"…{line.text[-40:]}"))
    return writing


def _joint(line: Piece, following: Piece, room: float, keeps_spaces: bool) -> str:
    text = line.text
    if not is_full(line, following, room):
        return "\n"
    if line.is_open or line.is_turned:
        return " "
    if text[-1] in "-/–" and (keeps_spaces or text[-2:-1].strip()):
        return ""
    if not keeps_spaces:
        return " "
    if " " not in text and line.width + following.first_sign > room - 1:
        return ""
    return "\n" if text[-1].isalnum() and following.text[0].isalnum() else " "
