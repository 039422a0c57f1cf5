"""One description of a document, written as docx, HTML and PDF.

A document is a list of paragraphs and tables. A table is a list of rows, and a cell is text, a
`Cell`, or None where a merged cell covers it.
"""

import html
import io
from typing import NamedTuple

import docx
from docx.enum.section import WD_ORIENT
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from docx.shared import Pt
from reportlab import platypus
from reportlab.lib.pagesizes import letter
from reportlab.lib.styles import ParagraphStyle

RUNNING_HEAD = "County Fire and Rescue, response matrix"


class Cell(NamedTuple):
    text: str
    down: int = 1
    across: int = 1
    mark: str = ""
    struck: bool = False


class Look(NamedTuple):
    """`repeat` is the number of header rows on every page. `widths` are in points."""

    ruled: bool = True
    landscape: bool = False
    repeat: int = 0
    widths: tuple[int, ...] = ()
    furniture: bool = False
    align: str = "top"
    across: str = "left"


PLAIN = Look()


def cells(rows):
    for row, line in enumerate(rows):
        for column, cell in enumerate(line):
            if cell is not None:
                yield row, column, Cell(cell) if isinstance(cell, str) else cell


def word_xml(tag, content="", attributes=""):
    return parse_xml(f"<w:{tag} {nsdecls('w', 'r')} {attributes}>{content}</w:{tag}>")


def saved(document):
    document.save(content := io.BytesIO())
    return content.getvalue()


def as_docx(items, look=PLAIN):
    document = docx.Document()
    section = document.sections[0]
    if look.landscape:
        section.orientation = WD_ORIENT.LANDSCAPE
        section.page_width, section.page_height = section.page_height, section.page_width
    if look.furniture:
        section.header.paragraphs[0].text = RUNNING_HEAD
        foot = section.footer.paragraphs[0]
        foot.text = "Page "
        foot._p.append(word_xml("fldSimple", "<w:r><w:t>1</w:t></w:r>", 'w:instr="PAGE"'))
    for item in items:
        if isinstance(item, str):
            document.add_paragraph(item)
        else:
            _word_table(document, item, look)
    return saved(document)


def _word_table(document, rows, look):
    table = document.add_table(len(rows), len(rows[0]), "Table Grid" if look.ruled else None)
    grid = [row.cells for row in table.rows]
    for column, width in enumerate(look.widths):
        table.autofit, table.columns[column].width = False, Pt(width)
        for line in grid:
            line[column].width = Pt(width)
    for row in table.rows[: look.repeat]:
        row._tr.get_or_add_trPr().append(word_xml("tblHeader"))
    for row, column, cell in cells(rows):
        own = grid[row][column]
        if cell.down > 1 or cell.across > 1:
            own = own.merge(grid[row + cell.down - 1][column + cell.across - 1])
        own.vertical_alignment = {"top": 0, "middle": 1, "bottom": 3}[look.align]
        own.paragraphs[0].alignment = ["left", "center", "right", "justify"].index(look.across)
        own.paragraphs[0].add_run(cell.text).font.strike = cell.struck or None
        if cell.mark:
            own.paragraphs[0].add_run(cell.mark).font.superscript = True


def _markup(cell, line_break="<br>"):
    text = html.escape(cell.text, quote=False).replace("\n", line_break)
    text = f"<strike>{text}</strike>" if cell.struck else text
    return text + (f"<sup>{cell.mark}</sup>" if cell.mark else "")


def as_html(items, look=PLAIN):
    style = (
        f"table {{border-collapse: collapse}} td {{vertical-align: {look.align}; padding: 2px 5px"
    )
    style += "; border: 1px solid}" if look.ruled else "}"
    style += f"@page {{size: letter {'landscape' * look.landscape}; margin: 1in}}"
    parts = [
        f"<!doctype html><meta charset=utf-8><title>{RUNNING_HEAD}</title><style>{style}</style>"
    ]
    for item in items:
        if isinstance(item, str):
            parts.append(f"<p>{html.escape(item)}</p>")
            continue
        lines = ["<tr>" for _ in item]
        for row, _, cell in cells(item):
            lines[row] += f"<td rowspan={cell.down} colspan={cell.across}>{_markup(cell)}</td>"
        columns = "".join(f"<col style='width: {width}pt'>" for width in look.widths)
        head, body = "".join(lines[: look.repeat]), "".join(lines[look.repeat :])
        parts.append(f"<table>{columns}<thead>{head}</thead><tbody>{body}</tbody></table>")
    return "\n".join(parts).encode()


def as_pdf(items, look=PLAIN, **options):
    style, story = ParagraphStyle("cell"), []
    for item in items:
        if isinstance(item, str):
            spaced = ParagraphStyle("prose", spaceBefore=14, spaceAfter=10)
            story.append(platypus.Paragraph(html.escape(item), spaced))
            continue
        data = [["" for _ in row] for row in item]
        commands = [("VALIGN", (0, 0), (-1, -1), look.align.upper())]
        commands += [("GRID", (0, 0), (-1, -1), 0.5, "black")] * look.ruled
        for row, column, cell in cells(item):
            data[row][column] = platypus.Paragraph(_markup(cell, "<br/>"), style)
            if cell.down > 1 or cell.across > 1:
                last = column + cell.across - 1, row + cell.down - 1
                commands.append(("SPAN", (column, row), last))
        widths = look.widths or None
        story.append(platypus.LongTable(data, widths, style=commands, repeatRows=look.repeat))
    size = letter[::-1] if look.landscape else letter

    def furnish(canvas, document):
        if look.furniture:
            canvas.drawString(72, size[1] - 40, RUNNING_HEAD)
            canvas.drawCentredString(size[0] / 2, 36, f"Page {document.page}")

    template = platypus.SimpleDocTemplate(content := io.BytesIO(), pagesize=size, **options)
    template.build(story, furnish, furnish)
    return content.getvalue()
