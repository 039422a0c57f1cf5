"""Running heads, feet and page numbers."""

import re
import statistics
from collections import Counter
from collections.abc import Iterator

from agencies.spreadsheets.reading.documents.pdf.page import Line, Page, gaps_between, lines_of
from agencies.spreadsheets.reading.sheet import Outside
from agencies.spreadsheets.spelling.codes import is_code

_MARGIN, _MOST_LINES = 0.15, 4
_NUMBERED = re.compile(
    r"(?:.*\s)?(?:page|seite|página|pg\.?) \d+(?: ?(?:of|von|de|sur|/) ?\d+)?|\d+ of \d+", re.I
)
_BARE_NUMBER = re.compile(r"[-– ]*(\d{1,4})(?: ?/ ?\d+)?[-– ]*")


def take_furniture(pages: list[Page]) -> list[Outside]:
    """Take it off the pages. A table's repeated header stays."""
    bodies = [lines_of(page, page.pieces) for page in pages]
    edges = [list(_edge(lines[::step], step > 0)) for lines in bodies if lines for step in (1, -1)]
    counts = Counter(key for edge in edges for line in edge for key in _keys(line))
    taken: list[Line] = []
    for edge, (lines, step) in zip(
        edges, ((b, s) for b in bodies if b for s in (1, -1)), strict=True
    ):
        ordered, usual = lines[::step], statistics.median_low(gaps_between(lines) or [0])
        count = 0
        for place, line in enumerate(edge):
            inward = ordered[place + 1 :]
            gap = abs(inward[0].base - line.base) if inward else line.page.height
            exact, numbered = (counts[key] > 1 for key in _keys(line))
            is_apart = gap > min(1.25 * usual, 3 * line.size) and gap > 1.3 * line.size
            if not _is_furniture(line, exact, numbered, len(pages)):
                break
            is_row = len(line.pieces) > 1 and _stands_over(line, inward) and gap < 2.5 * usual
            if _has_page_number(line) or (is_apart and not is_row):
                count = place + 1
        taken += [line for line in edge[:count] if line not in taken[-_MOST_LINES:]]
    for line in taken:
        line.page.pieces = [piece for piece in line.page.pieces if piece not in line.pieces]
    return [Outside(line.page.number, line.text, is_furniture=True) for line in taken]


def _edge(lines: list[Line], is_top: bool) -> Iterator[Line]:
    for line in lines[:_MOST_LINES]:
        page = line.page
        distance = line.base if is_top else page.height - line.base
        ruled = any(r.start < line.base < r.end < r.start + 0.9 * page.height for r in page.upright)
        if distance > _MARGIN * page.height or ruled:
            return
        yield line


def _keys(line: Line) -> tuple[object, object]:
    """What is the same on every page: its very text, or its text with the page's number."""
    height, number = round(line.base / 3), line.page.number
    counted = re.sub(
        r"\b\d{1,4}(?= ?(?:of|/) ?\d|\W*$)", lambda n: f"#{int(n[0]) - number}", line.text, count=1
    )
    return (height, line.text), (height, "", counted)


def _has_page_number(line: Line) -> bool:
    return any(_NUMBERED.fullmatch(piece.text) for piece in line.pieces)


def _is_furniture(line: Line, exact: bool, numbered: bool, pages: int) -> bool:
    if any(is_code(piece.text) for piece in line.pieces):
        return False
    if bare := _BARE_NUMBER.fullmatch(line.text):
        return (numbered and not exact) or (pages == 1 and bare[1] == "1")
    has_words = sum(map(str.isalpha, line.text)) > 3
    return _has_page_number(line) or (has_words and (exact or numbered))


def _stands_over(line: Line, inward: list[Line]) -> bool:
    below = [piece for other in inward[:10] if len(other.pieces) > 1 for piece in other.pieces]
    over = [any(p.left < b.right and b.left < p.right for b in below) for p in line.pieces]
    return sum(over) > 1
