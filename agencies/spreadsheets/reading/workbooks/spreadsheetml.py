"""Excel 2003's XML, which many report writers still save under the name .xls."""

import itertools
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from agencies.spreadsheets.reading.runs import Height
from agencies.spreadsheets.reading.sheet import SAVE_AGAIN, Area, Failed, NumberedRow, Sheet, within
from agencies.spreadsheets.reading.workbooks.cells import put
from agencies.spreadsheets.reading.workbooks.moments import from_iso
from agencies.spreadsheets.reading.workbooks.number_formats import Kind
from agencies.spreadsheets.reading.workbooks.package import LOCAL, Attributes, Package
from agencies.spreadsheets.reading.workbooks.styles import PLAIN, Font, Piece, Style

PART = "workbook.xml"
_TRUE = ("1", "true")
_SHEET_OR_HIDDEN = re.compile(rb"<(?:[\w.-]+:)?(?:(Worksheet)\s|Visible\b[^<]{0,300}?Hidden)")
_BOOLEANS = {"1": "TRUE", "true": "TRUE", "0": "FALSE", "false": "FALSE"}
_NUMBER = re.compile(r"[+-]?[0-9.]+(?:[Ee][+-]?[0-9]+)?")
_MOST_PIECES = 40_000
_HEIGHTS = {
    "Sup": Height.RAISED, "Superscript": Height.RAISED, "Sub": Height.LOWERED,
    "Subscript": Height.LOWERED,
}  # fmt: skip
_NAMED_FORMATS = {
    "General Number": "", "Fixed": "0.00", "Standard": "#,##0.00", "Percent": "0.00%",
    "Scientific": "0.00E+00", "Currency": "$#,##0.00", "Euro Currency": "€#,##0.00",
    "Yes/No": '"Yes";"Yes";"No"', "True/False": '"True";"True";"False"',
    "On/Off": '"On";"On";"Off"',
}  # fmt: skip


def read(package: Package) -> Iterator[Sheet]:
    hidden, index = _hidden_sheets(package), -1
    groups = itertools.groupby(_Content(package).rows(), lambda item: id(item[0]))
    for index, (_, group) in enumerate(groups):
        sheet = next(group)[0]
        rows = within((row for _, row in group if row), sheet.place, package.limits)
        yield replace(sheet, rows=rows, hidden=index in hidden)
    if index < 0:
        raise package.place.unreadable("It holds no worksheet.", SAVE_AGAIN)


def _hidden_sheets(package: Package) -> set[int]:
    """A sheet says so only after its rows."""
    hidden, index = set[int](), -1
    for found in package.search(PART, b"<", _SHEET_OR_HIDDEN):
        if found[1]:
            index += 1
        else:
            hidden.add(index)
    return hidden


class _Content:
    def __init__(self, package: Package) -> None:
        self.package, self.epoch = package, WINDOWS_EPOCH
        self.styles: dict[str, Style] = {}
        self.done: list[tuple[Sheet, NumberedRow | None]] = []
        self.sheet = Sheet(package.place, "XML", iter(()))
        self.column_styles: dict[int, str] = {}
        self.row: Attributes = {}
        self.cell: Attributes = {}
        self.cells: list[str] = []
        self.pieces: list[Piece] = []
        # One for each tag that is open in a cell's text, and none outside it.
        self.fonts: list[Font] = []
        self.style_id = self.table_style = self.kind = ""
        self.number, self.column = 0, -1
        self.in_table = self.in_comment = self.is_rich = False

    def rows(self) -> Iterator[tuple[Sheet, NumberedRow | None]]:
        """Each sheet is announced with no row."""
        for _ in self.package.parse(PART, self.start, self.end, self.text):
            yield from self.done
            self.done.clear()

    def start(self, tag: str, given: Attributes) -> None:
        tag, attributes = LOCAL[tag], {LOCAL[key]: value for key, value in given.items()}
        if self.fonts:
            struck, height = self.fonts[-1]
            self.fonts.append(Font(struck or tag == "S", _HEIGHTS.get(tag, height)))
            self.is_rich = True
            self.text("\n" if tag.lower() == "br" else "")
        elif self.in_table:
            self.start_in_table(tag, attributes)
        elif tag == "Table":
            self.in_table, self.table_style = True, attributes.get("StyleID", "Default")
        elif tag == "Worksheet":
            place = self.package.place._replace(sheet=attributes.get("Name", ""))
            self.sheet = Sheet(place, "XML", iter(()))
            self.number, self.column, self.column_styles = 0, -1, {}
            self.done.append((self.sheet, None))
        elif tag == "Date1904":
            self.epoch = MAC_EPOCH
        else:
            self.note_style(tag, attributes)

    def start_in_table(self, tag: str, attributes: Attributes) -> None:
        if tag == "Data":
            self.fonts, self.pieces, self.is_rich = [Font()], [], False
            if not self.in_comment:
                self.kind = attributes.get("Type", "String")
        elif tag == "Cell":
            self.cell, self.kind = attributes, ""
            self.column = int(attributes.get("Index", self.column + 2)) - 1
            if self.column < 0:
                raise ValueError("Columns count from 1.")
        elif tag == "Row":
            self.row, self.cells, self.column = attributes, [], -1
            before, self.number = self.number, int(attributes.get("Index", self.number + 1))
            if self.number <= before:
                raise ValueError("Excel refuses rows that are out of order, or there twice.")
        elif tag == "Comment":
            self.in_comment = True
        elif tag == "Column":
            self.add_columns(attributes)

    def note_style(self, tag: str, attributes: Attributes) -> None:
        style = self.styles.get(self.style_id, PLAIN)
        if tag == "Style":
            self.style_id = attributes.get("ID", "")
            self.styles[self.style_id] = self.styles.get(attributes.get("Parent", "Default"), PLAIN)
        elif tag == "Font" and self.style_id:
            height = _HEIGHTS.get(attributes.get("VerticalAlign", ""), Height.LEVEL)
            font = Font(attributes.get("StrikeThrough") in _TRUE, height)
            self.styles[self.style_id] = style._replace(font=font)
        elif tag == "NumberFormat" and self.style_id:
            code = attributes.get("Format", "")
            code = {"Date": "yyyy-mm-dd", "Time": "hh:mm"}.get(code[-4:], code)
            self.styles[self.style_id] = Style.of(style.font, _NAMED_FORMATS.get(code, code))

    def add_columns(self, attributes: Attributes) -> None:
        first = max(int(attributes.get("Index", 0)) - 1, self.column + 1)
        self.column = first + max(int(attributes.get("Span", 0)), 0)
        columns = range(first, min(self.column + 1, self.package.limits.columns))
        self.column_styles.update(dict.fromkeys(columns, attributes.get("StyleID", "")))
        if attributes.get("Hidden") in _TRUE or attributes.get("Width") == "0":
            self.sheet.marks.hidden_columns.update(columns)

    def text(self, text: str) -> None:
        if self.fonts and text:
            self.pieces.append((text, self.fonts[-1]))
            if len(self.pieces) > _MOST_PIECES:
                raise ValueError("No cell holds so many characters.")

    def end(self, tag: str) -> None:
        tag, marks = LOCAL[tag], self.sheet.marks
        if self.fonts:
            self.fonts.pop()
            if not self.fonts:
                self.keep("".join(text for text, _ in self.pieces))
        elif tag == "Style":
            self.style_id = ""
        elif tag == "Table":
            self.in_table = False
        elif tag == "Comment":
            self.in_comment = False
        elif tag == "Cell" and self.in_table:
            down, across = (max(int(self.cell.get(k, 0)), 0) for k in ("MergeDown", "MergeAcross"))
            if down or across:
                area = Area(self.number, self.number + down, self.column, self.column + across)
                marks.merged.append(area)
            if self.cell.get("Formula") and not self.kind:
                marks.unsaved_formulas.add((self.number, self.column))
            self.column += across
        elif tag == "Row" and self.in_table:
            if self.cells:
                self.done.append((self.sheet, (self.number, self.cells)))
                if self.row.get("Hidden") in _TRUE or self.row.get("Height") == "0":
                    marks.hidden_rows.add(self.number)
            self.number += max(int(self.row.get("Span", 0)), 0)

    def keep(self, held: str) -> None:
        marks, row, column = self.sheet.marks, (self.number, self.cells), self.column
        if self.in_comment or not held:
            marks.leave("cell_comment", self.number, column, held)
            return
        if column >= self.package.limits.columns:
            marks.note_beyond(self.number, column)
            return
        usual = self.row.get("StyleID") or self.column_styles.get(column) or self.table_style
        style = self.styles.get(self.cell.get("StyleID", usual), PLAIN)
        if (typed := self.typed(held.strip(), style)) is not None:
            put(marks, row, column, typed, style.font.struck)
            return
        # Text with tags says all about its own fonts.
        held, struck = style.spell(self.pieces if self.is_rich else [(held, None)])
        put(marks, row, column, style.text(held), struck, held)

    def typed(self, held: str, style: Style) -> str | None:
        """Report writers give a column's type to any text in it, which then stays text."""
        with suppress(ValueError):
            if self.kind == "Number" and _NUMBER.fullmatch(held):
                return style.number(float(held), self.epoch)
            if self.kind == "DateTime":
                return from_iso(held, style.kind is Kind.CLOCK)
        if self.kind == "Boolean":
            return _BOOLEANS.get(held.lower())
        return Failed(held) if self.kind == "Error" else None
