"""The rows of a workbook or a document, as the text that a CSV of the same calls would hold."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from agencies.evidence.calls.cells import Odd, read_flag
from agencies.evidence.calls.columns import FACT, Columns
from agencies.evidence.calls.dates import DateReader
from agencies.evidence.policies import Policies
from agencies.matrix.document import FactKind
from agencies.spreadsheets.reading import Limits, Number, Sheet
from agencies.spreadsheets.reading.merging import filled_down
from agencies.spreadsheets.reading.sheet import Moment, NumberedRow, Shown


class Continued(str):
    """The text of a merged cell, in a row below its first. `first` is the cell itself."""

    first: str


def unmerged(sheet: Sheet, limits: Limits) -> Iterator[NumberedRow]:
    """A row with no text of its own is left out: it only makes the row above taller."""
    own: list[str] = []

    def with_text() -> Iterator[NumberedRow]:
        for number, cells in sheet.rows:
            if any(map(str.strip, cells)):
                own[:] = cells
                yield number, cells

    for number, cells in filled_down(replace(sheet, rows=with_text()), limits):
        if cells != own:
            for column, cell in enumerate(cells):
                if cell and not (column < len(own) and own[column]):
                    cells[column] = continued = Continued(cell)
                    continued.first = cell
        yield number, cells


class Unformatting:
    """Chooses between what a cell shows and the number beneath, by what its column holds."""

    def __init__(
        self, sheet: Sheet, columns: Columns, policies: Policies, sample: Sequence[NumberedRow]
    ) -> None:
        self.sheet, self.roles, self.dates = sheet, columns.roles, DateReader(policies)
        kinds = {FACT + key: fact.kind for key, fact in policies.facts().items()}
        self.numbers = {"count", *(r for r, kind in kinds.items() if kind is FactKind.NUMBER)}
        self.flags = {"intervention", "outcome"}
        self.flags |= {role for role, kind in kinds.items() if kind is FactKind.YES_NO}
        column = self.roles.get("date", -1)
        dates = (cell for _, cells in sample for cell in cells[column : column + 1])
        timed = [":" in cell for cell in dates if isinstance(cell, Moment)]
        # A workbook gives midnight as a bare date.
        self.has_times = 2 * sum(timed) >= len(timed) > 0
        self.shared_codes = 0

    def rows(self, rows: Iterable[NumberedRow]) -> Iterator[NumberedRow]:
        for number, cells in rows:
            for role, column in self.roles.items():
                if column >= len(cells) or type(cell := cells[column]) is str:
                    continue
                if isinstance(cell, Continued):
                    if role == "count" and any(map(str.isdigit, cell)):
                        raise self.sheet.at(number, column).unreadable(
                            "This number of calls is merged over several rows.",
                            "Give each row its own.",
                        )
                    self.shared_codes += role == "code"
                    cell = cell.first
                cells[column] = self.text(role, cell)
            yield number, cells

    def text(self, role: str, cell: str) -> str:
        if isinstance(cell, Moment):
            return (
                f"{cell} 00:00" if role == "date" and self.has_times and ":" not in cell else cell
            )
        if not isinstance(cell, Number):
            return cell
        number = cell.plain if isinstance(cell, Shown) else cell
        # 95% may mean 95 or 0.95, so it stays as shown, and is reported.
        if role in self.numbers and "%" not in cell:
            # With an exponent, the point of 1.250 cannot be taken to mark thousands.
            return f"{number}e0" if "." in number and "e" not in number.lower() else number
        if role in self.flags and read_flag(cell) in (Odd.UNREADABLE, Odd.UNKNOWN):
            return number
        return number if role == "date" and self.dates.read(cell) is None else cell

    def notices(self) -> Iterator[str]:
        """Once the rows are read. No cell is quoted, since it may be about a person."""
        marks, used = self.sheet.marks, set(self.roles.values())
        struck = {row for row, column in marks.struck if column in used}
        unsaved = sum(column in used for _, column in marks.unsaved_formulas)
        scans = sum(left.kind == "scanned_page" for left in marks.left)
        shared = 0 if "incident" in self.roles else self.shared_codes
        counted = "They are counted. Delete any that are not calls."
        apart = "Each counts as a call. If they are one call's units, name the incident column."
        for count, what, so in (
            (len(marks.hidden_rows), "hidden rows", counted),
            (len(struck), "rows struck through", counted),
            (unsaved, "formulas with no saved value", "They are read as empty. Save it again."),
            (scans, "scanned pages", "Any calls on them are not read."),
            (shared, "rows under a merged code", apart),
        ):
            if count:
                yield f"{self.sheet.place}, {what}: {count:,}. {so}"
