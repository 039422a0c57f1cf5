"""One table of a sheet, and how it is to be read."""

import bisect
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property

from agencies.spreadsheets.options import Role
from agencies.spreadsheets.problems import Place, column_letters
from agencies.spreadsheets.reading.loading import Grid
from agencies.spreadsheets.reading.merging import MOST_MERGED_CELLS
from agencies.spreadsheets.reading.sheet import NumberedRow, too_large
from agencies.spreadsheets.spelling.resources import PartResource
from agencies.spreadsheets.tables.headers import header_key

_SAMPLE = 200
_TITLE_ROWS = 10


class Layout(StrEnum):
    LIST = "a list of codes and responses"
    SPLIT = "a list with each code split over several columns"
    BY_LEVEL = "a table by level"
    APPARATUS_GRID = "a grid of calls and apparatus"
    LEVEL_GRID = "a grid of protocols and levels"
    LEGEND = "a legend of plans"
    PARTS = "a sheet of our own workbook"


@dataclass
class Table:
    """`header_row` is 0 if it has none. With no `layout` it is not read, and `doubt` says why.

    `fields` names the columns of a sheet that has a `resource`, and `roles` those of any other.
    `retired` has the numbers of the rows that are marked as out of use. `claimed` has the columns
    that have a role, or had one that the layout has no use for. `unusable` are those of the latter.
    """

    key: str
    grid: Grid
    header_row: int
    headers: list[str]
    rows: list[NumberedRow]
    above: list[NumberedRow] = field(default_factory=list)
    roles: dict[int, Role] = field(default_factory=dict)
    layout: Layout | None = None
    resource: PartResource | None = None
    fields: dict[int, str] = field(default_factory=dict)
    doubt: str = ""
    rivals: list[int] = field(default_factory=list)
    filled: set[tuple[int, int]] = field(default_factory=set)
    rows_read: int = 0
    repeated_headers: int = 0
    retired: set[int] = field(default_factory=set)
    claimed: set[int] = field(default_factory=set)
    unusable: set[int] = field(default_factory=set)

    def place(self, row: int | None = None, column: int | None = None) -> Place:
        return self.grid.sheet.at(row, column)

    def column(self, role: Role) -> int | None:
        return next(iter(self.columns(role)), None)

    def columns(self, role: Role) -> list[int]:
        return sorted(column for column, held in self.roles.items() if held is role)

    def header(self, column: int) -> str:
        text = " ".join(self.headers[column].split()) if column < len(self.headers) else ""
        return text or f"column {column_letters(column)}"

    def cells(self, column: int) -> Iterator[tuple[int, str]]:
        """A column's filled cells, with their row numbers."""
        return ((n, row[column]) for n, row in self.rows if column < len(row) and row[column])

    @cached_property
    def samples(self) -> dict[int, list[str]]:
        """The first filled cells of each column that has a header or any of those."""
        found: dict[int, list[str]] = {n: [] for n, header in enumerate(self.headers) if header}
        for _, cells in self.rows[:_SAMPLE]:
            for column, cell in enumerate(cells) if cells != self.headers else ():
                if cell:
                    found.setdefault(column, []).append(cell)
        # A column that is seldom filled may begin much further down.
        later = range(max(map(len, (cells for _, cells in self.rows)), default=0))
        for column in [column for column in later if not found.get(column)]:
            rest = (cells[column] for _, cells in self.rows[_SAMPLE:] if len(cells) > column)
            header = self.headers[column : column + 1]
            if cells := list(itertools.islice((c for c in rest if c and [c] != header), _SAMPLE)):
                found[column] = cells
        return dict(sorted(found.items()))

    @property
    def is_tabular(self) -> bool:
        """A cover sheet has lines of text, with little beside them."""
        rows = [self.headers, *(cells for _, cells in self.rows[:_SAMPLE])]
        return sum(len(cells) - cells.count("") > 1 for cells in rows) > 1 or bool(self.layout)

    @property
    def ours(self) -> bool:
        """Whether we wrote it, in which case its names are taken to the letter."""
        marks = {Role.UNITS, Role.ALIASES, Role.LABELS, Role.TIMERS, Role.WARNINGS}
        return self.grid.ours or len(marks.intersection(self.roles.values())) > 1

    @property
    def used(self) -> list[int]:
        return sorted(self.fields or (n for n, r in self.roles.items() if r is not Role.IGNORE))

    def body(self) -> Iterator[NumberedRow]:
        """The rows, each as long as the used columns need, without repeats of the header."""
        used = self.used
        width = used[-1] + 1
        headers = self.headers + [""] * width
        named = [column for column in used if headers[column]]
        first = headers[named[0]].lower() if named else None
        titles = [cells for _, cells in self.above[:_TITLE_ROWS]]
        for number, cells in self.rows:
            if titles and cells in titles:
                continue
            if len(cells) < width:
                cells = cells + [""] * (width - len(cells))
            if named and cells[named[0]].lower() == first:  # noqa: SIM102
                if all(header_key(cells[n]) == header_key(headers[n]) for n in named):
                    self.repeated_headers += 1
                    continue
            yield number, cells

    def fill_merged_cells(self) -> None:
        """Give each cell of a merged area the area's text. Sideways, that is for grids only."""
        numbers = [number for number, _ in self.rows]
        wide = {*self.columns(Role.LEVEL_RESPONSE), *self.columns(Role.APPARATUS)}
        used, work = set(self.used), 0
        for top, bottom, left, right in self.grid.sheet.marks.merged:
            start, end = bisect.bisect_left(numbers, top), bisect.bisect_right(numbers, bottom)
            if start == end or numbers[start] != top or left not in used:
                continue
            text = "".join(self.rows[start][1][left : left + 1])
            columns = [n for n in wide if left <= n <= right] if left in wide else [left]
            if (work := work + (end - start) * len(columns)) > MOST_MERGED_CELLS:
                raise too_large(self.place(), f"{MOST_MERGED_CELLS:,} merged cells")
            for number, cells in self.rows[start:end] if text else ():
                for column in columns:
                    cells += [""] * (column + 1 - len(cells))
                    if not cells[column]:
                        cells[column] = text
                        self.filled.add((number, column))
