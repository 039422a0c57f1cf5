"""Some tables rule off only groups of rows, so that one ruled cell holds a line for each code."""

import bisect
import itertools

from agencies.spreadsheets.reading.documents.pdf.cells import Box, Part, holds_code


def split_bands(parts: list[Part]) -> None:
    """Only where every list of codes has its lines answered one by one in a column to its right."""
    if not parts[0].edges or any(box.down > 1 and box.row > 2 for p in parts for box in p.boxes):
        return
    rows = [[list(row) for _, row in itertools.groupby(part.boxes, _row)] for part in parts]
    bands = [(row, codes) for own in rows for row in own if (codes := _codes(row))]
    answered = [
        {box.column for box in row if box.column > codes.column and _is_level(box, codes)}
        for row, codes in bands
    ]
    if sum(len(codes.lines) for _, codes in bands) < 4 or not set.intersection(*answered):
        return
    for part, own in zip(parts, rows, strict=True):
        boxes, added = list[Box](), 0
        for row in own:
            for box in row:
                box.row += added
            codes = _codes(row)
            added += len(codes.lines) - 1 if codes else 0
            boxes += _split(row, codes) if codes else row
        part.boxes = sorted(boxes, key=lambda box: (box.row, box.column))


def _row(box: Box) -> int:
    return box.row


def _codes(row: list[Box]) -> Box | None:
    return next((box for box in row if box.lines[1:] and all(map(holds_code, box.lines))), None)


def _is_level(box: Box, codes: Box) -> bool:
    return all(any(abs(n.base - code.base) < 1 for n in box.lines) for code in codes.lines)


def _split(row: list[Box], codes: Box) -> list[Box]:
    """What stands to the left of the codes is their title, and is merged over them all."""
    tops, boxes = [line.base - 1 for line in codes.lines], []
    codes.left.append(("split_row", " ".join(line.text for line in codes.lines)))
    for box in row:
        if box.column < codes.column:
            box.down = len(tops)
            boxes.append(box)
            continue
        own = [Box(box.row + n, box.column, box.room, across=box.across) for n in range(len(tops))]
        own[0].left, own[-1].is_unclosed = box.left, box.is_unclosed
        for line in box.lines:
            own[max(bisect.bisect(tops, line.base) - 1, 0)].lines.append(line)
        boxes += own
    return boxes
