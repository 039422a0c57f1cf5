"""Shortcuts for reading a document."""

import io
from dataclasses import replace

from agencies.spreadsheets.reading import Limits, read_sheets
from agencies.spreadsheets.reading.merging import filled_down


def sheets(content, name="file", **limits):
    """With their rows as lists."""
    found = read_sheets(io.BytesIO(content), name, Limits(**limits))
    return [replace(sheet, rows=list(sheet.rows)) for sheet in found]


def only(content):
    (sheet,) = sheets(content)
    return sheet


def texts(sheet):
    return [cells for _, cells in sheet.rows]


def left(sheet):
    return [tuple(entry) for entry in sheet.marks.left]


def as_seen(sheet):
    """In the form of `models.expected`, without the repeats of its first row."""
    struck, width = set(sheet.marks.struck), len(sheet.rows[0][1])
    for first, last, column, _ in sheet.marks.merged:
        if (first, column) in struck:
            struck |= {(row, column) for row in range(first, last + 1)}
    rows = [
        [(text, (number, n) in struck) for n, text in enumerate(row + [""] * (width - len(row)))]
        for number, row in filled_down(sheet, Limits())
    ]
    return rows[:1] + [row for row in rows if row != rows[0]]
