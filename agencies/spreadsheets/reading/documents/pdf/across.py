"""A sheet that is wider than the paper is printed down first, and then across."""

import bisect
import itertools
import statistics
from dataclasses import replace

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.documents.pdf.page import (
    Line,
    Page,
    Rule,
    gaps_between,
    lines_of,
)
from agencies.spreadsheets.reading.documents.pdf.rules import merged
from agencies.spreadsheets.spelling.codes import is_code

_GUTTER = 12.0
# A column is often wider than its text.
_SLACK = 40.0


def join_across(pages: list[Page], place: Place) -> list[Page]:
    """Lay each page that holds further columns beside the page that holds their rows."""
    lines = {page.number: lines_of(page, page.pieces) for page in pages}
    pages = [page for page in pages if page.pieces]
    pairs = list(itertools.pairwise(pages))
    # A run of pages ends with one that is not full, or before one with other columns.
    short = [end for end, (page, _) in enumerate(pairs, 1) if not _is_full(lines[page.number])]
    changes = [end for end, pair in enumerate(pairs, 1) if not _in_same_columns(*pair)]
    joined: list[Page] = []
    start = 0
    while start < len(pages):
        usual, other = (
            next((n for n in ends if n > start), len(pages)) for ends in (short, changes)
        )
        end, down = usual, pages[start:other]
        if len(_beside(down, down, pages[other : other + len(down)], lines)) == len(down):
            end = other
        down = last = pages[start:end]
        while beside := _beside(down, last, pages[end : end + len(down)], lines):
            if len(beside) < len(down) and len(beside) > 1:
                raise place._replace(sheet=f"page {beside[0].number}").unreadable(
                    "It holds further columns of an earlier page, and empty pages were left out "
                    "of the print. So it cannot be told which rows they belong to.",
                    "Print the sheet to fit the paper's width, or import the workbook itself.",
                )
            _lay_beside(down, beside)
            end, last = end + len(beside), beside
        joined += down
        start = end
    return joined


def _is_full(lines: list[Line]) -> bool:
    usual = statistics.median(gaps_between(lines) or [0])
    margin = max(lines[0].base, 72)
    return lines[-1].base + 3 * usual > lines[0].page.height - margin


def _in_same_columns(page: Page, other: Page) -> bool:
    known = {place for piece in page.pieces for place in piece.places}
    return sum(bool(known & piece.places) for piece in other.pieces) > 0.6 * len(other.pieces)


def _beside(
    down: list[Page], last: list[Page], following: list[Page], lines: dict[int, list[Line]]
) -> list[Page]:
    """Those of `following` that go on where `last`, the columns so far, ran out of paper."""
    found = []
    is_one_column = all(len(line.pieces) == 1 for page in last for line in lines[page.number])
    for page, other in zip(down, following, strict=False):
        mine, theirs = lines[page.number], lines[other.number]
        if not (_on_same_rows(theirs, mine) or (is_one_column and _on_same_rows(mine, theirs))):
            break
        found.append(other)
    if not found:
        return []
    first, own = lines[down[0].number], lines[found[0].number]
    if is_one_column and last is down and len(found) == len(down) and len(own[0].pieces) > 1:
        is_level = abs(first[0].base - own[0].base) < 0.3 and first[0].size == own[0].size
        if is_level and len(first) > 2 and len({round(line.pieces[0].left) for line in first}) < 3:
            return found
    # A table of its own names its rows: in its first column, or with codes.
    edge = min(piece.right for piece in found[0].pieces)
    named = [line for line in own if line.pieces[0].left < edge or _has_code(line)]
    rows = sum(own[0].base - 1 < line.base < own[-1].base + 1 for line in first)
    is_sparse = len(named) < 0.75 * rows or _are_marks(own)
    ends_alike = len(found) == len(down) and len(own) > 1
    ends_alike = ends_alike and abs(_foot(found[-1]) - _foot(down[-1])) < 2
    left, right = _extent(last)
    margin = min(left, _extent(found)[0])
    column = max(line.pieces[0].width for line in own)
    overflows = min(right, last[0].width) + column + _SLACK > last[0].width - margin
    is_alone = len(first[0].pieces) > 1 and first[0].text == own[0].text
    is_alone = is_alone or all(sum(map(_has_code, side)) > len(side) / 2 for side in (first, own))
    return (
        found
        if (is_sparse or ends_alike) and (overflows or _are_marks(own)) and not is_alone
        else []
    )


def _has_code(line: Line) -> bool:
    return any(is_code(piece.text) for piece in line.pieces)


def _are_marks(lines: list[Line]) -> bool:
    """Whether the rows hold only the counts and ticks of a grid."""
    return sum(all(len(p.text) < 2 for p in line.pieces) for line in lines) > 0.6 * len(lines)


def _foot(page: Page) -> float:
    return max([rule.end for rule in page.upright] or [piece.base for piece in page.pieces])


def _on_same_rows(lines: list[Line], others: list[Line]) -> bool:
    """Most may be a row's further lines only where the first page has rules to hold them."""
    bases = [line.base for line in others]

    def is_shared(line: Line) -> bool:
        return bisect.bisect(bases, line.base - 1) != bisect.bisect(bases, line.base + 1)

    mine, theirs = ({round(rule.at) for rule in one[0].page.flat} for one in (lines, others))
    return (len(mine) > 3 and mine == theirs) or sum(map(is_shared, lines)) > 0.8 * len(lines)


def _extent(pages: list[Page]) -> tuple[float, float]:
    if ruled := [rule.at for page in pages for rule in page.upright]:
        return min(ruled), max(ruled)
    pieces = [piece for page in pages for piece in page.pieces]
    return min(piece.left for piece in pieces), max(piece.right for piece in pieces)


def _lay_beside(down: list[Page], beside: list[Page]) -> None:
    shift = _extent(down)[1] - _extent(beside)[0] + (0 if down[0].upright else _GUTTER)
    for page, other in zip(down, beside, strict=False):
        later = max(piece.last for piece in page.pieces) + 1
        page.pieces += [
            replace(
                p,
                left=p.left + shift,
                right=p.right + shift,
                order=p.order + later,
                last=p.last + later,
            )
            for p in other.pieces
        ]
        flat = (Rule(at, start + shift, end + shift) for at, start, end in other.flat)
        upright = (rule._replace(at=rule.at + shift) for rule in other.upright)
        page.flat, page.upright = merged([*page.flat, *flat]), merged([*page.upright, *upright])
        page.asides += [aside._replace(x=aside.x + shift) for aside in other.asides]
        page.beside.append(other.number)
