"""OpenDocument's .ods. It writes a run of equal rows or cells once, with a count."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from agencies.spreadsheets.reading.runs import Height, Run, spell_runs
from agencies.spreadsheets.reading.sheet import (
    Area,
    Failed,
    Marks,
    Moment,
    NumberedRow,
    Sheet,
    Shown,
    locked,
    moment_text,
    number_text,
    too_large,
    within,
)
from agencies.spreadsheets.reading.workbooks.package import Attributes, Package
from agencies.spreadsheets.reading.workbooks.styles import PLAIN, Style

_CELLS = ("table:table-cell", "table:covered-table-cell")
# What stands in a cell and is not its text, with how that is told.
_ASIDES = {
    "office:annotation": "cell_comment", "draw:frame": "floating_text",
    "draw:custom-shape": "floating_text", "table:shapes": "floating_text", "text:ruby-text": "",
    "table:tracked-changes": "",
}  # fmt: skip
_ENCRYPTED = re.compile(rb"<[\w:]*encryption-data")
_DURATION = re.compile(r"PT([0-9]+)H([0-9]+)M([0-9]+)")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_LONGEST_CELL = 200_000


def require_open(package: Package) -> None:
    manifest = "META-INF/manifest.xml"
    if manifest in package and any(package.search(manifest, _ENCRYPTED)):
        raise locked(package.place)


def read(package: Package) -> Iterator[Sheet]:
    for _, group in itertools.groupby(_Content(package).rows(), lambda item: id(item[0])):
        sheet = next(group)[0]
        rows = (row for _, row in group if row)  # noqa: B031
        yield replace(sheet, rows=within(rows, sheet.place, package.limits))


class _Content:
    def __init__(self, package: Package) -> None:
        self.package = package
        self.styles: dict[str, Style] = {}
        self.hidden_styles: set[str] = set()
        self.style = ""
        self.done: list[tuple[Sheet, int, int, list[str]]] = []
        self.sheet = Sheet(package.place, "ods", iter(()))
        self.column_styles: list[str] = []
        self.row: Attributes = {}
        self.cell: Attributes = {}
        self.cells: list[str] = []
        self.runs: list[Run] = []
        self.spans: list[Style] = [PLAIN]
        self.aside = ""
        self.aside_texts: list[str] = []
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
            parent = attributes.get("style:parent-style-name", "")
            self.styles[self.style] = self.styles.get(parent, PLAIN)
        elif tag == "style:text-properties" and self.style:
            self.styles[self.style] = _with_font(self.styles[self.style], attributes)
        elif tag == "style:default-style" or tag.startswith(("number:", "style:page-layout")):
            self.style = ""
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self.hidden_styles.add(self.style)

    def start(self, tag: str, attributes: Attributes) -> None:
        if self.asides:
            self.asides += 1
            if tag == "text:p":
                self.aside_texts.append("")
        elif tag in _ASIDES:
            self.asides, self.aside, self.aside_texts = 1, _ASIDES[tag], []
        elif tag in _CELLS:
            self.cell, self.runs, self.struck = attributes, [], False
            self.paragraphs = self.length = 0
            column = "".join(self.column_styles[self.column : self.column + 1])
            usual = self.row.get("table:default-cell-style-name", column)
            self.spans = [self.styles.get(attributes.get("table:style-name", usual), PLAIN)]
        elif tag == "text:p":
            self.in_paragraph = True
            self.text("\n" if self.paragraphs else "")
            self.paragraphs += 1
        elif tag in _SPACES:
            self.text(_SPACES[tag] * min(int(attributes.get("text:c", 1)), _LONGEST_CELL))
        elif tag == "text:span":
            self.spans.append(self.styles.get(attributes.get("text:style-name", ""), PLAIN))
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
        if self.asides:
            if self.aside_texts:
                self.aside_texts[-1] = (self.aside_texts[-1] + text)[:200]
        elif self.in_paragraph:
            self.runs.append((text, self.spans[-1].height))
            self.struck = self.struck or self.spans[-1].struck
            self.length += len(text)
            if self.length > _LONGEST_CELL:
                raise too_large(self.sheet.place, f"{_LONGEST_CELL:,} characters a cell")

    def end(self, tag: str) -> None:
        if self.asides:
            self.asides -= 1
            if self.aside and not self.asides:
                row = self.number if self.aside == "cell_comment" else 0
                self.sheet.marks.leave(self.aside, row, self.column, " ".join(self.aside_texts))
        elif tag == "text:span" and len(self.spans) > 1:
            self.spans.pop()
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
        if not (text := self.value()):
            held = cell.get("office:value") or cell.get("office:string-value", "")
            marks.leave("hidden_text", self.number, first, held)
            return
        if covered:
            marks.leave("covered_value", self.number, first, text)
            return
        last = min(self.column, self.package.limits.columns)
        if self.column > last:
            marks.note_beyond(self.number, max(first, last))
        if first < last:
            self.cells += [""] * (first - len(self.cells)) + [text] * (last - first)
            if self.struck or self.spans[0].struck:
                self.struck_columns += range(first, last)

    def value(self) -> str:
        cell = self.cell
        kind, text = cell.get("office:value-type"), spell_runs(self.runs)
        if cell.get("calcext:value-type") == "error":
            return Failed(text or "#N/A")
        if kind in ("float", "percentage", "currency"):
            plain = number_text(float(cell["office:value"]), "E+" in text)
            is_plain = not self.paragraphs or "E+" in text or text == plain
            return plain if is_plain else Shown(text.strip(), plain)
        if kind == "date":
            day = cell["office:date-value"][:19]
            return Moment(day.replace("T", " ").removesuffix(" 00:00:00"))
        if kind == "time" and (found := _DURATION.match(cell["office:time-value"])):
            hours, minutes, seconds = map(int, found.groups())
            span = timedelta(hours=hours, minutes=minutes, seconds=seconds)
            return moment_text(span if span.days else (datetime.min + span).time())
        if kind == "boolean":
            return cell["office:boolean-value"].upper()
        return text if self.paragraphs else cell.get("office:string-value", "")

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


def _with_font(style: Style, attributes: Attributes) -> Style:
    if line := attributes.get("style:text-line-through-style"):
        style = style._replace(struck=line != "none")
    if position := attributes.get("style:text-position", "").partition(" ")[0]:
        lowered, level = position.startswith(("sub", "-")), position in ("0", "0%")
        height = Height.LOWERED if lowered else Height.LEVEL if level else Height.RAISED
        style = style._replace(height=height)
    return style
