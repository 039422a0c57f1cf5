"""A web page's tables, as a browser would lay them out. No script runs, and nothing is fetched."""

import re
from collections.abc import Iterator

from selectolax.lexbor import LexborHTMLParser, LexborNode

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.documents.flow import Block, Flow
from agencies.spreadsheets.reading.documents.symbols import as_drawn
from agencies.spreadsheets.reading.documents.tables import Cell, Counted, Found, Writing
from agencies.spreadsheets.reading.documents.web_styles import Look, Styles
from agencies.spreadsheets.reading.sheet import Limits

_UNSEEN = frozenset({"head", "title", "script", "style", "template", "rt", "rp", "xml", "datalist"})
_LINES = frozenset({
    "address", "article", "blockquote", "br", "caption", "center", "dd", "div", "dt", "figcaption",
    "footer", "h1", "h2", "h3", "h4", "h5", "h6", "header", "hr", "li", "nav", "ol", "p", "pre",
    "section", "summary", "ul",
})  # fmt: skip
_GROUPS = {"thead": 0, "tbody": 1, "tfoot": 2}
_ICON = re.compile(r"icon|check|tick|\b(?:fa|bi|mdi)-")
_SPACES = re.compile(r"[ \t\r\n\f]+")


def read(content: bytes, place: Place, limits: Limits) -> Found:
    tree, flow = LexborHTMLParser(content), Flow(limits)
    if tree.body:
        reader = _Reader(tree, Counted(place, limits))
        for item in reader.items(tree.body, Look()):
            if isinstance(item, Block):
                flow.add_table(item)
            else:
                flow.add_text(item)
    return flow.finish()


def _span(node: LexborNode, name: str) -> int:
    digits = re.match(r"\s*([0-9]{1,6})", node.attributes.get(name) or "")
    return int(digits[1]) if digits else 1


class _Reader:
    def __init__(self, tree: LexborHTMLParser, counted: Counted) -> None:
        self.counted, self.look = counted, Styles(tree).look

    def items(self, parent: LexborNode, look: Look) -> Iterator[Block | Writing]:
        """The tables under a node, and the text between them."""
        writing = Writing()
        for node in parent.iter(include_text=True):
            if not node.is_element_node or not node.css_first("table"):
                self.write(node, look, writing, [])
                continue
            yield writing
            writing, own = Writing(), self.look(node, look)
            inner = self.table(node, own) if node.tag == "table" else self.items(node, own)
            for item in inner:
                if isinstance(item, Block):
                    item.hidden = item.hidden or own.hidden
                yield item
        yield writing

    def table(self, table: LexborNode, look: Look) -> list[Block | Writing]:
        """Its caption, itself, and the tables inside it."""
        block, caption, inner = Block(), Writing(), list[Block]()
        row = 0
        for group in sorted(table.iter(), key=lambda node: _GROUPS.get(node.tag or "", -1)):
            if group.tag not in _GROUPS:
                self.write(group, look, caption, inner)
                continue
            lines = [node for node in group.iter() if node.tag == "tr"]
            end, group_look = row + len(lines), self.look(group, look)
            taken: dict[int, int] = {}
            for line in lines:
                own = self.look(line, group_look)
                if own.hidden or group_look.hidden:
                    block.hidden_rows.add(row)
                cells = self.row(line, own, range(row, end), taken, inner)
                self.counted.add_row(len(cells))
                block.cells += cells
                row += 1
        return [caption, block, *inner]

    def row(
        self, line: LexborNode, look: Look, rows: range, taken: dict[int, int], inner: list[Block]
    ) -> list[Cell]:
        """`taken` has, for each column, the row at which it is free of the cells above."""
        cells, unseen, column = list[Cell](), Writing(), 0
        for node in (node for node in line.iter() if node.tag in ("td", "th")):
            own = self.look(node, look)
            if own.is_gone:
                self.write(node, look, unseen, inner)
                continue
            while taken.get(column, 0) > rows.start:
                column += 1
            down = min(_span(node, "rowspan") or len(rows), len(rows))
            across = min(_span(node, "colspan") or 1, 1000)
            cells.append(cell := Cell(rows.start, column, Writing(), down, across))
            for child in [node] if own.hidden else node.iter(include_text=True):
                self.write(child, own, cell.writing, inner)
            if down > 1:
                taken.update(dict.fromkeys(range(column, column + across), rows.start + down))
            column += across
        if cells:
            cells[0].writing.left += unseen.left
        return cells

    def write(self, node: LexborNode, around: Look, writing: Writing, inner: list[Block]) -> None:
        if node.is_text_node:
            text = node.text_content or ""
            text = text if around.keeps_lines else _SPACES.sub(" ", text)
            if writing.runs and writing.runs[-1][0].endswith(" "):
                text = text.removeprefix(" ")
            if text:
                writing.add(as_drawn(text, around.font), around.height, around.struck)
            return
        if not node.is_element_node or node.tag in _UNSEEN:
            return
        look, tag, attributes = self.look(node, around), node.tag, node.attributes
        if look.hidden or tag == "del":
            kind = "tracked_deletion" if tag == "del" else "hidden_text"
            writing.left.append(("cell_comment" if tag == "comment" else kind, node.text()))
        elif tag == "table":
            for item in self.table(node, look):
                if isinstance(item, Block):
                    inner += item.move_into(writing)
                else:
                    writing.runs += item.runs
        elif tag in ("img", "svg"):
            writing.left.append(("picture", attributes.get("alt") or "without a description"))
        elif tag in ("iframe", "object", "embed"):
            writing.left.append(("picture", attributes.get("title") or "another page"))
        elif tag in ("i", "span") and not node.text().strip() and (icon := _icon(attributes)):
            writing.left.append(("picture", icon))
        elif tag == "input":
            writing.add(_input_text(attributes))
        elif tag == "select":
            option = node.css_first("option[selected]") or node.css_first("option")
            writing.add(option.text() if option else "")
        else:
            writing.add("\n" * (tag in _LINES))
            for child in node.iter(include_text=True):
                self.write(child, look, writing, inner)
            writing.add("\n" * (tag in _LINES))


def _icon(attributes: dict[str, str | None]) -> str:
    """An empty element that a style sheet draws, often as a tick."""
    classes = attributes.get("class") or ""
    is_icon = attributes.get("role") == "img" or _ICON.search(classes)
    return (attributes.get("aria-label") or attributes.get("title") or classes) if is_icon else ""


def _input_text(attributes: dict[str, str | None]) -> str:
    kind = (attributes.get("type") or "text").lower()
    if kind in ("checkbox", "radio"):
        return "☒" if "checked" in attributes else "☐"
    return (attributes.get("value") or "") if kind in ("text", "number") else ""
