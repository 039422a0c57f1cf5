"""Excel's .xlsx.

openpyxl's streaming mode shows neither hidden rows nor merged cells, and gives formulas or their
values but not both. Its full mode builds every cell first. So the sheets are parsed here.
"""

import posixpath
import re
from collections.abc import Iterator
from typing import NamedTuple

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from agencies.spreadsheets.reading.package import Attributes, LocalNames, Package
from agencies.spreadsheets.reading.sheet import (
    Area,
    Marks,
    NumberedRow,
    Sheet,
    moment_text,
    number_text,
    too_large,
    within,
)

_TRUE = ("1", "true")
_ESCAPED = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")
_MOST_STYLES = 70_000


class Style(NamedTuple):
    struck: bool = False
    date: bool = False
    scientific: bool = False

    @classmethod
    def of(cls, struck: bool, number_format: str) -> "Style":
        return cls(struck, is_date_format(number_format), "E+0" in number_format.upper())


def read(package: Package) -> Iterator[Sheet]:
    book = _Book(package)
    for name, state, path in book.sheets:
        place, marks = package.place._replace(sheet=name), Marks()
        rows = within(_rows(book, path, marks), place, package.limits)
        yield Sheet(place, "xlsx", rows, marks, hidden=state != "visible")


def _unescaped(text: str) -> str:
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


class _Book:
    """What the sheets share: their list, the strings and the styles."""

    def __init__(self, package: Package) -> None:
        self.package = package
        self.epoch = WINDOWS_EPOCH
        self.sheets: list[tuple[str, str, str]] = []
        self.paths: dict[str, str] = {}
        self.parts = {"sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml"}
        self.styles: dict[str, Style] = {}
        self.strings: list[str] = []
        self.struck_strings: set[int] = set()
        package.scan("xl/_rels/workbook.xml.rels", self.relation)
        package.scan("xl/workbook.xml", self.workbook)
        self.read_styles()
        if self.parts["sharedStrings"] in package:
            self.read_strings()

    def relation(self, tag: str, attributes: Attributes) -> None:
        if tag == "Relationship":
            path = posixpath.normpath(posixpath.join("/xl", attributes["Target"])).lstrip("/")
            kind = attributes["Type"].rpartition("/")[2]
            if kind == "worksheet":
                self.paths[attributes["Id"]] = path
            elif kind in self.parts:
                self.parts[kind] = path

    def workbook(self, tag: str, attributes: Attributes) -> None:
        if tag == "workbookPr" and attributes.get("date1904") in _TRUE:
            self.epoch = MAC_EPOCH
        elif tag == "sheet" and (path := self.paths.pop(attributes["id"], None)):
            self.sheets.append((attributes["name"], attributes.get("state", "visible"), path))

    def read_styles(self) -> None:
        formats = {str(key): code for key, code in BUILTIN_FORMATS.items()}
        fonts: list[bool] = []
        section = ""

        def visit(tag: str, attributes: Attributes) -> None:
            nonlocal section
            if tag in ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                formats[attributes["numFmtId"]] = attributes["formatCode"][:300]
            elif (section, tag) == ("fonts", "font"):
                fonts.append(False)
            elif (section, tag) == ("fonts", "strike"):
                fonts[-1] = attributes.get("val", "1") in _TRUE
            elif (section, tag) == ("cellXfs", "xf") and len(self.styles) < _MOST_STYLES:
                font = int(attributes.get("fontId", 0))
                number_format = formats.get(attributes.get("numFmtId", "0"), "")
                struck = font < len(fonts) and fonts[font]
                self.styles[str(len(self.styles))] = Style.of(struck, number_format)

        self.package.scan(self.parts["styles"], visit)

    def read_strings(self) -> None:
        strings, local = self.strings, LocalNames()
        pieces: list[str] = []
        kept: list[str] = []

        def start(tag: str, attributes: Attributes) -> None:
            pieces.clear()
            if local[tag] == "strike" and attributes.get("val", "1") in _TRUE:
                self.struck_strings.add(len(strings))

        def end(tag: str) -> None:
            tag = local[tag]
            if tag == "t":
                kept.append("".join(pieces))
            elif tag == "si":
                strings.append(_unescaped("".join(kept)))
                kept.clear()
            elif tag == "rPh":  # A guide to pronunciation, not part of the text.
                kept.pop()

        package = self.package
        for _ in package.parse(self.parts["sharedStrings"], start, end, pieces.append):
            if len(strings) > package.limits.cells:
                raise too_large(package.place, f"{package.limits.cells:,} cells")

    def number(self, text: str, style: Style) -> str:
        if style.date and 0 <= float(text) < 2_958_466:
            return moment_text(from_excel(float(text), self.epoch))
        return number_text(float(text), style.scientific)


def _rows(book: _Book, path: str, marks: Marks) -> Iterator[NumberedRow]:
    local, widest, plain = LocalNames(), book.package.limits.columns, Style()
    done: list[NumberedRow] = []
    pieces: list[str] = []
    cells: list[str] = []
    cell: Attributes = {}
    value: str | None = None
    number, column, formula, struck, hidden = 0, -1, False, False, False

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal cells, cell, value, number, column, formula, struck, hidden
        tag = local[tag]
        pieces.clear()
        if tag == "c":
            cell, value, formula, struck = attributes, None, False, False
            letters = attributes.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) - 1 if letters else column + 1
        elif tag == "v":
            pass
        elif tag == "row":
            cells, column, number = [], -1, int(attributes.get("r", number + 1))
            hidden = attributes.get("hidden") in _TRUE
        elif tag == "f":
            formula = True
        elif tag == "strike":
            struck = attributes.get("val", "1") in _TRUE or struck
        elif tag == "mergeCell":
            left, top, right, bottom = (n or 1 for n in range_boundaries(attributes["ref"]))
            marks.merged.append(Area(top, bottom, left - 1, right - 1))
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            last = min(int(attributes["max"]), widest)
            marks.hidden_columns.update(range(max(int(attributes["min"]) - 1, 0), last))

    def end(tag: str) -> None:
        nonlocal value
        tag = local[tag]
        if tag == "v":
            value = "".join(pieces)
        elif tag == "c":
            if value:
                keep(value)
            elif formula and (value is None or cell.get("t") != "str"):
                marks.unsaved_formulas.add((number, column))
        elif tag == "t":
            value = (value or "") + "".join(pieces)
        elif tag == "row" and cells:
            done.append((number, cells))
            if hidden:
                marks.hidden_rows.add(number)

    def keep(text: str) -> None:
        if column >= widest:
            marks.note_beyond(number, column)
            return
        kind, style = cell.get("t", "n"), book.styles.get(cell.get("s", "0"), plain)
        if style.struck or struck or (kind == "s" and int(text) in book.struck_strings):
            marks.struck.add((number, column))
        if kind == "s":
            text = book.strings[int(text)]
        elif kind == "n":
            text = book.number(text, style)
        else:
            text = ("TRUE" if text in _TRUE else "FALSE") if kind == "b" else _unescaped(text)
        if column >= len(cells):
            cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = text

    for _ in book.package.parse(path, start, end, pieces.append):
        yield from done
        done.clear()
