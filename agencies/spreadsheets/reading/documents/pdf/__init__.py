"""A PDF's tables. It holds only letters and lines at places, so rows and columns are worked out.

`opening` gives pages, as `seeing` finds them. `furniture` and `across` tidy them, `ruled` and
`unruled` find the tables' parts, and `joining` makes the tables.
"""

import itertools

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.documents.pdf.across import join_across
from agencies.spreadsheets.reading.documents.pdf.cells import Part
from agencies.spreadsheets.reading.documents.pdf.furniture import take_furniture
from agencies.spreadsheets.reading.documents.pdf.joining import fit_columns, joined
from agencies.spreadsheets.reading.documents.pdf.opening import open_pages, scan_refusal
from agencies.spreadsheets.reading.documents.pdf.page import Line, Page, lines_of
from agencies.spreadsheets.reading.documents.pdf.ruled import ruled_parts
from agencies.spreadsheets.reading.documents.pdf.unruled import unruled_tables
from agencies.spreadsheets.reading.documents.tables import Found
from agencies.spreadsheets.reading.sheet import Limits, Marks, Outside
from agencies.spreadsheets.spelling.codes import is_code

_MOST_LINES_BETWEEN = 3


def read(content: bytes, place: Place, limits: Limits) -> Found:
    opened = open_pages(content, place, limits)
    outside = opened.outside + take_furniture(opened.pages)
    pages = join_across(opened.pages, place)
    habits = opened.habits
    if any(piece.is_open for page in pages for piece in page.pieces):
        habits = habits._replace(keeps_spaces=True)
    tables: list[tuple[str, list[Part]]] = []
    between: list[Line] = []
    title: set[str] = set()
    for item in _items(pages, place, habits.keeps_spaces):
        if isinstance(item, Line):
            between.append(item)
            outside.append(Outside(item.page.number, item.text))
            continue
        is_new_page = bool(tables) and tables[-1][1][-1].page is not item[0].page
        new = [line for line in between if not (is_new_page and line.text in title)]
        if tables and _goes_on(tables[-1][1], new, item[0]):
            tables[-1][1].extend(item)
        else:
            tables.append(("".join(line.text for line in between[-1:]), item))
            title = {line.text for line in between[-_MOST_LINES_BETWEEN:]}
        between = []
    found = [joined(parts, heading, habits, limits) for heading, parts in tables]
    if opened.scans and not found:
        raise scan_refusal(place, opened.scans)
    marks = Marks()
    for number in opened.scans:
        marks.leave("scanned_page", 0, 0, f"Page {number}")
    for number, text in opened.marked:
        marks.leave("page_markup", 0, 0, f"Page {number}: {text}")
    _leave_asides(marks, pages, [part for _, parts in tables for part in parts])
    for table in found[:1]:
        table.marks.left[:0] = marks.left
    return Found(found, sorted(outside, key=lambda text: text.page))


def _leave_asides(marks: Marks, pages: list[Page], parts: list[Part]) -> None:
    """Those that are in no ruled cell."""
    for page in pages:
        spans = [(part.top, part.foot) for part in parts if part.page is page]
        hidden = (aside.text for aside in page.asides if aside.kind == "hidden_text")
        if text := " ".join(hidden):
            marks.leave("hidden_text", 0, 0, f"Page {page.number}: {text}")
        if any(
            aside.is_large or any(top < aside.y < foot for top, foot in spans)
            for aside in page.asides
            if aside.kind == "picture"
        ):
            marks.leave("page_picture", 0, 0, f"Page {page.number}")


def _items(pages: list[Page], place: Place, keeps_spaces: bool) -> list[list[Part] | Line]:
    """Tables and lines of prose, in the order in which they are read."""
    placed: list[Part | Line] = []
    parts: list[Part] = []
    for page in pages:
        parts, loose = ruled_parts(page, place, max(parts, key=lambda p: p.foot, default=None))
        own: list[Part | Line] = [*parts, *lines_of(page, loose)]
        placed += sorted(own, key=lambda item: item.top if isinstance(item, Part) else item.base)
    items: list[list[Part] | Line] = []
    for _, group in itertools.groupby(placed, type):
        alike = list(group)
        items += [[item] for item in alike if isinstance(item, Part)]
        items += unruled_tables([item for item in alike if isinstance(item, Line)], keeps_spaces)
    return items


def _goes_on(table: list[Part], between: list[Line], part: Part) -> bool:
    """Under a heading of its own, only a part that has no headers goes on with the table above."""
    first = [line.text for box in part.boxes if box.row == 0 for line in box.lines]
    is_headed = any(
        line.page is part.page and "contin" not in line.text.lower() for line in between
    )
    is_rest = any(map(is_code, first)) and len(between) <= _MOST_LINES_BETWEEN
    return (is_rest or not is_headed) and fit_columns(table[0], part)
