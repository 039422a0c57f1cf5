"""Excel 2003's XML, which many report writers still save under the name .xls."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime

from agencies.spreadsheets.reading.runs import Height, Run, spell_runs
from agencies.spreadsheets.reading.sheet import (
    Area,
    Failed,
    NumberedRow,
    Sheet,
    moment_text,
    within,
)
from agencies.spreadsheets.reading.workbooks.package import Attributes, LocalNames, Package
from agencies.spreadsheets.reading.workbooks.styles import PLAIN, Style

PART = "workbook.xml"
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
    hidden = _hidden_sheets(package)
    groups = itertools.groupby(_Content(package).rows(), lambda item: id(item[0]))
    for index, (_, group) in enumerate(groups):
        sheet = next(group)[0]
        rows = within((row for _, row in group if row), sheet.place, package.limits)
        yield replace(sheet, rows=rows, hidden=index in hidden)


def _hidden_sheets(package: Package) -> set[int]:
    """A sheet says so only after its rows."""
    local, hidden, sheets = LocalNames(), set[int](), 0
    inside = ""

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal inside, sheets
        inside = local[tag]
        sheets += inside == "Worksheet"

    def text(text: str) -> None:
        if inside == "Visible" and "Hidden" in text:
            hidden.add(sheets - 1)

    list(package.parse(PART, start, None, text))
    package.tags = 0
    return hidden


class _Content:
    def __init__(self, package: Package) -> None:
        self.package, self.local = package, LocalNames()
        self.styles: dict[str, Style] = {}
        self.done: list[tuple[Sheet, NumberedRow | None]] = []
        self.sheet = Sheet(package.place, "XML", iter(()))
        self.column_styles: dict[int, str] = {}
        self.row: Attributes = {}
        self.cell: Attributes = {}
        self.cells: list[str] = []
        self.runs: list[Run] = []
        self.style = self.kind = ""
        self.number, self.column, self.height = 0, -1, Height.LEVEL
        self.struck = self.in_text = self.in_comment = False

    def rows(self) -> Iterator[tuple[Sheet, NumberedRow | None]]:
        """Each sheet is announced with no row."""
        for _ in self.package.parse(PART, self.start, self.end, self.text):
            yield from self.done
            self.done.clear()

    def start(self, tag: str, given: Attributes) -> None:
        tag, attributes = self.local[tag], {self.local[k]: value for k, value in given.items()}
        if self.in_text:
            self.struck = self.struck or (tag == "S" and not self.in_comment)
            self.height = _HEIGHTS.get(tag, self.height)
        elif tag == "Data":
            self.in_text, self.runs, self.kind = True, [], attributes.get("Type", "String")
        elif tag == "Cell":
            self.cell, self.struck, self.kind = attributes, False, ""
            self.column = max(int(attributes.get("Index", 0)) - 1, self.column + 1)
        elif tag == "Row":
            self.row, self.cells, self.column = attributes, [], -1
            self.number = max(int(attributes.get("Index", 0)), self.number + 1)
        elif tag == "Comment":
            self.in_comment = True
        elif tag == "Column":
            self.add_columns(attributes)
        elif tag == "Worksheet":
            place = self.package.place._replace(sheet=attributes.get("Name", ""))
            self.sheet = Sheet(place, "XML", iter(()))
            self.number, self.column, self.column_styles = 0, -1, {}
            self.done.append((self.sheet, None))
        else:
            self.note_style(tag, attributes)

    def note_style(self, tag: str, attributes: Attributes) -> None:
        style = self.styles.get(self.style, PLAIN)
        if tag == "Style":
            self.style = attributes.get("ID", "")
            self.styles[self.style] = self.styles.get(attributes.get("Parent", ""), PLAIN)
        elif tag == "Font":
            height = _HEIGHTS.get(attributes.get("VerticalAlign", ""), Height.LEVEL)
            struck = attributes.get("StrikeThrough") == "1"
            self.styles[self.style] = style._replace(struck=struck, height=height)
        elif tag == "NumberFormat":
            code = attributes.get("Format", "")
            code = "yyyy-mm-dd" if code.endswith(("Date", "Time")) else code
            code = _NAMED_FORMATS.get(code, code)
            self.styles[self.style] = Style.of(style.struck, code, style.height)

    def add_columns(self, attributes: Attributes) -> None:
        first = max(int(attributes.get("Index", 0)) - 1, self.column + 1)
        self.column = first + int(attributes.get("Span", 0))
        columns = range(first, min(self.column + 1, self.package.limits.columns))
        self.column_styles.update(dict.fromkeys(columns, attributes.get("StyleID", "")))
        if attributes.get("Hidden") == "1":
            self.sheet.marks.hidden_columns.update(columns)

    def text(self, text: str) -> None:
        if self.in_text:
            self.runs.append((text, self.height))

    def end(self, tag: str) -> None:
        tag, marks = self.local[tag], self.sheet.marks
        if tag == "Data":
            self.in_text = False
            if self.in_comment:
                marks.leave("cell_comment", self.number, self.column, spell_runs(self.runs))
            else:
                self.keep(spell_runs(self.runs))
        elif tag in _HEIGHTS:
            self.height = Height.LEVEL
        elif tag == "Comment":
            self.in_comment = False
        elif tag == "Cell":
            down, across = (int(self.cell.get(key, 0)) for key in ("MergeDown", "MergeAcross"))
            if down > 0 or across > 0:
                area = Area(self.number, self.number + down, self.column, self.column + across)
                marks.merged.append(area)
            if "Formula" in self.cell and not self.kind:
                marks.unsaved_formulas.add((self.number, self.column))
            self.column += max(across, 0)
        elif tag == "Row":
            if self.cells:
                self.done.append((self.sheet, (self.number, self.cells)))
                if self.row.get("Hidden") == "1":
                    marks.hidden_rows.add(self.number)
            self.number += max(int(self.row.get("Span", 0)), 0)

    def keep(self, held: str) -> None:
        marks, column = self.sheet.marks, self.column
        if not held:
            return
        if column >= self.package.limits.columns:
            marks.note_beyond(self.number, column)
            return
        usual = self.row.get("StyleID") or self.column_styles.get(column, "")
        style = self.styles.get(self.cell.get("StyleID", usual), PLAIN)
        if not (text := self.shown(held, style)):
            marks.leave("hidden_text", self.number, column, held)
        elif self.struck or style.struck:
            marks.struck.add((self.number, column))
        self.cells += [""] * (column - len(self.cells)) + [text]

    def shown(self, held: str, style: Style) -> str:
        if self.kind == "Number":
            return style.number(float(held))
        if self.kind == "DateTime":
            moment = datetime.fromisoformat(held.strip())
            return moment_text(moment.time() if moment.year < 1900 else moment)
        if self.kind == "Boolean":
            return "FALSE" if held == "0" else "TRUE"
        return Failed(held) if self.kind == "Error" else style.text(held)
