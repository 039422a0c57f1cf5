"""Put a page's letters together into pieces of text."""

import bisect
import math
import unicodedata
from collections.abc import Callable, Iterator

from agencies.spreadsheets.reading.documents.pdf.ink import Glyph
from agencies.spreadsheets.reading.documents.pdf.page import Piece, Rule
from agencies.spreadsheets.reading.runs import Height

# In sizes of type: the widest gap inside a word, and the widest that is one space.
_KERNING, _SPACE = 0.13, 0.5


def pieces_of(glyphs: list[Glyph], upright: list[Rule]) -> list[tuple[Piece, Glyph]]:
    """Each with its first letter. Cells may all but touch, and are parted where a column begins."""
    seams: list[tuple[Glyph, float, str]] = []
    places = [rule.at for rule in upright]

    def note(glyph: Glyph, end: float, before: str) -> bool:
        seams.append((glyph, end, before))
        return False

    def begins_cell(glyph: Glyph, end: float, before: str) -> bool:
        between = upright[bisect.bisect(places, end - 1) : bisect.bisect(places, glyph.x + 0.3)]
        if any(rule.start < glyph.y < rule.end for rule in between):
            return True
        lined_up = bisect.bisect(lefts, glyph.x + 0.15) - bisect.bisect(lefts, glyph.x - 0.15)
        is_new_word = (before.islower() or before == ")") and not glyph.text.islower()
        is_apart = abs(glyph.x - end) > 0.04 * glyph.size
        return lined_up > 2 and (is_apart or (is_new_word and glyph.text.isalnum()))

    found = list(_pieces(glyphs, note))
    lefts = sorted(piece.left for piece, _ in found)
    is_parted = any(begins_cell(*seam) for seam in seams)
    return list(_pieces(glyphs, begins_cell)) if is_parted else found


def _pieces(
    glyphs: list[Glyph], begins_cell: Callable[[Glyph, float, str], bool]
) -> Iterator[tuple[Piece, Glyph]]:
    has_spaces = any(glyph.text == " " for glyph in glyphs)
    held: _Growing | None = None
    order = 0
    for glyph in glyphs:
        if held and held.is_seam(glyph):
            is_parted = begins_cell(glyph, held.first.x + held.inked, held.texts[-1])
        else:
            is_parted = False
        if held and not is_parted and held.takes(glyph, has_spaces):
            continue
        if held:
            yield held.piece(order := order + 1), held.first
        held = None if glyph.text.isspace() else _Growing(glyph)
    if held:
        yield held.piece(order + 1), held.first


class _Growing:
    """Measured along its own baseline, from its first letter."""

    def __init__(self, first: Glyph) -> None:
        self.first, self.size, self.string = first, first.size, first.string
        self.cos, self.sin = (f(math.radians(first.angle)) for f in (math.cos, math.sin))
        self.texts, self.heights = [first.text], [Height.LEVEL]
        self.end = self.inked = first.advance
        self.start = self.first_word = self.last_word = self.drop = 0.0
        self.stretch = self.spaces = 0.0
        self.block, self.is_open = first.block, False

    def is_seam(self, glyph: Glyph) -> bool:
        """Whether it would go on with this line, but was drawn apart."""
        gap = glyph.x - self.first.x - self.end
        is_spaced = gap > _SPACE * self.size and abs(gap - self.stretch) > 0.5
        if (glyph.block == self.block and not is_spaced) or glyph.angle or glyph.text.isspace():
            return False
        return abs(glyph.y - self.first.y) < 0.6 * self.size and abs(gap) < self.size

    def takes(self, glyph: Glyph, has_spaces: bool) -> bool:
        first, size, text = self.first, max(self.size, glyph.size), glyph.text
        x, y = glyph.x - first.x, glyph.y - first.y
        along, rise = x * self.cos - y * self.sin, self.drop - x * self.sin - y * self.cos
        gap = along - self.end
        if glyph.angle != first.angle or abs(rise) > 0.6 * size:
            return False
        if glyph.clip != first.clip and first.x + self.end > first.clip[2] - _SPACE * size:
            return False
        if text == self.texts[-1] and glyph.advance and abs(along - self.start) < glyph.advance / 4:
            return True
        widest = _SPACE if self.is_open or not has_spaces else _KERNING
        if glyph.string == self.string and (self.is_open or text.isspace()):
            # A justified line has room on both sides of a space. After it alone may come a cell.
            widest = 5 if text.isspace() or abs(gap - self.stretch) < 0.5 else 1
        if not -0.5 * size < gap < widest * size:
            return False
        if text.isspace():
            self.is_open, self.end, self.string = True, along + glyph.advance, glyph.string
            self.stretch, self.spaces = gap, self.spaces + glyph.advance
            return True
        if self.spaces > size:
            return False
        height = Height.LEVEL
        if glyph.size < 0.9 * self.size and abs(rise) > 0.1 * size:
            height = Height.RAISED if rise > 0 else Height.LOWERED
        elif self.size < 0.9 * glyph.size and rise < -0.1 * size:
            # It began with a footnote's own mark.
            self.heights, self.drop = [Height.RAISED] * len(self.texts), self.drop - rise
        elif abs(rise) > 0.2 * size:
            height = Height.RAISED if rise > 0 else Height.LOWERED
        if self.is_open or gap > _KERNING * size:
            self.texts.append(" ")
            self.heights.append(Height.LEVEL)
            self.first_word, self.last_word = self.first_word or self.inked, along
        self.texts.append(text)
        self.heights.append(height)
        self.size, self.string, self.is_open = size, glyph.string, False
        self.start, self.end = along, along + glyph.advance
        self.inked, self.block, self.spaces = self.end, glyph.block, 0
        return True

    def piece(self, order: int) -> Piece:
        first, texts = self.first, self.texts
        if all(height is Height.LEVEL for height in self.heights):
            runs = [(_unligated("".join(texts)), Height.LEVEL)]
        else:
            runs = list(zip(map(_unligated, texts), self.heights, strict=True))
        left, base = first.x, first.y + self.drop
        piece = Piece(runs, left, left + self.inked, base, self.size, order, order, first.advance)
        piece.first_word, piece.is_open = self.first_word or self.inked, self.is_open
        piece.last_word = self.inked - self.last_word
        if 3 < first.angle < 357:
            # It stands where it begins, and takes the room of one letter.
            middle = left - self.sin * self.size / 3
            piece.left, piece.right = middle - self.size / 4, middle + self.size / 4
            piece.base += self.size * (0.6 if self.sin < 0 else 0)
            piece.is_turned = True
        return piece


def _unligated(text: str) -> str:
    if text.isascii():
        return text
    return "".join(unicodedata.normalize("NFKC", c) if "ﬀ" <= c <= "ﬆ" else c for c in text)
