"""A Word document's tables, as they read with its tracked changes accepted.

python-docx opens it. Its own cells and paragraphs leave out tracked insertions and content
controls, so the elements are walked here.
"""

import io
import re
from collections.abc import Iterator
from typing import Any

import docx
from docx.oxml import parse_xml
from docx.oxml.ns import qn

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.documents.flow import Block, Flow
from agencies.spreadsheets.reading.documents.symbols import as_drawn
from agencies.spreadsheets.reading.documents.tables import (
    THE_ORIGINAL,
    Cell,
    Counted,
    Found,
    Writing,
)
from agencies.spreadsheets.reading.documents.word_styles import Styles, child, number, value
from agencies.spreadsheets.reading.runs import Height
from agencies.spreadsheets.reading.sheet import Limits

_SIGNS = {"tab": " ", "ptab": " ", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
# Four square inches. A smaller picture outside a table is taken for a badge.
_LARGE_PICTURE = 4 * 914_400**2
# How lxml says it, in a syntax error.
_OUT_OF_MEMORY = 2
_DELETED = ("del", "moveFrom")
_NOT_TEXT = ("pPr", "rPr", "sdtPr", "tcPr", "rt", "rubyPr", "Fallback")


def read(content: bytes, place: Place, limits: Limits) -> Found:
    try:
        document = docx.Document(io.BytesIO(content))
        own = (rel for rel in document.part.rels.values() if not rel.is_external)
        parts = {rel.reltype.rpartition("/")[2]: rel.target_part for rel in own}
        wanted = ("numbering", "comments", "footnotes", "endnotes")
        roots = {name: parse_xml(parts[name].blob) for name in wanted if name in parts}
        styles = Styles(document.styles.element, roots.get("numbering"))
        body = document.element.body
    except MemoryError:
        raise
    except Exception as error:
        if getattr(error, "code", None) == _OUT_OF_MEMORY:
            raise MemoryError from error
        message = "It is damaged, or is no ordinary Word document."
        remedy = (
            "Save it again as .docx, or copy its table and paste it into the import page's box."
        )
        raise place.unreadable(message, remedy) from error
    reader, flow = _Reader(styles, roots, Counted(place, limits)), Flow(limits)
    for element in _children(body, "p", "tbl", "altChunk"):
        inner, writing = list[Block](), Writing()
        if _name(element) == "tbl":
            flow.add_table(reader.table(element, inner))
        elif _name(element) == "p":
            styles.list_number(element)
            reader.pictures.clear()
            reader.paragraph(element, writing, inner)
            writing.left += [("large_picture", name) for name in reader.pictures]
        else:
            writing.add("(a part in another format, which Word converts when it opens the file)")
        flow.add_text(writing)
        for block in inner:
            flow.add_table(block)
    for note in reader.notes:
        flow.between.append(note)
    if not flow.found.tables and any(left.kind == "large_picture" for left in flow.marks.left):
        raise place.unreadable(
            "It holds no table, but a scan or another picture, which is not read.", THE_ORIGINAL
        )
    return flow.finish()


def _name(element: Any) -> str:
    return element.tag.rpartition("}")[2] if isinstance(element.tag, str) else ""


def _children(parent: Any, *names: str) -> Iterator[Any]:
    """Also those inside content controls and other wrappers."""
    for element in () if parent is None else parent:
        if _name(element) in names:
            yield element
        elif _name(element) in ("sdt", "sdtContent", "customXml", "ins", "moveTo"):
            yield from _children(element, *names)


def _all_text(element: Any) -> str:
    tags = qn("w:p"), qn("w:t"), qn("w:delText")
    return "".join(" " if n.tag == tags[0] else n.text or "" for n in element.iter(*tags)).strip()


def _end_merges(deleted: Any, above: dict[int, Cell]) -> None:
    """What was merged with a deleted row's cell does not belong to the cell above that."""
    column = number(deleted, "trPr", "gridBefore")
    for element in _children(deleted, "tc"):
        if value(element, "tcPr", "vMerge") not in ("", "continue"):
            above.pop(column, None)
        column += max(number(element, "tcPr", "gridSpan"), 1)


def _is_large(drawing: Any) -> bool:
    sizes = ((n.get("cx", ""), n.get("cy", "")) for n in drawing.iter(qn("wp:extent")))
    return any(
        x.isdecimal() and y.isdecimal() and int(x) * int(y) > _LARGE_PICTURE for x, y in sizes
    )


class _Reader:
    def __init__(self, styles: Styles, roots: dict[str, Any], counted: Counted) -> None:
        self.styles, self.counted = styles, counted
        self.asides = {(_name(e), e.get(qn("w:id"))): e for root in roots.values() for e in root}
        self.notes: list[str] = []
        self.pictures: list[str] = []

    def table(self, table: Any, inner: list[Block]) -> Block:
        block, above = Block(), dict[int, Cell]()
        for row, line in enumerate(_children(table, "tr")):
            column, first = number(line, "trPr", "gridBefore"), len(block.cells)
            if child(line, "trPr", "del") is not None:
                deleted = Writing(left=[("tracked_deletion", _all_text(line))])
                block.cells.append(Cell(row, 0, deleted))
                _end_merges(line, above)
                continue
            if value(line, "trPr", "hidden") in ("", "1", "true", "on"):
                block.hidden_rows.add(row)
            start = None
            for element in _children(line, "tc"):
                across = max(number(element, "tcPr", "gridSpan"), 1)
                cell = Cell(row, column, self.cell(element, inner), across=across)
                top = above.get(column)
                if top and value(element, "tcPr", "vMerge") in ("", "continue"):
                    top.down = row - top.row + 1
                    cell.across, start = 1, None
                elif start and value(element, "tcPr", "hMerge") in ("", "continue"):
                    start.across, cell.across = start.across + across, 1
                    above.pop(column, None)
                else:
                    for covered in range(column + 1, column + min(across, 64)):
                        above.pop(covered, None)
                    above[column] = start = cell
                block.cells.append(cell)
                column += across
            self.counted.add_row(len(block.cells) - first)
        return block

    def cell(self, element: Any, inner: list[Block]) -> Writing:
        if child(element, "tcPr", "cellDel") is not None:
            return Writing(left=[("tracked_deletion", _all_text(element))])
        writing, parts = Writing(), list(_children(element, "p", "tbl"))
        for part in parts:
            if _name(part) == "tbl":
                inner += self.table(part, inner).move_into(writing)
                continue
            # Several numbered paragraphs are a list, but one is a row that Word has numbered.
            if (label := self.styles.list_number(part)) and len(parts) == 1:
                writing.add(f"{label} " if _all_text(part) else label.rstrip(".)"))
            self.paragraph(part, writing, inner)
        return writing

    def paragraph(self, element: Any, writing: Writing, inner: list[Block]) -> None:
        self.write(element, value(element, "pPr", "pStyle"), writing, inner)
        if all(child(element, "pPr", "rPr", name) is None for name in _DELETED):
            writing.add("\n")

    def write(self, parent: Any, style: str | None, writing: Writing, inner: list[Block]) -> None:
        for element in parent:
            name = _name(element)
            if name == "r":
                self.run(element, style, writing, inner)
            elif name in _DELETED:
                writing.left.append(("tracked_deletion", _all_text(element)))
            elif name not in _NOT_TEXT:
                self.write(element, style, writing, inner)

    def run(self, run: Any, style: str | None, writing: Writing, inner: list[Block]) -> None:
        look = self.styles.look(run, style)
        if look.hidden:
            writing.left.append(("hidden_text", _all_text(run)))
            return
        for element in run:
            name = _name(element)
            if name == "t" or name in _SIGNS:
                text = _SIGNS.get(name) or as_drawn(element.text or "", look.font)
                writing.add(text, look.height, look.struck)
            elif name == "sym" and re.fullmatch(
                "[0-9A-F]{2,4}", element.get(qn("w:char"), ""), re.I
            ):
                sign = chr(int(element.get(qn("w:char")), 16)).encode(errors="replace").decode()
                writing.add(as_drawn(sign, element.get(qn("w:font"), "")), struck=look.struck)
            elif name.endswith("Reference"):
                self.refer(element, name.removesuffix("Reference"), writing)
            elif name == "ruby":
                self.write(element, style, writing, inner)
            elif name == "fldChar" and (box := child(element, "ffData", "checkBox")) is not None:
                state = value(box, "checked")
                state = value(box, "default") if state is None else state
                writing.add("☒" if state in ("", "1", "true") else "☐")
            elif name in ("drawing", "pict", "object", "AlternateContent"):
                self.drawing(element, writing, inner)

    def refer(self, element: Any, kind: str, writing: Writing) -> None:
        aside = self.asides.get((kind, element.get(qn("w:id"))))
        text = "" if aside is None else _all_text(aside)
        if kind == "comment":
            writing.left.append(("cell_comment", text))
            return
        self.notes.append(text)
        if element.get(qn("w:customMarkFollows")) not in ("1", "true"):
            writing.add(str(len(self.notes)), Height.RAISED)

    def drawing(self, element: Any, writing: Writing, inner: list[Block]) -> None:
        """Word writes a text box twice, the second time for older programs."""
        element = element[0] if _name(element) == "AlternateContent" and len(element) else element
        boxes = list(element.iter(qn("w:txbxContent")))
        if not boxes:
            described = (n.get("descr") or n.get("name") for n in element.iter(qn("wp:docPr")))
            name = next(described, "") or "without a description"
            writing.left.append(("picture", name))
            self.pictures += [name] * _is_large(element)
        for part in (part for box in boxes for part in _children(box, "p", "tbl")):
            if _name(part) == "tbl":
                inner.append(self.table(part, inner))
            else:
                writing.left.append(("floating_text", _all_text(part)))
