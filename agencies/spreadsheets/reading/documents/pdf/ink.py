"""Run a page's drawing instructions with pdfminer, and keep its letters, lines and pictures."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from pdfminer.pdfdevice import PDFTextDevice
from pdfminer.pdffont import PDFUnicodeNotDefined
from pdfminer.utils import Matrix, Point, apply_matrix_pt

from agencies.spreadsheets.reading.documents.symbols import as_drawn

UNKNOWN_SIGN = "\ufffd"
_THICKEST_RULE = 3.1
_UNPAINTED = (3, 7)


class Glyph(NamedTuple):
    """At `x` and `y`, running at `angle` degrees. `string` tells which were drawn together."""

    text: str
    x: float
    y: float
    advance: float
    size: float
    angle: int
    string: int


class Ink(PDFTextDevice):
    """Of one page, with y upward. `covered` is the share of it that pictures take."""

    def begin_page(self, page: Any, ctm: Matrix) -> None:
        corners = (apply_matrix_pt(ctm, page.mediabox[i : i + 2]) for i in (0, 2))
        (x0, y0), (x1, y1) = corners
        self.width, self.height = abs(x1 - x0), abs(y1 - y0)
        self.glyphs: list[Glyph] = []
        self.unseen: list[str] = []
        self.strokes: list[tuple[Point, Point]] = []
        self.covered, self.strings, self.curves, self.is_painted = 0.0, 0, 0, True
        self.buried = 0

    def render_string(self, textstate: Any, seq: Any, ncs: Any, graphicstate: Any) -> None:
        self.strings += 1
        self.is_painted = textstate.render not in _UNPAINTED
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
        if not self.is_painted:
            self.unseen.append(text)
        elif text and (size := abs(fontsize) * math.hypot(c, d) * _em(font)):
            angle = round(math.degrees(math.atan2(b, a))) % 360 if b or a < 0 else 0
            length = advance * math.hypot(a, b)
            self.glyphs.append(
                Glyph(text, x + c * rise, y + d * rise, length, size, angle, self.strings)
            )
        return advance

    def render_image(self, name: str, stream: Any) -> None:
        a, b, c, d, _, _ = self.ctm or (0,) * 6
        share = abs(a * d - b * c) / max(self.width * self.height, 1)
        self.covered += share
        if share > 0.8:
            self.buried = len(self.glyphs)

    def paint_path(
        self, graphicstate: Any, stroke: bool, fill: bool, evenodd: bool, path: Sequence[Any]
    ) -> None:
        shapes: list[list[Point]] = []
        for operator, *numbers in path:
            if operator == "m" or not shapes:
                shapes.append([])
            if operator == "h":
                shapes[-1] += shapes[-1][:1]
            elif self.ctm:
                self.curves += operator in "cvy"
                shapes[-1].append(apply_matrix_pt(self.ctm, (numbers[-2], numbers[-1])))
        boxes = [_box(points) for points in shapes if points]
        # Browsers paint a border as the space between two rectangles.
        is_frame = len(boxes) == 2 and math.dist(*boxes) < 2 * _THICKEST_RULE
        for points in filter(None, shapes):
            left, low, right, high = _box(points)
            if stroke or is_frame:
                self.strokes += itertools.pairwise(points)
            elif fill and high - low <= min(_THICKEST_RULE, right - left):
                self.strokes.append(((left, (low + high) / 2), (right, (low + high) / 2)))
            elif fill and right - left <= _THICKEST_RULE:
                self.strokes.append((((left + right) / 2, low), ((left + right) / 2, high)))


def _em(font: Any) -> float:
    """A font that is drawn in the file has units of its own, and its size may be given in them."""
    scale = abs(font.get_height()) if hasattr(font, "matrix") else 1
    return scale if scale > 3 else 1


def _box(points: list[Point]) -> tuple[float, float, float, float]:
    xs, ys = zip(*points, strict=True)
    return min(xs), min(ys), max(xs), max(ys)
