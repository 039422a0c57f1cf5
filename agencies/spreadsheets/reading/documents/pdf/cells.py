"""A cell's lines, and whether each ends because it is full or because its writer ended it."""

import itertools
from dataclasses import dataclass, field

from agencies.spreadsheets.reading.documents.pdf.page import Page, Piece
from agencies.spreadsheets.reading.runs import Height, Run
from agencies.spreadsheets.spelling.codes import is_code


@dataclass(eq=False)
class Box:
    """A cell. `room` is the width that its text may take, and `row` counts from 0 in its part.

    `is_unclosed`: it stands at the foot of a ruled part, with no line under it.
    """

    row: int
    column: int
    room: float
    lines: list[Piece] = field(default_factory=list)
    down: int = 1
    across: int = 1
    left: list[tuple[str, str]] = field(default_factory=list)
    is_unclosed: bool = False


@dataclass
class Part:
    """A page's share of a table. `edges` are its ruled columns'."""

    page: Page
    boxes: list[Box]
    top: float
    foot: float
    edges: list[float] = field(default_factory=list)


def same_columns(one: Part, other: Part) -> bool:
    """Margins may differ between odd and even pages."""
    if not one.edges or len(one.edges) != len(other.edges):
        return False
    shift = other.edges[0] - one.edges[0]
    return all(abs(b - a - shift) < 4 for a, b in zip(one.edges, other.edges, strict=True))


def side_by_side(pieces: list[Piece]) -> Piece:
    """The pieces of one line as one."""
    first, last = pieces[0], pieces[-1]
    if len(pieces) == 1:
        return first
    runs = list(first.runs)
    for before, piece in itertools.pairwise(pieces):
        touches = piece.left - before.right < 0.13 * piece.size and not before.is_open
        is_mark = piece.size < 0.9 * before.size and piece.base < before.base - 0.1 * before.size
        runs.append(("" if touches else " ", Height.LEVEL))
        runs += raised(piece) if is_mark and len(piece.text) < 4 else piece.runs
    whole = Piece(runs, first.left, last.right, first.base, first.size, first.order, last.last)
    whole.first_sign, whole.first_word = first.first_sign, first.first_word
    whole.is_open, whole.last_word = last.is_open, last.last_word
    whole.is_cut = any(piece.is_cut for piece in pieces)
    whole.is_crossed = any(piece.is_crossed for piece in pieces)
    whole.struck = any(piece.struck for piece in pieces)
    return whole


def raised(piece: Piece) -> list[Run]:
    return [(text, Height.RAISED) for text, _ in piece.runs]


def holds_code(piece: Piece) -> bool:
    return is_code("".join(text for text, height in piece.runs if height is Height.LEVEL))


def are_codes(line: Piece, following: Piece) -> bool:
    return holds_code(line) and holds_code(following)


def is_full(line: Piece, following: Piece, room: float) -> bool:
    """Whether the next line's first word had no room on this one."""
    return line.is_turned or line.width + 0.35 * line.size + following.first_word > room - 1


def is_phrase(line: Piece) -> bool:
    """One word that fills a narrow column is more often a whole cell than the start of one."""
    text = line.text
    return " " in text or line.is_open or (len(text) > 1 and text[-1] in "-/")


def is_brimful(line: Piece, following: Piece, room: float) -> bool:
    """Whether it may end in the middle of a word that is wider than the cell."""
    # A word's last letter stays with its footnote mark.
    next_sign = following.first_word if len(following.text.split()[0]) < 3 else following.first_sign
    is_long = line.last_word + following.first_word > room - 1
    return is_long and not line.is_open and line.width + next_sign > room - 1
