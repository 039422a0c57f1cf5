"""Tables whose cells are drawn. Where a line is missing, cells are merged."""

import bisect
import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.documents.pdf.cells import (
    Box,
    Part,
    are_codes,
    is_full,
    same_columns,
    side_by_side,
)
from agencies.spreadsheets.reading.documents.pdf.page import Page, Piece, Rule, lines_of
from agencies.spreadsheets.reading.documents.pdf.rules import TOUCHING
from agencies.spreadsheets.reading.sheet import too_large

_MOST_RULES = 2000
_WIDEST_PADDING = 8.0


def ruled_parts(page: Page, place: Place, before: Part | None) -> tuple[list[Part], list[Piece]]:
    """The page's ruled tables, and the text that is in none. `before` is the last one so far."""
    if len(page.flat) + len(page.upright) > _MOST_RULES:
        raise too_large(place._replace(sheet=f"page {page.number}"), f"{_MOST_RULES:,} ruled lines")
    parts, loose = [], page.pieces
    # The smallest first, since a table may stand in a frame.
    for grid in sorted(_grids(page), key=lambda grid: grid.area):
        inside = {piece for piece in loose if grid.holds(*_anchor(piece))}
        rest = [piece for piece in loose if piece not in inside]
        part = grid.part([piece for piece in loose if piece in inside]) if inside else None
        goes_on = part and before and same_columns(before, part)
        if part and (goes_on or not _lacks_row_rules(part)) and not grid.is_only_a_header(rest):
            parts.append(part)
            grid.take_asides()
            loose = grid.without_overflow(rest, part)
    return parts, loose


def _grids(page: Page) -> Iterator["_Grid"]:
    groups: list[tuple[set[Rule], list[Rule]]] = []
    for upright in page.upright:
        met = {
            flat
            for flat in page.flat
            if flat.start - TOUCHING <= upright.at <= flat.end + TOUCHING
            and upright.start - TOUCHING <= flat.at <= upright.end + TOUCHING
        }
        own = [upright]
        for group in [group for group in groups if not met.isdisjoint(group[0])]:
            groups.remove(group)
            met, own = met | group[0], own + group[1]
        if met:
            groups.append((met, own))
    for flats, uprights in groups:
        grid = _Grid(page, list(flats), uprights)
        if len(grid.xs) > 2 and len(grid.ys) > 1:
            yield grid


def _places(own: list[Rule], crossing: list[Rule]) -> list[float]:
    """Where rules stand, and where the crossing ones end if the table has no outer border."""
    places = sorted({rule.at for rule in own})
    start, end = min(rule.start for rule in crossing), max(rule.end for rule in crossing)
    before, after = start < places[0] - 2 * TOUCHING, end > places[-1] + 2 * TOUCHING
    return [start] * before + places + [end] * after


class _Grid:
    def __init__(self, page: Page, flat: list[Rule], upright: list[Rule]) -> None:
        self.page, self.xs, self.ys = page, _places(upright, flat), _places(flat, upright)
        self.area = (self.xs[-1] - self.xs[0]) * (self.ys[-1] - self.ys[0])
        self.flat, self.upright = _by_place(flat), _by_place(upright)
        self.owners: dict[tuple[int, int], Box] = {}

    def holds(self, x: float, y: float) -> bool:
        return self.xs[0] < x < self.xs[-1] and self.ys[0] < y < self.ys[-1]

    def owner(self, x: float, y: float) -> Box:
        return self.owners[bisect.bisect(self.ys, y) - 1, bisect.bisect(self.xs, x) - 1]

    def take_asides(self) -> None:
        asides, self.page.asides = self.page.asides, []
        for aside in asides:
            if self.holds(aside.x, aside.y):
                self.owner(aside.x, aside.y).left.append((aside.kind, aside.text))
            else:
                self.page.asides.append(aside)

    def without_overflow(self, others: list[Piece], part: Part) -> list[Piece]:
        """A merged cell that a page's end cuts is left open, and its text may hang out of it."""
        feet = [box for box in part.boxes if box.row + box.down == len(self.ys) - 1]
        for box in () if all(box.is_unclosed for box in feet) else feet:
            left, right = self.xs[box.column], self.xs[box.column + box.across]
            for piece in others if box.is_unclosed and box.lines else ():
                step = piece.base - box.lines[-1].base
                if left < piece.left < piece.right < right and 0 < step < 1.5 * piece.size:
                    box.lines.append(piece)
        taken = {line for box in feet for line in box.lines}
        return [piece for piece in others if piece not in taken]

    def is_only_a_header(self, others: list[Piece]) -> bool:
        foot = self.ys[-1]
        below = [p for p in others if foot < p.base < foot + 2 * p.size and p.left < self.xs[-1]]
        return len(self.ys) == 2 and any(len(n.pieces) > 1 for n in lines_of(self.page, below))

    def part(self, pieces: list[Piece]) -> Part:
        xs, ys, owners = self.xs, self.ys, self.owners
        boxes = []
        for row in range(len(ys) - 1):
            for column in range(len(xs) - 1):
                if (row, column) not in owners:
                    boxes.append(box := self.box(row, column, owners))
                    for down in range(box.down):
                        owners |= {(row + down, column + n): box for n in range(box.across)}
        held: dict[Box, list[Piece]] = defaultdict(list)
        padding = _WIDEST_PADDING
        for piece in pieces:
            box = self.owner(*_anchor(piece))
            held[box].append(piece)
            padding = min(padding, max(piece.left - xs[box.column], 0))
        for box in boxes:
            box.room -= 2 * padding
            level = lines_of(self.page, (piece for piece in held[box] if not piece.is_turned))
            box.lines = [piece for piece in held[box] if piece.is_turned]
            box.lines += [side_by_side(line.pieces) for line in level]
        return Part(self.page, boxes, ys[0], ys[-1], xs)

    def box(self, row: int, column: int, owners: dict[tuple[int, int], Box]) -> Box:
        xs, ys = self.xs, self.ys
        right, foot = column + 1, row + 1

        def is_open_beside(x: int, y: int) -> bool:
            return not _is_drawn(self.upright.get(xs[x], ()), ys[y], ys[y + 1])

        while right < len(xs) - 1 and (row, right) not in owners and is_open_beside(right, row):
            right += 1
        while foot < len(ys) - 1 and all(
            not _is_drawn(self.flat.get(ys[foot], ()), xs[x], xs[x + 1])
            and (x == column or is_open_beside(x, foot))
            for x in range(column, right)
        ):
            foot += 1
        box = Box(row, column, xs[right] - xs[column], down=foot - row, across=right - column)
        under = self.flat.get(ys[foot], ())
        box.is_unclosed = foot == len(ys) - 1 and not _is_drawn(under, xs[column], xs[right])
        return box


def _by_place(rules: list[Rule]) -> dict[float, list[Rule]]:
    found: dict[float, list[Rule]] = {}
    for rule in rules:
        found.setdefault(rule.at, []).append(rule)
    return found


def _is_drawn(rules: Iterable[Rule], start: float, end: float) -> bool:
    return any(rule.start < (start + end) / 2 < rule.end for rule in rules)


def _anchor(piece: Piece) -> tuple[float, float]:
    """Text may run on over the next cell, and belongs where it begins."""
    return piece.left + min(piece.width, piece.size) / 2, piece.base - 0.3 * piece.size


def _is_wrapped(box: Box) -> bool:
    pairs = itertools.pairwise(box.lines)
    return all(is_full(*pair, box.room) and not are_codes(*pair) for pair in pairs)


def _lacks_row_rules(part: Part) -> bool:
    """Whether only its columns and its header are ruled, so that its lines are its rows."""
    tall = [box for box in part.boxes if len(box.lines) > 2]
    if part.boxes[-1].row > 2 or len({box.column for box in tall}) < 2:
        return False
    rows = {box.row for box in tall}
    if all(len(box.lines) < 8 and _is_wrapped(box) for box in tall):
        return False
    return not any(len(b.lines) == 1 and b.column == 0 and b.row in rows for b in part.boxes)
