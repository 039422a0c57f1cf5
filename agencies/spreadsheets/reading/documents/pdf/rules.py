"""Ruled lines, told from the lines that belong to text."""

import bisect
from collections.abc import Iterable

from agencies.spreadsheets.reading.documents.pdf.page import Piece, Rule

# How near two lines must be to meet, in points.
TOUCHING = 3.0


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


def without_text_lines(rules: list[Rule], pieces: list[Piece]) -> list[Rule]:
    """Take out underlines, and the lines that strike text through. Mark that text."""
    heights, spent = [rule.at for rule in rules], set()
    for piece in (piece for piece in pieces if not piece.is_turned):
        size, base = piece.size, piece.base
        first, last = (bisect.bisect(heights, base + share * size) for share in (-0.55, 0.22))
        for rule in rules[first:last]:
            if min(rule.end, piece.right) - max(rule.start, piece.left) < 0.2 * size:
                continue
            if base - 0.5 * size < rule.at < base - 0.15 * size:
                piece.struck = True
            if rule.start > piece.left - 0.6 and rule.end < piece.right + 0.4 * size:
                spent.add(rule)
            elif rule.at < base + 0.15 * size and not piece.struck:
                piece.is_crossed = True
    return [rule for rule in rules if rule not in spent]
