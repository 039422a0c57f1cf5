"""Why a file cannot be read, and where."""

from collections.abc import Iterable
from typing import NamedTuple

from msgspec import Struct
from xlsxwriter.utility import xl_col_to_name

from agencies.refusal import Refusal


class Place(NamedTuple):
    """A file, a sheet, a row or a cell. Rows count from 1 and columns from 0."""

    file: str = ""
    sheet: str = ""
    row: int | None = None
    column: int | None = None

    @property
    def cell(self) -> str:
        if self.column is None:
            return f"row {self.row}" if self.row else ""
        return f"{column_letters(self.column)}{self.row or ''}"

    def __str__(self) -> str:
        return _joined(self.sheet or self.file, self.cell)

    def problem(self, message: str, remedy: str) -> "Problem":
        return Problem(self.file, self.sheet or self.file, self.cell, message, remedy)

    def unreadable(self, message: str, remedy: str) -> "Unreadable":
        return Unreadable([self.problem(message, remedy)])


class PrintedPlace(Place):
    """In a document, whose columns have no letters. Its `sheet` is a page or a table."""

    __slots__ = ()

    @property
    def cell(self) -> str:
        column = "" if self.column is None else f", column {self.column + 1}"
        return f"row {self.row}{column}" if self.row else ""


class Problem(Struct, frozen=True):
    """A text file is its own `sheet`."""

    file: str
    sheet: str
    cell: str
    message: str
    remedy: str

    @property
    def where(self) -> str:
        sheet = _joined(self.sheet, self.cell)
        return sheet if self.sheet == self.file else f"{self.file}, {sheet}"

    def __str__(self) -> str:
        return (f"{self.where}: " if self.where else "") + f"{self.message} {self.remedy}".strip()


class Unreadable(Refusal):
    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__("\n".join(map(str, self.problems)))


class CellError(ValueError):
    """A cell that cannot be read. Whoever catches it knows where the cell is."""

    def __init__(self, message: str, remedy: str) -> None:
        super().__init__(message)
        self.remedy = remedy


def _joined(sheet: str, cell: str) -> str:
    return (", " if " " in cell else "!").join(filter(None, (sheet, cell)))


def column_letters(column: int) -> str:
    return xl_col_to_name(column)


def shown(text: str, most: int = 60) -> str:
    """A cell's text, quoted and short enough for a message."""
    text = " ".join(text.split())
    return f"“{text[: most - 1]}…”" if len(text) > most else f"“{text}”"
