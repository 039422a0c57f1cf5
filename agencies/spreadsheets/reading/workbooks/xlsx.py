"""Excel's .xlsx.

openpyxl's streaming mode shows neither hidden rows nor merged cells, and gives formulas or their
values but not both. Its full mode builds every cell first. So the sheets are parsed here.
"""

import re
from collections.abc import Iterator
from datetime import datetime

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.cell import column_index_from_string, coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH

from agencies.spreadsheets.reading.merging import MOST_MERGED_CELLS
from agencies.spreadsheets.reading.runs import Height
from agencies.spreadsheets.reading.sheet import (
    SAVE_AGAIN,
    Area,
    Failed,
    Marks,
    Moment,
    NumberedRow,
    Sheet,
    too_large,
    within,
)
from agencies.spreadsheets.reading.workbooks.package import Attributes, LocalNames, Package
from agencies.spreadsheets.reading.workbooks.styles import PLAIN, Style
from agencies.spreadsheets.reading.workbooks.xlsx_text import (
    HEIGHTS,
    TRUE,
    RichText,
    read_strings,
    unescaped,
)

_USUAL_PATH = "xl/workbook.xml"
_MERGED = re.compile(rb"mergeCell\s+ref\s*=\s*[\"']([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})")
_MOST_STYLES = 70_000


def main_part(package: Package) -> str:
    """The workbook or the document that an Office file holds, or nothing."""
    named = [path for kind, path in package.relations().values() if kind == "officeDocument"]
    return next((path for path in (*named, _USUAL_PATH) if path in package), "")


def read(package: Package) -> Iterator[Sheet]:
    book = _Book(package)
    for name, state, path in book.sheets:
        place, marks = package.place._replace(sheet=name), Marks()
        rows = within(_rows(book, path, marks), place, package.limits)
        yield Sheet(place, "xlsx", rows, marks, hidden=state != "visible")


class _Book:
    """What the sheets share: their list, the strings and the styles."""

    def __init__(self, package: Package) -> None:
        self.package = package
        self.epoch: datetime = WINDOWS_EPOCH
        self.sheets: list[tuple[str, str, str]] = []
        self.styles: dict[str, Style] = {}
        main = main_part(package)
        self.relations = package.relations(main)
        parts = {"sharedStrings": "xl/sharedStrings.xml", "styles": "xl/styles.xml"}
        parts |= dict(self.relations.values())
        package.scan(main, self.workbook)
        if not self.sheets:
            raise package.place.unreadable("It holds no worksheet.", SAVE_AGAIN)
        self.read_styles(parts["styles"])
        self.strings, self.struck_strings = read_strings(package, parts["sharedStrings"])

    def workbook(self, tag: str, attributes: Attributes) -> None:
        if tag == "workbookPr" and attributes.get("date1904") in TRUE:
            self.epoch = MAC_EPOCH
        elif tag == "sheet":
            kind, path = self.relations.pop(attributes["id"], ("", ""))
            if kind == "worksheet":
                self.sheets.append((attributes["name"], attributes.get("state", "visible"), path))

    def read_styles(self, path: str) -> None:
        formats = {str(key): code for key, code in BUILTIN_FORMATS.items()}
        # The dates of East Asian editions, which a file names by their numbers alone.
        formats |= dict.fromkeys(map(str, (*range(27, 37), *range(50, 59))), "yyyy-mm-dd")
        fonts: list[Style] = []
        section = ""

        def visit(tag: str, attributes: Attributes) -> None:
            nonlocal section
            if tag in ("numFmts", "fonts", "cellStyleXfs", "cellXfs", "dxfs"):
                section = tag
            elif (section, tag) == ("numFmts", "numFmt"):
                formats[attributes["numFmtId"]] = attributes["formatCode"][:300]
            elif (section, tag) == ("fonts", "font"):
                fonts.append(PLAIN)
            elif (section, tag) == ("fonts", "strike"):
                fonts[-1] = fonts[-1]._replace(struck=attributes.get("val", "1") in TRUE)
            elif (section, tag) == ("fonts", "vertAlign"):
                height = HEIGHTS.get(attributes.get("val", ""), Height.LEVEL)
                fonts[-1] = fonts[-1]._replace(height=height)
            elif (section, tag) == ("cellXfs", "xf") and len(self.styles) < _MOST_STYLES:
                index = int(attributes.get("fontId", 0))
                font = fonts[index] if index < len(fonts) else PLAIN
                code = formats.get(attributes.get("numFmtId", "0"), "")
                style = Style.of(font.struck, code, font.height)
                self.styles[str(len(self.styles))] = PLAIN if style == PLAIN else style

        self.package.scan(path, visit)

    def shown(self, kind: str, value: str, style: Style) -> str:
        if kind == "n":
            return style.number(float(value), self.epoch)
        if kind == "b":
            return "TRUE" if value in TRUE else "FALSE"
        if kind == "d":
            return Moment(value[:19].replace("T", " ").removesuffix(" 00:00:00").strip())
        return Failed(value) if kind == "e" else style.text(unescaped(value))


def _read_merged(package: Package, path: str, marks: Marks) -> None:
    """They are listed after the rows, and are needed before them."""
    for found in package.search(path, _MERGED):
        left, top, right, bottom = (n or 1 for n in range_boundaries(found[1].decode()))
        marks.merged.append(Area(top, bottom, left - 1, right - 1))
        if len(marks.merged) > MOST_MERGED_CELLS:
            raise too_large(package.place, f"{MOST_MERGED_CELLS:,} merged cells")


def _read_asides(package: Package, path: str, marks: Marks) -> None:
    """Comments on cells, and text boxes."""
    local, pieces = LocalNames(), list[str]()
    row = column = 0

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal row, column
        if local[tag] in ("comment", "txBody"):
            pieces.clear()
            row, column = coordinate_to_tuple(attributes.get("ref", "A1").partition(":")[0])

    def end(tag: str) -> None:
        if local[tag] == "comment":
            marks.leave("cell_comment", row, column - 1, "".join(pieces))
        elif local[tag] == "txBody":
            marks.leave("floating_text", 0, 0, "".join(pieces))

    for kind, part in dict.fromkeys(package.relations(path).values()):
        if kind in ("comments", "drawing") and part in package:
            list(package.parse(part, start, end, pieces.append))


def _rows(book: _Book, path: str, marks: Marks) -> Iterator[NumberedRow]:
    local, widest, rich = LocalNames(), book.package.limits.columns, RichText()
    done: list[NumberedRow] = []
    pieces: list[str] = []
    cells: list[str] = []
    cell: Attributes = {}
    value: str | None = None
    number, column, formula, hidden = 0, -1, False, False

    def start(tag: str, attributes: Attributes) -> None:
        nonlocal cells, cell, value, number, column, formula, hidden
        tag = local[tag]
        pieces.clear()
        if tag == "c":
            cell, value, formula = attributes, None, False
            letters = attributes.get("r", "").rstrip("0123456789")
            column = column_index_from_string(letters) - 1 if letters else column + 1
        elif tag == "v":
            pass
        elif tag == "row":
            cells, column, number = [], -1, int(attributes.get("r", number + 1))
            hidden = attributes.get("hidden") in TRUE
        elif tag == "f":
            formula = True
        elif tag == "col" and attributes.get("hidden") in TRUE:
            last = min(int(attributes["max"]), widest)
            marks.hidden_columns.update(range(max(int(attributes["min"]) - 1, 0), last))
        else:
            rich.start(tag, attributes)

    def end(tag: str) -> None:
        nonlocal value
        tag = local[tag]
        if tag == "v":
            value = "".join(pieces)
        elif tag == "c":
            kind = cell.get("t", "n")
            text, struck = rich.take() if rich.runs else ("", False)
            # Some programs write a cell's text twice: inline, and as its value.
            if text and (kind == "inlineStr" or not value):
                keep("text", text, struck)
            elif value and kind == "s":
                keep("text", book.strings[int(value)], int(value) in book.struck_strings)
            elif value:
                keep(kind, value, False)
            elif formula and (value is None or kind != "str"):
                marks.unsaved_formulas.add((number, column))
        elif tag == "t":
            rich.add("".join(pieces))
        elif tag == "row" and cells:
            done.append((number, cells))
            if hidden:
                marks.hidden_rows.add(number)

    def keep(kind: str, held: str, struck: bool) -> None:
        if column >= widest:
            marks.note_beyond(number, column)
            return
        style = book.styles.get(cell.get("s", "0"), PLAIN)
        if struck or style.struck:
            marks.struck.add((number, column))
        text = style.text(held) if kind == "text" else book.shown(kind, held, style)
        if not text:
            marks.leave("hidden_text", number, column, held)
        if column >= len(cells):
            cells.extend([""] * (column + 1 - len(cells)))
        cells[column] = text

    _read_merged(book.package, path, marks)
    for _ in book.package.parse(path, start, end, pieces.append):
        yield from done
        done.clear()
    _read_asides(book.package, path, marks)
