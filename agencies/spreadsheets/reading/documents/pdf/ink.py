"""The letters, lines and pictures that are drawn on a page, and which letters can be seen."""

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from pdfminer.pdfdevice import PDFTextDevice
from pdfminer.pdffont import PDFUnicodeNotDefined
from pdfminer.utils import Matrix, Point, apply_matrix_pt

from agencies.spreadsheets.reading.documents.symbols import as_drawn

UNKNOWN_SIGN = "\ufffd"
_THICKEST_RULE = 3.1
_UNPAINTED = (3, 7)
_BANDS = 60
_MOST_LETTERS, _MOST_SHAPES = 100_000, 200_000

# Left, low, right and high.
Frame = tuple[float, float, float, float]
_Colour = tuple[float, ...] | None
_WHITE = (1.0, 1.0, 1.0)


class Crowded(Exception):
    """A page is over the limit that this names."""


class Glyph(NamedTuple):
    """At `x` and `y`, running at `angle` degrees, and shown only within `clip`.

    `string` tells which were drawn together, and `block` which strings were.
    """

    text: str
    x: float
    y: float
    advance: float
    size: float
    angle: int
    string: int
    block: int
    clip: Frame
    is_hidden: bool


class Brush(NamedTuple):
    """`is_plain`: it is clipped to a rectangle, and does not blend with what lies under it."""

    clip: Frame
    alpha: float = 1
    is_plain: bool = True


class Ink(PDFTextDevice):
    """Of one page, with y upward. `covered` is the share of it that pictures take.

    `buried` counts the letters under a picture of the whole page.
    """

    def begin_page(self, page: Any, ctm: Matrix) -> None:
        media, crop = (
            _frame([apply_matrix_pt(ctm, box[i : i + 2]) for i in (0, 2)])
            for box in (page.mediabox, page.cropbox)
        )
        self.width, self.height = media[2] - media[0], media[3] - media[1]
        self.brush, self.saved = Brush(_shared(media, crop)), list[Brush]()
        self.glyphs: list[Glyph] = []
        self.strokes: list[tuple[Point, Point]] = []
        self.pictures: list[Frame] = []
        self.grounds: dict[int, list[tuple[Frame, _Colour]]] = defaultdict(list)
        self.shown: dict[int, list[int]] = defaultdict(list)
        self.covered, self.band = 0.0, max(self.height / _BANDS, 1)
        self.strings = self.blocks = self.curves = self.buried = self.unpainted = 0

    def clip_to(self, path: Sequence[Any]) -> None:
        if shapes := self.shapes(path):
            clip = _shared(self.brush.clip, _frame([point for s in shapes for point in s]))
            is_plain = self.brush.is_plain and len(shapes) == 1 and _is_square(shapes[0])
            self.brush = Brush(clip, self.brush.alpha, is_plain)

    def lay(self, frame: Frame, colour: _Colour) -> None:
        """Paint an area. One of a known colour hides the letters under it."""
        frame = _shared(frame, self.brush.clip)
        for band in range(int(frame[1] // self.band), int(frame[3] // self.band) + 1):
            self.grounds[band].append((frame, colour))
            for index in self.shown[band] if colour else ():
                if _holds(frame, *_middle(glyph := self.glyphs[index])):
                    self.glyphs[index] = glyph._replace(is_hidden=True)

    def ground(self, x: float, y: float) -> _Colour:
        grounds = reversed(self.grounds[int(y // self.band)])
        return next((colour for frame, colour in grounds if _holds(frame, x, y)), _WHITE)

    def render_string(self, textstate: Any, seq: Any, ncs: Any, graphicstate: Any) -> None:
        self.strings += 1
        self.is_painted = textstate.render not in _UNPAINTED and self.brush.alpha > 0
        self.colour = None if textstate.render else _colour(ncs, graphicstate.ncolor)
        self.may_blend_in = True
        super().render_string(textstate, seq, ncs, graphicstate)

    def render_char(
        self,
        matrix: Matrix,
        font: Any,
        fontsize: float,
        scaling: float,
        rise: float,
        cid: int,
        *colours: Any,
        **more: Any,
    ) -> float:
        advance = font.char_width(cid) * fontsize * scaling
        try:
            text = font.to_unichr(cid)
        except PDFUnicodeNotDefined:
            text = UNKNOWN_SIGN
        if not text.isascii() or "ing" in (name := str(font.fontname)) or "Sorts" in name:
            text = as_drawn(text, str(font.fontname)).encode(errors="replace").decode()
        a, b, c, d, x, y = matrix
        self.unpainted += not self.is_painted
        if text and (size := abs(fontsize) * math.hypot(c, d) * _em(font)):
            angle = round(math.degrees(math.atan2(b, a))) % 360 if b or a < 0 else 0
            place = x + c * rise, y + d * rise, advance * math.hypot(a, b), size, angle
            drawn = self.strings, self.blocks, self.brush.clip, not self.is_painted
            glyph = Glyph(text, *place, *drawn)
            x, y = _middle(glyph)
            self.may_blend_in = self.may_blend_in and self.colour == self.ground(x, y)
            if self.colour and self.may_blend_in:
                glyph = glyph._replace(is_hidden=True)
            self.shown[int(y // self.band)].append(len(self.glyphs))
            self.glyphs.append(glyph)
            if len(self.glyphs) > _MOST_LETTERS:
                raise Crowded(f"{_MOST_LETTERS:,} letters a page")
        return advance

    def render_image(self, name: str, stream: Any) -> None:
        corners = ((0, 0), (0, 1), (1, 0), (1, 1))
        frame = _frame([apply_matrix_pt(self.ctm or (0,) * 6, corner) for corner in corners])
        left, low, right, high = frame = _shared(frame, self.brush.clip)
        share = (right - left) * (high - low) / max(self.width * self.height, 1)
        self.lay(frame, None)
        self.pictures.append(frame)
        self.covered += share
        if share > 0.8:
            self.buried = len(self.glyphs)

    def shapes(self, path: Sequence[Any]) -> list[list[Point]]:
        shapes: list[list[Point]] = []
        for operator, *numbers in path:
            if operator == "m" or not shapes:
                shapes.append([])
            if operator == "h":
                shapes[-1] += shapes[-1][:1]
            elif self.ctm:
                shapes[-1].append(apply_matrix_pt(self.ctm, (numbers[-2], numbers[-1])))
        return [points for points in shapes if len(points) > 1]

    def paint_path(
        self, graphicstate: Any, stroke: bool, fill: bool, evenodd: bool, path: Sequence[Any]
    ) -> None:
        self.curves += sum(step[0] in "cvy" for step in path)
        if len(self.strokes) + len(self.pictures) > _MOST_SHAPES:
            raise Crowded(f"{_MOST_SHAPES:,} lines and shapes a page")
        shapes = self.shapes(path)
        frames = [_frame(points) for points in shapes]
        # Browsers paint a border as the space between two rectangles.
        is_border = len(frames) == 2 and math.dist(*frames) < 2 * _THICKEST_RULE
        for points, frame in zip(shapes, frames, strict=True):
            left, low, right, high = frame
            is_thin = min(right - left, high - low) <= _THICKEST_RULE
            if not is_thin and not _is_square(points):
                self.pictures.append(frame)
            if fill and not is_thin and not is_border:
                is_solid = self.brush.is_plain and self.brush.alpha == 1 and len(shapes) == 1
                colour = _colour(graphicstate.ncs, graphicstate.ncolor)
                self.lay(frame, colour if is_solid and _is_square(points) else None)
            if stroke or is_border:
                self.strokes += itertools.pairwise(points)
            elif is_thin and high - low <= right - left:
                self.strokes.append(((left, (low + high) / 2), (right, (low + high) / 2)))
            elif is_thin:
                self.strokes.append((((left + right) / 2, low), ((left + right) / 2, high)))


def _colour(space: Any, value: Any) -> _Colour:
    """In red, green and blue. Patterns and special inks have none."""
    parts = value if isinstance(value, tuple | list) else (value or 0,)
    if not str(space.name).startswith(("DeviceG", "DeviceR", "DeviceC", "ICC", "Cal")):
        return None
    if not all(isinstance(part, int | float) for part in parts):
        return None
    if len(parts) == 4:
        parts = [(1 - part) * (1 - parts[3]) for part in parts[:3]]
    return tuple(round(part, 2) for part in parts) * (3 if len(parts) == 1 else 1)


def _middle(glyph: Glyph) -> Point:
    along, up = glyph.advance / 2, glyph.size / 3
    if not glyph.angle:
        return glyph.x + along, glyph.y + up
    cos, sin = math.cos(math.radians(glyph.angle)), math.sin(math.radians(glyph.angle))
    return glyph.x + along * cos - up * sin, glyph.y + along * sin + up * cos


def _holds(frame: Frame, x: float, y: float) -> bool:
    return frame[0] < x < frame[2] and frame[1] < y < frame[3]


def _shared(one: Frame, other: Frame) -> Frame:
    left, low = (min(max(one[n], other[n]), other[n + 2]) for n in (0, 1))
    return left, low, max(min(one[2], other[2]), left), max(min(one[3], other[3]), low)


def _is_square(points: list[Point]) -> bool:
    steps = itertools.pairwise(points)
    return len(points) < 7 and all(min(abs(x - u), abs(y - v)) < 0.5 for (x, y), (u, v) in steps)


def _em(font: Any) -> float:
    """A font that is drawn in the file has units of its own, and its size may be given in them."""
    scale = abs(font.get_height()) if hasattr(font, "matrix") else 1
    return scale if scale > 3 else 1


def _frame(points: list[Point]) -> Frame:
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)
