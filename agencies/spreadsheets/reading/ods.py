"""OpenDocument's .ods. It writes a run of equal rows or cells once, with a count."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from agencies.spreadsheets.reading.package import Attributes, Package
from agencies.spreadsheets.reading.sheet import (
    Area,
    Marks,
    NumberedRow,
    Sheet,
    number_text,
    too_large,
    within,
)

_CELLS = ("table:table-cell", "table:covered-table-cell")
_ASIDES = ("office:annotation", "draw:frame", "draw:custom-shape", "table:shapes")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_LONGEST_CELL = 200_000


def read(package: Package) -> Iterator[Sheet]:
    for _, group in itertools.groupby(_Content(package).rows(), lambda item: id(item[0])):
        sheet = next(group)[0]
        rows = (row for _, row in group if row)  # noqa: B031
        yield replace(sheet, rows=within(rows, sheet.place, package.limits))


class _Content:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.struck_styles: set[str] = set()
        self.hidden_styles: set[str] = set()
        self.style = ""
        self.done: list[tuple[Sheet, int, int, list[str]]] = []
        self.sheet = Sheet(package.place, "ods", iter(()))
        self.column_styles: list[str] = []
        self.row: Attributes = {}
        self.cell: Attributes = {}
        self.cells: list[str] = []
        self.pieces: list[str] = []
        self.struck_columns: list[int] = []
        self.number, self.column, self.asides, self.paragraphs, self.length = 1, 0, 0, 0, 0
        self.in_paragraph = self.struck = False

    def rows(self) -> Iterator[tuple[Sheet, NumberedRow | None]]:
        """Each sheet is announced with no row."""
        if "styles.xml" in self.package:
            list(self.package.parse("styles.xml", self.note_style))
        for _ in self.package.parse("content.xml", self.start, self.end, self.text):
            for sheet, first, count, cells in self.done:
                for number in range(first, first + count):
                    yield sheet, (number, list(cells)) if cells else None
            self.done.clear()

    def note_style(self, tag: str, attributes: Attributes) -> None:
        if tag == "style:style":
            self.style = attributes.get("style:name", "")
            if attributes.get("style:parent-style-name") in self.struck_styles:
                self.struck_styles.add(self.style)
        elif attributes.get("style:text-line-through-style", "none") != "none":
            self.struck_styles.add(self.style)
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self.hidden_styles.add(self.style)

    def start(self, tag: str, attributes: Attributes) -> None:
        if self.asides or tag in _ASIDES:
            self.asides += 1
        elif tag in _CELLS:
            self.cell, self.pieces, self.struck = attributes, [], False
            self.paragraphs = self.length = 0
        elif tag == "text:p":
            self.in_paragraph = True
            self.text("\n" if self.paragraphs else "")
            self.paragraphs += 1
        elif tag in _SPACES:
            self.text(_SPACES[tag] * min(int(attributes.get("text:c", 1)), _LONGEST_CELL))
        elif tag == "text:span":
            self.struck = self.struck or attributes.get("text:style-name") in self.struck_styles
        elif tag == "table:table-row":
            self.row, self.cells, self.column, self.struck_columns = attributes, [], 0, []
        elif tag == "table:table-column":
            self.add_columns(attributes)
        elif tag == "table:table":
            place = self.package.place._replace(sheet=attributes.get("table:name", ""))
            hidden = attributes.get("table:style-name") in self.hidden_styles
            self.sheet = Sheet(place, "ods", iter(()), Marks(), hidden)
            self.number, self.column_styles = 1, []
            self.done.append((self.sheet, 0, 1, []))
        else:
            self.note_style(tag, attributes)

    def text(self, text: str) -> None:
        if self.in_paragraph and not self.asides:
            self.pieces.append(text)
            self.length += len(text)
            if self.length > _LONGEST_CELL:
                raise too_large(self.sheet.place, f"{_LONGEST_CELL:,} characters a cell")

    def end(self, tag: str) -> None:
        if self.asides:
            self.asides -= 1
        elif tag == "text:p":
            self.in_paragraph = False
        elif tag in _CELLS:
            self.end_cell(tag == _CELLS[1])
        elif tag == "table:table-row":
            self.end_row()

    def add_columns(self, attributes: Attributes) -> None:
        first, count = len(self.column_styles), attributes.get("table:number-columns-repeated", 1)
        last = min(first + int(count), self.package.limits.columns)
        self.column_styles += [attributes.get("table:default-cell-style-name", "")] * (last - first)
        if attributes.get("table:visibility", "visible") != "visible":
            self.sheet.marks.hidden_columns.update(range(first, last))

    def end_cell(self, covered: bool) -> None:
        cell, marks, first = self.cell, self.sheet.marks, self.column
        self.column += max(int(cell.get("table:number-columns-repeated", 1)), 1)
        down = int(cell.get("table:number-rows-spanned", 1))
        across = int(cell.get("table:number-columns-spanned", 1))
        if down > 1 or across > 1:
            marks.merged.append(
                Area(self.number, self.number + down - 1, first, first + across - 1)
            )
        if "table:formula" in cell and not self.paragraphs and "office:value-type" not in cell:
            marks.unsaved_formulas.add((self.number, first))
        if covered or not (text := self.value()):
            return
        last = min(self.column, self.package.limits.columns)
        if self.column > last:
            marks.note_beyond(self.number, max(first, last))
        if first < last:
            self.cells += [""] * (first - len(self.cells)) + [text] * (last - first)
            style = cell.get("table:style-name", "".join(self.column_styles[first : first + 1]))
            if self.struck or style in self.struck_styles:
                self.struck_columns += range(first, last)

    def value(self) -> str:
        kind, text = self.cell.get("office:value-type"), "".join(self.pieces)
        if kind in ("float", "percentage", "currency"):
            return number_text(float(self.cell["office:value"]), "E+" in text)
        if kind == "date":
            return self.cell["office:date-value"].replace("T", " ").removesuffix(" 00:00:00")
        return self.cell["office:boolean-value"].upper() if kind == "boolean" else text

    def end_row(self) -> None:
        count = max(int(self.row.get("table:number-rows-repeated", 1)), 1)
        if self.cells:
            marks, limits = self.sheet.marks, self.package.limits
            # One more than the limit is enough to be refused.
            kept = min(count, limits.rows + 1, limits.cells // len(self.cells) + 1)
            self.done.append((self.sheet, self.number, kept, self.cells))
            numbers = range(self.number, self.number + kept)
            if len(marks.hidden_rows) + len(marks.struck) < limits.rows:
                marks.struck.update(itertools.product(numbers, self.struck_columns[:8]))
                if self.row.get("table:visibility", "visible") != "visible":
                    marks.hidden_rows.update(numbers)
        self.number += count
