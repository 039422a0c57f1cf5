"""The columns of a table without lines, from the white space that runs down between them."""

import bisect
import itertools
from collections import defaultdict

from agencies.spreadsheets.reading.documents.pdf.page import Line, Piece

_HEADER_LINES = 6
_Span = tuple[float, float, int]


class Columns:
    """Found over all of a table's pages, since one page may leave a column empty."""

    def __init__(self, lines: list[Line]) -> None:
        full = [line for line in lines if len(line.pieces) > 1]
        header = _header(full[:_HEADER_LINES], lines[: 3 * _HEADER_LINES])
        self.cuts, self.reach = _cuts_of(full), dict[int, float]()
        # A header that is wrapped may stand higher and lower than the others.
        full += [n for n in header if len(n.pieces) == 1 and not self.is_crossed_by(n.pieces[0])]
        self.cuts = _cuts_of(full)
        self.join_strays(full, set(header))
        reach: dict[int, float] = {}
        for piece in (p for line in full for p in line.pieces if not self.is_crossed_by(p)):
            reach[self.of(piece)] = max(reach.get(self.of(piece), 0), piece.right)
        self.reach = reach

    def of(self, piece: Piece) -> int:
        """A long line that is centred or set right may begin before the rest of its column."""
        column = bisect.bisect(self.cuts, piece.left)
        is_past = column < len(self.cuts) and piece.left > self.reach.get(column, piece.left)
        return column + (is_past and piece.right - 1 > self.cuts[column])

    def is_crossed_by(self, piece: Piece) -> bool:
        return bisect.bisect(self.cuts, piece.right - 1) > self.of(piece)

    def join_strays(self, lines: list[Line], header: set[Line]) -> None:
        """A header may be set left while its numbers are set right, with white space between."""
        held: dict[int, dict[Line, Piece]] = defaultdict(dict)
        for line in lines:
            for piece in line.pieces:
                held[self.of(piece)][line] = piece
        gone = set()
        for column, own in list(held.items()):
            sides = [column - 1, column + 1]
            if any(map(_is_word, own.values())) and len(held[column - 1]) > len(held[column + 1]):
                sides.reverse()
            for side in () if header & own.keys() else sides:
                if header & held[side].keys() and own.keys().isdisjoint(held[side]):
                    gone.add(min(side, column))
                    held[side].update(own)
                    break
        self.cuts = [cut for place, cut in enumerate(self.cuts) if place not in gone]


def _header(full: list[Line], lines: list[Line]) -> list[Line]:
    middle = max(full, key=lambda line: sum(map(_is_word, line.pieces)))
    near = (n for n in lines if n.page is middle.page and abs(n.base - middle.base) < 1.3 * n.size)
    return [line for line in near if line is middle or all(map(_is_word, line.pieces))]


def _cuts_of(lines: list[Line]) -> list[float]:
    spans = [(p.left, p.right, n) for n, line in enumerate(lines) for p in line.pieces]
    return sorted(_cuts(sorted(spans)))


def _is_word(piece: Piece) -> bool:
    return sum(map(str.isalpha, piece.text)) > 1


def _cuts(spans: list[_Span]) -> list[float]:
    """Each cut stands just before the text of the column to its right."""
    groups: list[list[_Span]] = []
    reach = float("-inf")
    for span in spans:
        if span[0] > reach:
            groups.append([])
        groups[-1].append(span)
        reach = max(reach, span[1])
    cuts = [group[0][0] - 0.5 for group in groups[1:]]
    return cuts + [cut for group in groups for cut in _cuts_under_long_text(group)]


def _cuts_under_long_text(spans: list[_Span]) -> list[float]:
    """A few cells may run over the white space that all the other rows leave."""
    by_line = itertools.groupby(sorted(spans, key=lambda span: (span[2], span[0])), lambda s: s[2])
    gaps = [(a[1], b[0]) for _, own in by_line for a, b in itertools.pairwise(own)]
    if len(gaps) < 2:
        return []
    starts, ends = (sorted(side) for side in zip(*gaps, strict=True))
    lefts, rights = (sorted(span[side] for span in spans) for side in (0, 1))

    def worth(x: float) -> int:
        parted = bisect.bisect(starts, x) - bisect.bisect(ends, x)
        return parted - bisect.bisect(lefts, x) + bisect.bisect(rights, x)

    cut = max((end - 0.5 for end in ends), key=worth)
    before = [span for span in spans if span[1] < cut]
    after = [span for span in spans if span[0] > cut]
    return [*_cuts(before), cut, *_cuts(after)] if worth(cut) > 0 else []
