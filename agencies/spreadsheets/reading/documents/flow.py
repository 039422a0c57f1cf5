"""A document that flows, as Word's and the web's do: paragraphs and tables, one after another."""

from collections import Counter
from dataclasses import dataclass, field

from agencies.spreadsheets.reading.documents.tables import Cell, Found, Table, Writing
from agencies.spreadsheets.reading.runs import Height
from agencies.spreadsheets.reading.sheet import Limits, Marks, Outside
from agencies.spreadsheets.spelling.codes import is_code

_MOST_OUTSIDE = 5000
_AFTER_TABLE = ("\n\n", Height.LEVEL)


@dataclass
class Block:
    """One table as its file has it. Only one inside a cell has a `heading`, from that cell."""

    cells: list[Cell] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden: bool = False
    heading: str = ""

    @property
    def width(self) -> int:
        return max((cell.column + cell.across for cell in self.cells), default=0)

    @property
    def is_table(self) -> bool:
        """Otherwise it is a frame that lays out the page, or a part of a cell."""
        filled = [cell for cell in self.cells if cell.writing.text]
        return len({c.row for c in filled}) > 1 and len({c.column for c in filled}) > 1

    @property
    def has_codes(self) -> bool:
        """Whether it begins with a matrix's row."""
        first = next((cell.row for cell in self.cells if cell.writing.text), 0)
        texts = list(filter(None, self.row(first)))
        return len(texts) > 1 and any(map(is_code, texts))

    def row(self, index: int) -> list[str]:
        return [cell.writing.text for cell in self.cells if cell.row == index]

    def move_into(self, writing: Writing) -> list["Block"]:
        """For a table inside a cell: as that cell's text, or else as a table of its own."""
        if self.is_table or self.has_codes:
            ends = (run for run in reversed(writing.runs) if run[0].strip() or run is _AFTER_TABLE)
            is_headed = next(ends, None) is not _AFTER_TABLE
            self.heading = writing.text.rpartition("\n")[2] if is_headed else ""
            writing.runs.append(_AFTER_TABLE)
            writing.left.append(("inner_table", " ".join(self.row(0)) or "with an empty row"))
            return [self]
        for before, cell in zip([None, *self.cells], self.cells, strict=False):
            writing.add(" " if before and before.row == cell.row else "\n")
            runs = list(cell.writing.runs)
            while runs and not runs[-1][0].strip():
                runs.pop()
            writing.runs += runs
            writing.left += cell.writing.left
            writing.struck = writing.struck or cell.writing.struck
        writing.add("\n")
        return []


class Flow:
    def __init__(self, limits: Limits) -> None:
        self.limits, self.found = limits, Found()
        self.between: list[str] = []
        self.count = self.width = 0
        self.marks = Marks()

    def add_text(self, writing: Writing) -> None:
        self.between += writing.text.splitlines()
        self.between += [text for kind, text in writing.left if kind == "floating_text"]
        for kind, text in writing.left:
            if kind in ("tracked_deletion", "large_picture"):
                self.marks.leave(kind, 0, 0, text)

    def add_table(self, block: Block) -> None:
        tables, width = self.found.tables, block.width
        if block.heading:
            self.note_outside()
            self.between = [block.heading]
        first_row = next((cell.row for cell in block.cells if cell.writing.text), 0)
        first = block.row(first_row)
        # A table that was split by hand has no headers of its own, and at most a heading.
        is_rest = not self.between or (len(self.between) < 3 and any(map(is_code, first)))
        goes_on = bool(tables) and width == self.width and is_rest
        goes_on = goes_on and block.hidden == tables[-1].hidden
        is_own = block.is_table or any(map(is_code, first)) or self.is_list(block)
        if self.is_frame(block) or not (goes_on or is_own):
            for cell in block.cells:
                self.add_text(cell.writing)
            return
        self.count += 1
        label = f"table {self.count}"
        if not goes_on:
            tables.append(Table(label, "".join(self.between[-1:]), block.hidden))
        self.note_outside()
        table, self.width = tables[-1], width
        table.marks.hidden_rows.update(table.length + 1 + row for row in block.hidden_rows)
        table.add_part(label, 0, block.cells, self.limits)

    @staticmethod
    def is_frame(block: Block) -> bool:
        """Whether it only lays out the page: it holds tables, and has no codes of its own."""
        kinds = (kind for cell in block.cells for kind, _ in cell.writing.left)
        if "inner_table" not in kinds or any(is_code(cell.writing.text) for cell in block.cells):
            return False
        filled = Counter(cell.row for cell in block.cells if cell.writing.text)
        return sum(count > 1 for count in filled.values()) < 2

    @staticmethod
    def is_list(block: Block) -> bool:
        return block.width == 1 and sum(bool(cell.writing.text) for cell in block.cells) > 2

    def note_outside(self) -> None:
        room = max(_MOST_OUTSIDE - len(self.found.outside), 0)
        self.found.outside += [Outside(0, text[:300]) for text in self.between[:room]]
        self.between = []

    def finish(self) -> Found:
        self.note_outside()
        for table in self.found.tables[:1]:
            table.marks.left += self.marks.left
        return self.found
