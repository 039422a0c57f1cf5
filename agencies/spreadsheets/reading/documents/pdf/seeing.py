"""What a person sees on a page, and what is on it unseen."""

from collections import Counter

from agencies.spreadsheets.reading.documents.pdf.habits import Habits
from agencies.spreadsheets.reading.documents.pdf.ink import Frame, Glyph, Ink
from agencies.spreadsheets.reading.documents.pdf.page import Aside, Page, Piece, Rule
from agencies.spreadsheets.reading.documents.pdf.pieces import pieces_of
from agencies.spreadsheets.reading.documents.pdf.rules import merged, without_text_lines

_LARGEST_TURNED_TEXT = 20
# As a share of the page. A smaller picture outside a table is taken for a badge.
_LARGE_PICTURE = 0.03


class _Turned:
    """The page turned so that most of its text is level, with y downward."""

    def __init__(self, ink: Ink) -> None:
        turns = Counter(glyph.angle for glyph in ink.glyphs if glyph.angle % 90 == 0)
        self.turn = max(turns, key=lambda angle: turns[angle] * (1 if angle else 4), default=0)
        self.width, self.height = ink.width, ink.height
        self.size = (ink.height, ink.width) if self.turn % 180 else (ink.width, ink.height)
        self.clips = {clip: self.frame(clip) for clip in {glyph.clip for glyph in ink.glyphs}}

    def point(self, x: float, y: float) -> tuple[float, float]:
        if self.turn == 0:
            return x, self.height - y
        across, down = self.width - x, self.height - y
        return {90: (y, x), 180: (across, y), 270: (down, across)}[self.turn]

    def frame(self, frame: Frame) -> Frame:
        (x, y), (u, v) = self.point(*frame[:2]), self.point(*frame[2:])
        return min(x, u), min(y, v), max(x, u), max(y, v)

    def glyph(self, glyph: Glyph) -> Glyph:
        text, x, y, advance, size, angle, string, block, clip, is_hidden = glyph
        shape = *self.point(x, y), advance, size, (angle - self.turn) % 360
        return Glyph(text, *shape, string, block, self.clips[clip], is_hidden)


def page_of(number: int, ink: Ink, habits: Habits) -> tuple[Page, list[str]]:
    """The page, and any watermark or text beyond it."""
    turned = _Turned(ink)
    page = Page(number, *turned.size)
    strokes = [(*turned.point(*one), *turned.point(*other)) for one, other in ink.strokes]
    flat = (Rule(y, *sorted((x, u))) for x, y, u, v in strokes if abs(y - v) < 0.5 < abs(x - u))
    upright = (Rule(x, *sorted((y, v))) for x, y, u, v in strokes if abs(x - u) < 0.5 < abs(y - v))
    page.upright = merged(upright)
    glyphs = [turned.glyph(glyph) for glyph in ink.glyphs]
    loose = _add_text(page, [glyph for glyph in glyphs if not glyph.is_hidden], habits)
    for piece, _ in pieces_of([glyph for glyph in glyphs if glyph.is_hidden], page.upright):
        page.asides.append(Aside("hidden_text", piece.text, piece.left + 1, piece.base - 1))
    for left, top, right, foot in map(turned.frame, ink.pictures):
        is_large = (right - left) * (foot - top) > _LARGE_PICTURE * page.width * page.height
        if min(right - left, foot - top) > 3:
            middle = (left + right) / 2, (top + foot) / 2
            page.asides.append(Aside("picture", "without a description", *middle, is_large))
    page.flat = merged(without_text_lines(merged(flat, 0.3, 0.5), page.pieces))
    _mark_overprinted(page.pieces)
    return page, loose


def _add_text(page: Page, glyphs: list[Glyph], habits: Habits) -> list[str]:
    loose, seen = [], set()
    for piece, first in pieces_of(glyphs, page.upright):
        # Bold is sometimes made by printing the text twice.
        text, x, y = piece.text, round(piece.left), round(piece.base)
        if any(
            (text, x + across, y + down) in seen for across in (-1, 0, 1) for down in (-1, 0, 1)
        ):
            continue
        left, top, right, foot = first.clip
        shows = piece.left < right and left < piece.right
        shows = shows and top < piece.base - piece.size / 3 < foot
        if not shows and 0 < foot - top < page.height / 2:
            page.asides.append(Aside("hidden_text", text, (left + right) / 2, (top + foot) / 2))
        elif (
            not shows or piece.left < -1 or (piece.is_turned and piece.size > _LARGEST_TURNED_TEXT)
        ):
            loose.append(text)
        else:
            # Text that was shortened to fit may end a little before its cell does.
            is_column = foot - top > 3 * piece.size and right - left < 0.7 * page.width
            slack = (right - left) / 3 if habits.shortens and is_column else -piece.size / 4
            piece.is_cut = piece.right > right - slack or piece.left < left - piece.size / 4
            piece.right = (
                max(min(piece.right, right - 0.6), piece.left) if piece.is_cut else piece.right
            )
            page.pieces.append(piece)
            seen.add((text, x, y))
    return loose


def _mark_overprinted(pieces: list[Piece]) -> None:
    near: list[Piece] = []
    level = (piece for piece in pieces if not piece.is_turned and not piece.is_cut)
    for piece in sorted(level, key=lambda piece: piece.base):
        near = [p for p in near if piece.base - p.base < 0.55 * min(p.size, piece.size)]
        for other in near:
            if min(piece.right, other.right) - max(piece.left, other.left) > 0.3 * piece.size:
                piece.is_crossed = other.is_crossed = True
        near.append(piece)
