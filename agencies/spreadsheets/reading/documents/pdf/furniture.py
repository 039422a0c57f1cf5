"""Running heads, feet and page numbers."""

import re
import statistics
from collections import Counter, defaultdict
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
    """Take it off the pages. A table's repeated header stays, and so does a section's heading."""
    bodies = [lines for page in pages if (lines := lines_of(page, page.pieces))]
    sides = [(lines[::step], step > 0) for lines in bodies for step in (1, -1)]
    edges = [list(_edge(lines, is_top)) for lines, is_top in sides]
    counts = Counter(key for edge in edges for line in edge for key in _keys(line))
    found = (
        line
        for edge, (lines, _) in zip(edges, sides, strict=True)
        for line in edge[: _count_furniture(edge, lines, counts, len(pages))]
    )
    taken = _without_headings(list(dict.fromkeys(found)), counts)
    for line in taken:
        line.page.pieces = [piece for piece in line.page.pieces if piece not in line.pieces]
    return [Outside(line.page.number, line.text, is_furniture=True) for line in taken]


def _count_furniture(
    edge: list[Line], lines: list[Line], counts: Counter[object], pages: int
) -> int:
    """`lines` are the page's, from that edge inward."""
    usual, count = statistics.median_low(map(abs, gaps_between(lines) or [0])), 0
    for place, line in enumerate(edge):
        inward = lines[place + 1 :]
        gap = abs(inward[0].base - line.base) if inward else line.page.height
        exact, numbered = (counts[key] > 1 for key in _keys(line))
        if not _is_furniture(line, exact, numbered, pages):
            break
        if _has_page_number(line):
            count = place + 1
            continue
        is_near = len(line.pieces) > 1 and gap < min(2.5 * usual, 6 * line.size)
        below = [piece for other in inward[:10] if len(other.pieces) > 1 for piece in other.pieces]
        if is_near and sum(any(p.places & b.places for b in below) for p in line.pieces) > 1:
            break
        over = sum(any(p.left < b.right and b.left < p.right for b in below) for p in line.pieces)
        # What is on only a few pages may be the same cell by chance.
        is_usual = 2 * max(counts[key] for key in _keys(line)) >= pages - 1
        least = max(min(1.25 * usual, 3 * line.size), (1.75 if is_usual else 2.5) * line.size)
        if (gap > least and not (is_near and over > 1)) or _is_ruled(inward[0]):
            count = place + 1
    return count


def _without_headings(taken: list[Line], counts: Counter[object]) -> list[Line]:
    """Where a running head changes from one section to the next, its first is a heading."""
    firsts: dict[int, dict[str, Line]] = defaultdict(dict)
    for line in taken:
        if line.base < line.page.height / 2 and counts[_keys(line)[0]] > 1:
            firsts[round(line.base / 3)].setdefault(line.text, line)
    headings = {
        line
        for own in firsts.values()
        if len(own) > 1 and any(line.page.number > 2 for line in own.values())
        for line in own.values()
    }
    return [line for line in taken if line not in headings]


def _is_ruled(line: Line) -> bool:
    page = line.page
    return any(r.start < line.base < r.end < r.start + 0.9 * page.height for r in page.upright)


def _edge(lines: list[Line], is_top: bool) -> Iterator[Line]:
    for line in lines[:_MOST_LINES]:
        page = line.page
        distance = line.base if is_top else page.height - line.base
        if distance > _MARGIN * page.height or _is_ruled(line):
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
