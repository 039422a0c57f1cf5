"""Excel's .xlsx.

openpyxl's streaming mode shows neither hidden rows nor merged cells, and gives formulas or their
values but not both. Its full mode builds every cell first. So the sheets are parsed here.
"""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from openpyxl.utils.cell import column_index_from_string, coordinate_to_tuple, range_boundaries

from agencies.spreadsheets.reading.merging import MOST_MERGED_CELLS
from agencies.spreadsheets.reading.sheet import (
    Area,
    Failed,
    Marks,
    NumberedRow,
    Sheet,
    too_large,
    within,
)
from agencies.spreadsheets.reading.workbooks.cells import put
from agencies.spreadsheets.reading.workbooks.moments import from_iso
from agencies.spreadsheets.reading.workbooks.number_formats import Kind
from agencies.spreadsheets.reading.workbooks.package import LOCAL, Package
from agencies.spreadsheets.reading.workbooks.styles import PLAIN
from agencies.spreadsheets.reading.workbooks.trees import Plain, elements, elements_or_text
from agencies.spreadsheets.reading.workbooks.xlsx_book import Book, main_part
from agencies.spreadsheets.reading.workbooks.xlsx_text import TRUE, Text, read_text, unescaped

__all__ = ["main_part", "read"]

_MERGED = re.compile(rb"<(?:[\w.-]+:)?mergeCell\s[^<>]{0,300}?ref\s*=\s*[\"']([^\"'<]{1,40})")
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384
_DIGITS = "0123456789"
# Rows as Excel and LibreOffice write them, with nothing but shared text and numbers, and in sight.
_PLAIN = Plain(
    b"</row>",
    re.compile(
        rb'(?:<row r="\d++"(?: (?!hidden="[1t]|ht="0")[\w:]++="[\w.:]*+")*+>'
        rb'(?:<c r="[A-Z]++\d++"(?: s="\d++")?+'
        rb'(?: t="s"><v>\d++</v></c>|(?: t="n")?+><v>[\d.E-]++</v></c>|/>))*+</row>)++'
    ),
)
_PLAIN_ROW_OR_CELL = re.compile(
    r' r="(?:([A-Z]++)\d++"(?: s="(\d++)")?+(?: t="(.)")?+><v>([^<]++)|(\d++))', re.ASCII
)


def read(package: Package) -> Iterator[Sheet]:
    book = Book(package)
    for name, state, path in book.sheets:
        place, marks = package.place._replace(sheet=name), Marks()
        rows = within(_Worksheet(book, marks).rows(path), place, package.limits)
        yield Sheet(place, "xlsx", rows, marks, hidden=state != "visible")


class _Columns(dict[str, int]):
    def __missing__(self, letters: str) -> int:
        self[letters] = column = column_index_from_string(letters) - 1
        return column


class _Worksheet:
    def __init__(self, book: Book, marks: Marks) -> None:
        self.book, self.marks, self.widest = book, marks, book.package.limits.columns
        self.columns, self.number = _Columns(), 0

    def rows(self, path: str) -> Iterator[NumberedRow]:
        package = self.book.package
        with package.refusing_damage():
            _read_merged(package, path, self.marks)
            for found in elements_or_text(package, path, ("row", "col"), _PLAIN):
                rows = self.plain_rows(found) if isinstance(found, str) else self.any_rows(found)
                yield from [row for row in rows if row[1]]
            _read_asides(package, path, self.marks)

    def plain_rows(self, text: str) -> list[NumberedRow]:
        strings, styles, columns = self.book.strings, self.book.styles, self.columns
        rows: list[NumberedRow] = []
        for letters, style, kind, value, number in _PLAIN_ROW_OR_CELL.findall(text):
            if number:
                rows.append(row := self.new_row(int(number)))
                cells = row[1]
            # Nearly every cell is text without a style, next to the one before it.
            elif (
                kind == "s"
                and style not in styles
                and columns[letters] == len(cells) < self.widest
                and type(shared := strings[int(value)]) is str
                and shared
            ):
                cells.append(shared)
            else:
                self.keep(row, columns[letters], style, kind or "n", value)
        return rows

    def any_rows(self, found: list[Element]) -> Iterator[NumberedRow]:
        for element in found:
            if LOCAL[element.tag] == "col":
                self.note_columns(element)
                continue
            # Where a row does not give its number, its cells may.
            first = element[0].get("r", "") if len(element) else ""
            given = element.get("r") or re.sub("[^0-9]", "", first)
            row, column = self.new_row(int(given or self.number + 1)), -1
            for cell in element:
                letters = cell.get("r", "").rstrip(_DIGITS)
                column = self.columns[letters] if letters else column + 1
                if len(cell):
                    self.read_cell(cell, row, column)
            if row[1] and (element.get("hidden") in TRUE or element.get("ht") == "0"):
                self.marks.hidden_rows.add(row[0])
            yield row

    def new_row(self, number: int) -> NumberedRow:
        if number <= self.number:
            raise ValueError("Excel refuses rows that are out of order, or there twice.")
        self.number = number
        return number, []

    def note_columns(self, element: Element) -> None:
        if element.get("hidden") in TRUE or element.get("width") == "0":
            first, last = int(element.attrib["min"]), int(element.attrib["max"])
            self.marks.hidden_columns.update(range(max(first - 1, 0), min(last, self.widest)))

    def read_cell(self, cell: Element, row: NumberedRow, column: int) -> None:
        kind, value, is_formula = cell.get("t", "n"), None, False
        inline: Text = ""
        for child in cell:
            if (tag := LOCAL[child.tag]) == "v":
                value = child.text or ""
            elif tag == "is":
                inline = read_text(child)
            elif tag == "f":
                is_formula = True
        # A program that cannot calculate saves nothing, or 0 and a request to calculate.
        if is_formula and not inline:
            is_placeholder = value == "0" and kind == "n" and not self.book.is_calculated
            if value is None or (not value and kind != "str") or is_placeholder:
                self.marks.unsaved_formulas.add((row[0], column))
                return
        # Some programs write a cell's text twice: inline, and as its value.
        if inline and (kind == "inlineStr" or not value):
            self.keep(row, column, cell.get("s", ""), "text", inline)
        elif value:
            kind = kind if kind in ("s", "n", "b", "d", "e") else "text"
            self.keep(row, column, cell.get("s", ""), kind, unescaped(value))

    def keep(self, row: NumberedRow, column: int, style_id: str, kind: str, value: Text) -> None:
        if column >= self.widest:
            self.marks.note_beyond(row[0], column)
            return
        style = self.book.styles.get(style_id, PLAIN)
        if isinstance(value, str) and kind == "s":
            if (index := int(value)) < 0:
                raise IndexError(index)
            value = self.book.strings[index]
        elif isinstance(value, str) and kind != "text":
            put(self.marks, row, column, self.typed(kind, value, style_id), style.font.struck)
            return
        if style is PLAIN and isinstance(value, str):
            put(self.marks, row, column, value, False)
        else:
            held, struck = style.spell([(value, None)] if isinstance(value, str) else value)
            put(self.marks, row, column, held and style.text(held), struck, held)

    def typed(self, kind: str, value: str, style_id: str) -> str:
        style = self.book.styles.get(style_id, PLAIN)
        if kind == "n":
            return style.number(float(value), self.book.epoch)
        if kind == "b":
            return "TRUE" if value.strip().lower() in TRUE else "FALSE"
        return from_iso(value, style.kind is Kind.CLOCK) if kind == "d" else Failed(value)


def _read_merged(package: Package, path: str, marks: Marks) -> None:
    """They are listed after the rows, and are needed before them."""
    for found in package.search(path, b"mergeCell", _MERGED):
        left, top, right, bottom = range_boundaries(found[1].decode())
        rows = sorted((top or 1, bottom or _LAST_ROW))
        columns = sorted((left or 1, right or _LAST_COLUMN))
        marks.merged.append(Area(rows[0], rows[1], columns[0] - 1, columns[1] - 1))
        if len(marks.merged) > MOST_MERGED_CELLS:
            raise too_large(package.place, f"{MOST_MERGED_CELLS:,} merged cells")


def _read_asides(package: Package, path: str, marks: Marks) -> None:
    """Comments on cells, and text boxes."""
    for kind, part in dict.fromkeys(package.relations(path).values()):
        if kind not in ("comments", "drawing"):
            continue
        for element in elements(package, part, "comment", "txBody"):
            if LOCAL[element.tag] == "txBody":
                lines = ("".join(line.itertext()).strip() for line in element)
                marks.leave("floating_text", 0, 0, " ".join(filter(None, lines)))
            elif len(element):
                row, column = coordinate_to_tuple(element.get("ref", "A1").partition(":")[0])
                text = read_text(element[0])
                text = text if isinstance(text, str) else "".join(piece for piece, _ in text)
                marks.leave("cell_comment", row, column - 1, text)
