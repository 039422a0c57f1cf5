"""Put a page's letters together into pieces of text, and its strokes into ruled lines."""

import bisect
import math
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator

from agencies.spreadsheets.reading.documents.pdf.ink import Glyph, Ink
from agencies.spreadsheets.reading.documents.pdf.page import Page, Piece, Rule
from agencies.spreadsheets.reading.runs import Height

# How near two lines must be to meet, in points.
TOUCHING = 3.0
# In sizes of type: the widest gap inside a word, and the widest that is one space.
_KERNING, _SPACE = 0.13, 0.5
_LARGEST_TURNED_TEXT = 20


def page_of(number: int, ink: Ink) -> tuple[Page, list[str]]:
    """The page turned so that most of its text is level, and any watermark or text beyond it."""
    turns = Counter(glyph.angle for glyph in ink.glyphs if glyph.angle % 90 == 0)
    turn = max(turns, key=lambda angle: turns[angle] * (1 if angle else 4), default=0)
    width, height = ink.width, ink.height
    page = Page(number, *((height, width) if turn % 180 else (width, height)))

    def placed(x: float, y: float) -> tuple[float, float]:
        if turn == 0:
            return x, height - y
        return {90: (y, x), 180: (width - x, y), 270: (height - y, width - x)}[turn]

    glyphs = (
        Glyph(text, *placed(x, y), advance, size, (angle - turn) % 360, string)
        for text, x, y, advance, size, angle, string in ink.glyphs
    )
    has_spaces = any(glyph.text == " " for glyph in ink.glyphs)
    loose, seen = [], set()
    for piece in _pieces(glyphs, has_spaces):
        # Bold is sometimes made by printing the text twice.
        key = piece.text, round(piece.left / 2), round(piece.base / 2)
        if key in seen:
            continue
        seen.add(key)
        on_page = -1 <= piece.left < page.width and 0 <= piece.base <= page.height + 1
        if on_page and not (piece.is_turned and piece.size > _LARGEST_TURNED_TEXT):
            piece.is_cut = piece.right > page.width
            page.pieces.append(piece)
        else:
            loose.append(piece.text)
    strokes = [(*placed(*one), *placed(*other)) for one, other in ink.strokes]
    flat = (Rule(y, *sorted((x, u))) for x, y, u, v in strokes if abs(y - v) < 0.5 < abs(x - u))
    upright = (Rule(x, *sorted((y, v))) for x, y, u, v in strokes if abs(x - u) < 0.5 < abs(y - v))
    page.flat = merged(_without_text_lines(merged(flat, 0.3, 0.5), page.pieces))
    page.upright = merged(upright)
    return page, loose


def _pieces(glyphs: Iterable[Glyph], has_spaces: bool) -> Iterator[Piece]:
    held: _Growing | None = None
    order = 0
    for glyph in glyphs:
        if held and held.takes(glyph, has_spaces):
            continue
        if held:
            yield held.piece(order := order + 1)
        held = None if glyph.text.isspace() else _Growing(glyph)
    if held:
        yield held.piece(order + 1)


class _Growing:
    """Measured along its own baseline, from its first letter."""

    def __init__(self, first: Glyph) -> None:
        self.first, self.size, self.string = first, first.size, first.string
        self.cos, self.sin = (f(math.radians(first.angle)) for f in (math.cos, math.sin))
        self.texts, self.heights = [first.text], [Height.LEVEL]
        self.end = self.inked = first.advance
        self.start = self.first_word = self.drop = 0.0
        self.is_open = False

    def takes(self, glyph: Glyph, has_spaces: bool) -> bool:
        first, size, text = self.first, max(self.size, glyph.size), glyph.text
        x, y = glyph.x - first.x, glyph.y - first.y
        along, rise = x * self.cos - y * self.sin, self.drop - x * self.sin - y * self.cos
        gap = along - self.end
        if glyph.angle != first.angle or abs(rise) > 0.6 * size:
            return False
        if text == self.texts[-1] and glyph.advance and abs(along - self.start) < glyph.advance / 4:
            return True
        stretched = self.is_open and glyph.string == self.string
        widest = 3 if stretched else _SPACE if self.is_open or not has_spaces else _KERNING
        if not -0.5 * size < gap < widest * size:
            return False
        if text.isspace():
            self.is_open, self.end, self.string = True, along + glyph.advance, glyph.string
            return True
        if self.end - self.inked > size:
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
            self.first_word = self.first_word or self.inked
        self.texts.append(text)
        self.heights.append(height)
        self.size, self.string, self.is_open = size, glyph.string, False
        self.start, self.end = along, along + glyph.advance
        self.inked = self.end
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


def merged(rules: Iterable[Rule], apart: float = TOUCHING, gap: float = TOUCHING) -> list[Rule]:
    """Strokes that lie on one line and meet become one rule."""
    groups: list[list[Rule]] = []
    for rule in sorted(rules):
        if groups and rule.at - groups[-1][0].at <= apart:
            groups[-1].append(rule)
        else:
            groups.append([rule])
    found: list[Rule] = []
    for group in groups:
        first = len(found)
        for _, start, end in sorted(group, key=lambda rule: rule.start):
            if len(found) > first and start - found[-1].end <= gap:
                found[-1] = found[-1]._replace(end=max(end, found[-1].end))
            else:
                found.append(Rule(group[0].at, start, end))
    return found


def _without_text_lines(rules: list[Rule], pieces: list[Piece]) -> list[Rule]:
    """Take out underlines, and the lines that strike text through. Mark that text."""
    heights, spent = [rule.at for rule in rules], set()
    for piece in (piece for piece in pieces if not piece.is_turned):
        size, base = piece.size, piece.base
        first, last = (bisect.bisect(heights, base + share * size) for share in (-0.5, 0.22))
        for rule in rules[first:last]:
            overlap = min(rule.end, piece.right) - max(rule.start, piece.left)
            is_within = rule.start > piece.left - 0.6 and rule.end < piece.right + 0.4 * size
            if overlap > 0.2 * size and rule.at < base - 0.15 * size:
                piece.struck = True
            if is_within:
                spent.add(rule)
    return [rule for rule in rules if rule not in spent]
