"""What a document's reader finds, and how a table is put together from its parts."""

from dataclasses import dataclass, field

import msgspec
from msgspec import Struct

from agencies.spreadsheets.problems import Place, Problem
from agencies.spreadsheets.reading.runs import Height, Run, spell_runs
from agencies.spreadsheets.reading.sheet import (
    Area,
    Limits,
    Marks,
    NumberedRow,
    Outside,
    Page,
    too_large,
    too_many_rows,
)

THE_ORIGINAL = "Import the document or the workbook that it was made from, or type the table in."


@dataclass(slots=True)
class Writing:
    """A cell or a paragraph. `left` is what it holds beside its text: a kind, and the words."""

    runs: list[Run] = field(default_factory=list)
    struck: bool = False
    left: list[tuple[str, str]] = field(default_factory=list)

    def add(self, text: str, height: Height = Height.LEVEL, struck: bool = False) -> None:
        self.runs.append((text, height))
        self.struck = self.struck or (struck and bool(text.strip()))

    @property
    def text(self) -> str:
        lines = (line.strip() for line in spell_runs(self.runs).split("\n"))
        return "\n".join(filter(None, lines))


@dataclass(slots=True)
class Cell:
    """Its `row` counts from 0 within its part."""

    row: int
    column: int
    writing: Writing
    down: int = 1
    across: int = 1


class Table(Struct):
    name: str
    heading: str = ""
    hidden: bool = False
    rows: list[NumberedRow] = []
    marks: Marks = msgspec.field(default_factory=Marks)
    pages: list[Page] = []
    length: int = 0

    def add_part(self, label: str, page: int, cells: list[Cell], limits: Limits) -> None:
        """A page's share of the table, or another table that goes on with it."""
        first, marks = self.length + 1, self.marks
        self.pages.append(Page(first, label, page))
        rows: dict[int, list[str]] = {}
        for cell in cells:
            number, column, text = first + cell.row, cell.column, cell.writing.text
            self.length = max(self.length, number + cell.down - 1)
            for kind, words in cell.writing.left:
                marks.leave(kind, number, column, words)
            if column >= limits.columns:
                if text:
                    marks.note_beyond(number, column)
                continue
            if cell.down > 1 or cell.across > 1:
                last = number + cell.down - 1, column + cell.across - 1
                marks.merged.append(Area(number, last[0], column, last[1]))
            if cell.writing.struck:
                marks.struck.add((number, column))
            if text:
                row = rows.setdefault(number, [])
                row += [""] * (column + 1 - len(row))
                row[column] = text
        self.rows += sorted(rows.items())


class Found(Struct):
    tables: list[Table] = []
    outside: list[Outside] = []
    problems: list[Problem] = []
    picture: bytes = b""


class Counted:
    """Refuses a document as soon as it has too many rows or cells."""

    def __init__(self, place: Place, limits: Limits) -> None:
        self.place, self.limits = place, limits
        self.rows = self.cells = 0

    def add_row(self, cells: int) -> None:
        self.rows, self.cells = self.rows + 1, self.cells + cells
        if self.rows > self.limits.rows:
            raise too_many_rows(self.place, self.limits)
        if self.cells > self.limits.cells:
            raise too_large(self.place, f"{self.limits.cells:,} cells")
