"""OpenDocument's .ods. It writes a run of equal rows or cells once, with a count."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from agencies.spreadsheets.reading.sheet import (
    SAVE_AGAIN,
    Area,
    Failed,
    Marks,
    NumberedRow,
    Sheet,
    Shown,
    locked,
    number_text,
    too_large,
    within,
)
from agencies.spreadsheets.reading.workbooks.moments import from_iso
from agencies.spreadsheets.reading.workbooks.ods_styles import Styles
from agencies.spreadsheets.reading.workbooks.package import Attributes, Package
from agencies.spreadsheets.reading.workbooks.styles import PLAIN, Font, Piece
from agencies.spreadsheets.spelling.cells import is_error

_CELLS = ("table:table-cell", "table:covered-table-cell")
_PARAGRAPHS = ("text:p", "text:h")
# What is not a cell's text, with how that is told. So is every drawing.
_ASIDES = {
    "office:annotation": "cell_comment", "text:ruby-text": "", "table:tracked-changes": "",
    "table:dde-links": "", "table:content-validations": "", "office:master-styles": "",
}  # fmt: skip
_ENCRYPTED = re.compile(rb"<[\w:]*encryption-data")
_SCIENTIFIC = re.compile(r"[0-9][.,]?E[+-]?[0-9]+$")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
_LONGEST_CELL = 200_000


def require_open(package: Package) -> None:
    manifest = "META-INF/manifest.xml"
    if manifest in package and any(package.search(manifest, b"encryption", _ENCRYPTED)):
        raise locked(package.place)


def read(package: Package) -> Iterator[Sheet]:
    sheet = None
    for _, group in itertools.groupby(_Content(package).rows(), lambda item: id(item[0])):
        sheet = next(group)[0]
        rows = (row for _, row in group if row)  # noqa: B031
        yield replace(sheet, rows=within(rows, sheet.place, package.limits))
    if sheet is None:
        raise package.place.unreadable("It holds no worksheet.", SAVE_AGAIN)


@dataclass
class _Row:
    """Each of `count` equal rows. A merged range is its height, first column and last column."""

    attributes: Attributes = field(default_factory=dict)
    first: int = 0
    count: int = 1
    cells: list[str] = field(default_factory=list)
    struck: list[int] = field(default_factory=list)
    unseen: list[tuple[int, str]] = field(default_factory=list)
    merged: list[tuple[int, int, int]] = field(default_factory=list)

    def mark(self, marks: Marks, number: int, most: int) -> None:
        """After `most` marks of a kind, a repeated row adds only its first."""
        repeated = number > self.first
        for down, left, right in self.merged[
            : 1 if repeated and len(marks.merged) > most else None
        ]:
            marks.merged.append(Area(number, number + down - 1, left, right))
        for column in self.struck[: 1 if repeated and len(marks.struck) > most else None]:
            marks.struck.add((number, column))
        for column, text in self.unseen:
            marks.leave("hidden_text", number, column, text)
        if self.cells and self.attributes.get("table:visibility", "visible") != "visible":
            marks.hidden_rows.add(number)


class _Content:
    def __init__(self, package: Package) -> None:
        self.package, self.styles = package, Styles()
        self.done: list[tuple[Sheet, _Row | None]] = []
        self.sheet = Sheet(package.place, "ods", iter(()))
        self.column_styles: list[str] = []
        self.row = _Row()
        self.cell: Attributes = {}
        self.pieces: list[Piece] = []
        # The cell's, and one for each paragraph or span that is open in it.
        self.fonts = [Font()]
        self.aside = ""
        self.aside_texts: list[str] = []
        self.number, self.column, self.asides, self.paragraphs, self.length = 1, 0, 0, 0, 0

    def rows(self) -> Iterator[tuple[Sheet, NumberedRow | None]]:
        """Each sheet is announced with no row."""
        if "styles.xml" in self.package:
            list(self.package.parse("styles.xml", self.styles.start, self.styles.end))
        for _ in self.package.parse("content.xml", self.start, self.end, self.text):
            for sheet, row in self.done:
                if row is None:
                    yield sheet, None
                    continue
                for number in range(row.first, row.first + row.count):
                    row.mark(sheet.marks, number, self.package.limits.rows)
                    if row.cells:
                        yield sheet, (number, list(row.cells))
            self.done.clear()

    def start(self, tag: str, attributes: Attributes) -> None:
        if self.asides:
            self.asides += 1
            if tag in _PARAGRAPHS and len(self.aside_texts) < 200:
                self.aside_texts.append("")
            self.text(" " if tag in _SPACES else "")
        elif tag in _CELLS:
            self.cell, self.pieces = attributes, []
            self.paragraphs = self.length = 0
            column = "".join(self.column_styles[self.column : self.column + 1])
            usual = self.row.attributes.get("table:default-cell-style-name", column)
            name = attributes.get("table:style-name", usual)
            self.fonts = [self.styles.font("table-cell", name, PLAIN.font)]
        elif tag in _PARAGRAPHS:
            name = attributes.get("text:style-name", "")
            self.fonts.append(self.styles.font("paragraph", name, self.fonts[-1]))
            if self.paragraphs:
                self.text("\n")
            self.paragraphs += 1
        elif tag in _ASIDES or tag.startswith(("draw:", "dr3d:")):
            self.asides, self.aside, self.aside_texts = 1, _ASIDES.get(tag, "floating_text"), []
        elif tag in _SPACES:
            self.text(_SPACES[tag] * min(int(attributes.get("text:c", 1)), _LONGEST_CELL))
        elif tag == "text:span":
            name = attributes.get("text:style-name", "")
            self.fonts.append(self.styles.font("text", name, self.fonts[-1]))
        elif tag == "table:table-row":
            self.row, self.column = _Row(attributes, self.number), 0
        elif tag == "table:table-column":
            self.add_columns(attributes)
        elif tag == "table:table":
            place = self.package.place._replace(sheet=attributes.get("table:name", ""))
            hidden = attributes.get("table:style-name") in self.styles.hidden_tables
            self.sheet = Sheet(place, "ods", iter(()), Marks(), hidden)
            self.number, self.column_styles = 1, []
            self.done.append((self.sheet, None))
        else:
            self.styles.start(tag, attributes)

    def text(self, text: str) -> None:
        if self.asides:
            if self.aside_texts:
                self.aside_texts[-1] = (self.aside_texts[-1] + text)[:200]
        elif len(self.fonts) > 1 and text:
            self.pieces.append((text, self.fonts[-1]))
            self.length += len(text)
            if self.length > _LONGEST_CELL:
                raise too_large(self.sheet.place, f"{_LONGEST_CELL:,} characters a cell")

    def end(self, tag: str) -> None:
        if self.asides:
            self.asides -= 1
            if self.aside and not self.asides:
                at = (self.number, self.column) if self.aside == "cell_comment" else (0, 0)
                self.sheet.marks.leave(self.aside, *at, " ".join(self.aside_texts))
        elif tag in _PARAGRAPHS or tag == "text:span":
            self.fonts.pop()
        elif tag in _CELLS:
            self.end_cell()
        elif tag == "table:table-row":
            self.end_row()
        else:
            self.styles.end(tag)

    def add_columns(self, attributes: Attributes) -> None:
        first, count = len(self.column_styles), attributes.get("table:number-columns-repeated", 1)
        last = min(first + int(count), self.package.limits.columns)
        self.column_styles += [attributes.get("table:default-cell-style-name", "")] * (last - first)
        if attributes.get("table:visibility", "visible") != "visible":
            self.sheet.marks.hidden_columns.update(range(first, last))

    def end_cell(self) -> None:
        cell, row, marks, first = self.cell, self.row, self.sheet.marks, self.column
        self.column += max(int(cell.get("table:number-columns-repeated", 1)), 1)
        columns = range(first, min(self.column, self.package.limits.columns))
        down = max(int(cell.get("table:number-rows-spanned", 1)), 1)
        across = max(int(cell.get("table:number-columns-spanned", 1)), 1)
        if down > 1 or across > 1:
            row.merged += [(down, column, column + across - 1) for column in columns[::across]]
        if not self.paragraphs and "office:value-type" not in cell:
            if "table:formula" in cell:
                marks.unsaved_formulas.add((self.number, first))
            return
        stored = cell.get("office:string-value", "")
        text, struck = PLAIN.spell(self.pieces if self.paragraphs else [(stored, self.fonts[0])])
        text = self.value(text)
        held = text.plain if isinstance(text, Shown) and not text else stored.strip()
        if held and (not text or (held not in text and "table:formula" not in cell)):
            row.unseen += [(column, held) for column in columns]
        if not text:
            return
        if self.column > columns.stop:
            marks.note_beyond(self.number, max(first, columns.stop))
        if columns:
            row.cells += [""] * (first - len(row.cells)) + [text] * len(columns)
            if struck or (self.fonts[0].struck and not self.pieces):
                row.struck += columns

    def value(self, text: str) -> str:
        cell = self.cell
        kind = cell.get("office:value-type")
        # Only LibreOffice and Excel say that it is an error. Others show one, and save a 0.
        if "error" in (kind, cell.get("calcext:value-type")) or (
            "table:formula" in cell and is_error(text) and text.strip("#")
        ):
            return Failed(text or "#N/A")
        if kind in ("float", "percentage", "currency"):
            text = text.strip()
            scientific = bool(_SCIENTIFIC.search(text))
            plain = number_text(float(cell["office:value"]), scientific)
            is_plain = not self.paragraphs or scientific or text == plain
            return plain if is_plain else Shown(text, plain)
        if kind in ("date", "time"):
            return from_iso(cell[f"office:{kind}-value"])
        return cell["office:boolean-value"].upper() if kind == "boolean" else text

    def end_row(self) -> None:
        row = self.row
        count = max(int(row.attributes.get("table:number-rows-repeated", 1)), 1)
        if row.cells or row.merged or row.unseen:
            # A row with cells is counted against the limits as it is given.
            row.count = count if row.cells else 1
            self.done.append((self.sheet, row))
        self.number += count
