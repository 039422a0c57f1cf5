"""What stands on a page. Lengths are in points, from its top left corner."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from agencies.spreadsheets.reading.runs import Run, spell_runs

# In sizes of type: how far apart two baselines can be and still be one line.
SAME_LINE = 0.3


@dataclass(slots=True, eq=False)
class Piece:
    """Text that runs on without a gap. `order` is its place in the file, `last` that of its end.

    `first_sign`, `first_word` and `last_word` are widths. `is_open` says that a space follows it
    in the file. `is_cut`: not all of it shows. `is_crossed`: a line or other text runs over it.
    """

    runs: list[Run]
    left: float
    right: float
    base: float
    size: float
    order: int
    last: int
    first_sign: float = 0
    first_word: float = 0
    last_word: float = 0
    is_open: bool = False
    is_turned: bool = False
    struck: bool = False
    is_cut: bool = False
    is_crossed: bool = False

    @property
    def text(self) -> str:
        return spell_runs(self.runs)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def places(self) -> set[tuple[int, int]]:
        """Its left end, middle and right end. A column's pieces have one of them in common."""
        return set(enumerate(map(round, (self.left, self.left + self.width / 2, self.right))))


class Rule(NamedTuple):
    """A ruled line `at` one height from `start` to `end`, or the same upright."""

    at: float
    start: float
    end: float


class Aside(NamedTuple):
    """Hidden text or a picture, with its middle. `kind` is one of `LEFT`."""

    kind: str
    text: str
    x: float
    y: float
    is_large: bool = False


@dataclass
class Page:
    """`beside` is the later pages with its further columns, which have been laid to its right."""

    number: int
    width: float
    height: float
    pieces: list[Piece] = field(default_factory=list)
    flat: list[Rule] = field(default_factory=list)
    upright: list[Rule] = field(default_factory=list)
    asides: list[Aside] = field(default_factory=list)
    beside: list[int] = field(default_factory=list)


@dataclass(eq=False)
class Line:
    """Pieces on one baseline, from left to right."""

    page: Page
    pieces: list[Piece]

    @property
    def base(self) -> float:
        return self.pieces[0].base

    @property
    def size(self) -> float:
        return max(piece.size for piece in self.pieces)

    @property
    def text(self) -> str:
        return " ".join(piece.text for piece in self.pieces)


def lines_of(page: Page, pieces: Iterable[Piece]) -> list[Line]:
    lines: list[Line] = []
    for piece in sorted(pieces, key=lambda piece: piece.base):
        # A raised mark comes before the line that it belongs to.
        held = lines[-1].pieces if lines else []
        are_marks = all(p.size < 0.85 * piece.size and len(p.text) < 4 for p in held)
        if held and piece.base - held[0].base < (0.5 if are_marks else SAME_LINE) * piece.size:
            held.insert(0 if are_marks else len(held), piece)
        else:
            lines.append(Line(page, [piece]))
    for line in lines:
        line.pieces.sort(key=lambda piece: piece.left)
    return lines


def gaps_between(lines: list[Line]) -> list[float]:
    pairs = itertools.pairwise(lines)
    return [lower.base - upper.base for upper, lower in pairs if upper.page is lower.page]
