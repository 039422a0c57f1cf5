"""What every reader gives: sheets of numbered rows of text, within limits."""

import bisect
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from typing import NamedTuple, Self

from agencies.spreadsheets.problems import Place, PrintedPlace, Unreadable

MEGABYTE = 1024 * 1024
SAVE_AGAIN = "Open it in your spreadsheet program, and save it again as .xlsx or CSV."

# What a reader can leave out of a cell, or has to decide about it, and how that is told.
LEFT = {
    "covered_value": "{} lies unseen under a merged cell, and is not read.",
    "hidden_text": "{} is formatted so that nobody sees it, and is not read.",
    "cell_comment": "The comment {} is not imported.",
    "tracked_deletion": "{} is a tracked deletion, and is skipped.",
    "picture": "It holds a picture, {}, which is not read.",
    "floating_text": "{} stands in a text box, and is not read.",
    "inner_table": "The table inside it, which begins {}, is read as a table of its own.",
    "continued_row": "{} goes on from the page before, and is read as part of this row.",
    "continued_cell": "It is read as the rest of the merged cell {} a page before.",
    "empty_after_break": "It is read as empty, but may be merged with {} a page before. Check it.",
    "cut_text": "{} runs out of its cell or off the page, and may have lost its end. Check it.",
    "overprinted": "{} is printed over other text or over a line, so its row is unsure. Check it.",
    "wrapped_word": "The page does not show whether {} is one word or two. Check it.",
    "wrapped_row": "{} may be a row of its own, and is read as the start of this cell. Check it.",
    "split_row": "{} have no lines between them, and each is read as a row. Check them.",
    "large_picture": "The picture {} is not read, nor is any table that it shows.",
    "page_picture": "{} holds a picture, which is not read.",
    "pages_across": "{} has the same rows, and is read as their further columns. Check them.",
    "scanned_page": "{} is a scan or a picture. Any table on it is not read.",
    "page_markup": "{} is a reviewer's mark or a form's field, and is not read.",
}
_MOST_LEFT = 2000

PASTE = (
    "Open it, select the table, copy it, and paste it into the import page's box. "
    "Or paste it into a spreadsheet, and import that."
)

NumberedRow = tuple[int, list[str]]


class Limits(NamedTuple):
    """`rows` is for each sheet. Cells to the right of `columns` are noted and not read."""

    file_bytes: int = 20 * MEGABYTE
    unpacked_bytes: int = 200 * MEGABYTE
    # A matrix's 100,000, with room for titles and headers.
    rows: int = 110_000
    columns: int = 256
    cells: int = 3_000_000
    sheets: int = 200
    # For a document. Its reader has a process of its own, which is ended after `seconds`.
    pages: int = 300
    seconds: float = 90
    memory_bytes: int = 1500 * MEGABYTE


class Number(str):
    """The text of a cell that the spreadsheet holds as a number."""

    __slots__ = ()


class Shown(Number):
    """A number as its format shows it. `plain` is the number itself."""

    plain: Number

    def __new__(cls, text: str, plain: Number) -> Self:
        shown = super().__new__(cls, text)
        shown.plain = plain
        return shown


class Moment(str):
    """A cell that the spreadsheet holds as a date or a time, in ISO form."""

    __slots__ = ()


class Failed(str):
    """The error that a cell shows in place of its formula's value."""

    __slots__ = ()


class Left(NamedTuple):
    """Something that is not part of a cell's text. A `row` of 0 is about the whole sheet."""

    kind: str
    row: int
    column: int
    text: str


class Page(NamedTuple):
    """A PDF's page, or a document's table, from whose first row on a sheet's rows are its."""

    first_row: int
    label: str
    number: int = 0


class Outside(NamedTuple):
    """A document's text that is in no table. Only a PDF has a `page`."""

    page: int
    text: str
    is_furniture: bool = False


class Area(NamedTuple):
    first_row: int
    last_row: int
    first_column: int
    last_column: int


@dataclass
class Marks:
    """What a workbook shows about its cells beside their text. Complete once the rows are read."""

    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck: set[tuple[int, int]] = field(default_factory=set)
    unsaved_formulas: set[tuple[int, int]] = field(default_factory=set)
    merged: list[Area] = field(default_factory=list)
    cells_beyond: int = 0
    first_beyond: tuple[int, int] | None = None
    left: list[Left] = field(default_factory=list)
    counts: dict[str, int] = field(default_factory=dict)

    def leave(self, kind: str, row: int, column: int, text: str) -> None:
        """`kind` is one of `LEFT`. A flood of one kind does not crowd out the others."""
        if text.strip() and (count := self.counts.get(kind, 0)) < _MOST_LEFT:
            self.counts[kind] = count + 1
            self.left.append(Left(kind, row, column, text.strip()[:200]))

    def note_beyond(self, row: int, column: int) -> None:
        self.cells_beyond += 1
        self.first_beyond = self.first_beyond or (row, column)


@dataclass
class Sheet:
    """Read `rows` before asking for the next sheet. Rows differ in length, and may be empty.

    A document's table has `pages`, and the `heading` above it. Its first also has the `outside`.
    """

    place: Place
    format: str
    rows: Iterator[NumberedRow]
    marks: Marks = field(default_factory=Marks)
    hidden: bool = False
    encoding: str = ""
    separator: str = ""
    pages: Sequence[Page] = ()
    heading: str = ""
    outside: Sequence[Outside] = ()

    @property
    def is_typed(self) -> bool:
        """Whether its format tells text from numbers and dates."""
        return self.format in ("xlsx", "xls", "ods", "XML")

    def at(self, row: int | None = None, column: int | None = None) -> Place:
        """In a document, rows count from the top of their page or table."""
        file, sheet, _, _ = self.place
        if not self.pages or not row:
            return Place(file, sheet, row, column)
        page = self.pages[max(bisect.bisect(self.pages, row, key=lambda p: p.first_row) - 1, 0)]
        return PrintedPlace(file, page.label, row - page.first_row + 1, column)


def too_large(place: Place, what: str) -> Unreadable:
    return place.unreadable(
        f"It is over the limit of {what}.", "Delete what is not needed, or split it."
    )


def locked(place: Place) -> Unreadable:
    return place.unreadable("It is protected by a password.", "Save a copy without one.")


def megabytes(size: int) -> str:
    return f"{size / MEGABYTE:,.0f} MB"


def within(rows: Iterator[NumberedRow], place: Place, limits: Limits) -> Iterator[NumberedRow]:
    """A workbook's rows, up to the limits."""
    cells = 0
    for count, row in enumerate(rows, 1):
        cells += len(row[1])
        if count > limits.rows:
            raise too_many_rows(place, limits)
        if cells > limits.cells:
            raise too_large(place, f"{limits.cells:,} cells")
        yield row


def too_many_rows(place: Place, limits: Limits) -> Unreadable:
    stated = 100_000 if limits.rows == Limits().rows else limits.rows
    return too_large(place, f"{stated:,} rows")


def number_text(value: float, scientific: bool = False) -> Number:
    """Excel shows what was typed as 9E01 in scientific form, which is worth keeping."""
    if scientific and float(text := f"{value:.2E}") == value:
        return Number(text)
    return Number(int(value) if value.is_integer() and abs(value) < 1e15 else f"{value:.15g}")


def moment_text(moment: datetime | time | timedelta) -> str:
    """ISO form. A date has no time if that is midnight."""
    if isinstance(moment, datetime):
        return Moment(moment.isoformat(" ", "seconds").removesuffix(" 00:00:00"))
    return Moment(moment.isoformat("seconds") if isinstance(moment, time) else moment)
