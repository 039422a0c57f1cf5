"""One description of a sheet, written in each workbook format without the readers' help."""

import io
import zipfile
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import NamedTuple
from xml.sax.saxutils import escape, quoteattr

import xlsxwriter
import xlwt

from agencies.spreadsheets.reading import Limits, read_sheets

SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"
FORMULAS = {"#DIV/0!": "1/0", "#N/A": "NA()", "#VALUE!": '"a"+1'}


class Run(NamedTuple):
    text: str
    struck: bool = False
    raised: bool = False


class Error(str):
    pass


class Cell(NamedTuple):
    """`value` is text, a number, a boolean, a datetime, a timedelta, an `Error` or runs."""

    value: object
    code: str = "General"
    struck: bool = False
    raised: bool = False


@dataclass
class Model:
    """Cells by row and column, and merged ranges as top, bottom, left and right. All from 0."""

    cells: dict[tuple[int, int], Cell]
    merged: list[tuple[int, int, int, int]] = field(default_factory=list)


def column_of(*cells):
    return Model({(row, 0): cell for row, cell in enumerate(cells)})


def sheets_of(content, **limits):
    """With their rows as lists, and so with their marks complete."""
    sheets = []
    for sheet in read_sheets(io.BytesIO(content), "file.xls", Limits(**limits)):
        sheet.rows = list(sheet.rows)
        sheets.append(sheet)
    return sheets


def texts(sheet):
    return {(n - 1, c): text for n, cells in sheet.rows for c, text in enumerate(cells) if text}


def left(sheet):
    return sorted(map(tuple, sheet.marks.left))


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def unzipped(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name).decode() for name in archive.namelist()}


def _days(value, in_1904):
    if isinstance(value, datetime):
        value -= datetime(1904, 1, 1) if in_1904 else datetime(1899, 12, 30)
    return value / timedelta(days=1) if isinstance(value, timedelta) else value


def _in_first_font(cell):
    """Excel gives a cell the font of its first run."""
    if not isinstance(cell.value, list):
        return cell
    return cell._replace(struck=cell.value[0].struck, raised=cell.value[0].raised)


def as_xlsx(*models, in_1904=False, inline=False):
    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"date_1904": in_1904, "constant_memory": inline})

    def style(of, **more):
        return book.add_format({"font_strikeout": of.struck, "font_script": int(of.raised), **more})

    for model in models:
        sheet = book.add_worksheet()
        # `merge_range` would empty the covered cells.
        sheet.merge = [[top, first, bottom, last] for top, bottom, first, last in model.merged]
        for at, cell in sorted(model.cells.items()):
            value, own = cell.value, style(_in_first_font(cell), num_format=cell.code)
            if isinstance(value, list):
                rest = [part for run in value[1:] for part in (style(run), run.text)]
                sheet.write_rich_string(*at, value[0].text, *rest, own)
            elif isinstance(value, Error):
                sheet.write_formula(*at, FORMULAS[value], own, str(value))
            elif isinstance(value, str):
                sheet.write_string(*at, value, own)
            else:
                sheet.write(*at, _days(value, in_1904), own)
    book.close()
    return content.getvalue()


def as_xls(*models, in_1904=False):
    book = xlwt.Workbook(style_compression=2)
    book.dates_1904 = in_1904

    def font(of):
        made = xlwt.Font()
        made.struck_out, made.escapement = of.struck, int(of.raised)
        return made

    for number, model in enumerate(models, 1):
        sheet = book.add_sheet(f"Sheet{number}")
        sheet.merged_ranges.extend(model.merged)
        for (row, column), cell in model.cells.items():
            value, own = cell.value, xlwt.XFStyle()
            own.font, own.num_format_str = font(_in_first_font(cell)), cell.code
            if isinstance(value, list):
                sheet.write_rich_text(row, column, [(run.text, font(run)) for run in value], own)
            elif isinstance(value, Error):
                code = {"#DIV/0!": 0x07, "#N/A": 0x2A, "#VALUE!": 0x0F}[value]
                sheet.row(row).set_cell_error(column, code, own)
            else:
                sheet.write(row, column, _days(value, in_1904), own)
    book.save(content := io.BytesIO())
    return content.getvalue()


def xml_book(body):
    return (
        '<?mso-application progid="Excel.Sheet"?>\n'
        f'<Workbook xmlns="{SPREADSHEET}" xmlns:ss="{SPREADSHEET}">{body}</Workbook>'
    )


def as_xml(*models):
    styles, sheets = {}, []
    for number, model in enumerate(models, 1):
        spans = {(top, first): (end - top, last - first) for top, end, first, last in model.merged}
        rows = {}
        for (row, column), cell in sorted(model.cells.items()):
            style = styles.setdefault(_in_first_font(cell)[1:], f"s{len(styles)}")
            down, across = spans.get((row, column), (0, 0))
            rows.setdefault(row, []).append(
                f'<Cell ss:Index="{column + 1}" ss:StyleID="{style}" ss:MergeDown="{down}" '
                f'ss:MergeAcross="{across}">{_xml_data(cell.value)}</Cell>'
            )
        table = "".join(f'<Row ss:Index="{n + 1}">{"".join(row)}</Row>' for n, row in rows.items())
        sheets.append(f'<Worksheet ss:Name="Sheet{number}"><Table>{table}</Table></Worksheet>')
    listed = "".join(
        f'<Style ss:ID="{name}"><Font ss:StrikeThrough="{int(struck)}" ss:VerticalAlign='
        f'"{"Superscript" if raised else "None"}"/><NumberFormat ss:Format={quoteattr(code)}/>'
        "</Style>"
        for (code, struck, raised), name in styles.items()
    )
    body = f"<Styles>{listed}</Styles>{''.join(sheets)}"
    return f'<?xml version="1.0"?>\n{xml_book(body)}'.encode()


def _xml_data(value):
    if isinstance(value, list):
        html = ""
        for text, struck, raised in value:
            tagged = f"<Font>{escape(text)}</Font>"
            tagged = f"<Sup>{tagged}</Sup>" if raised else tagged
            html += f"<S>{tagged}</S>" if struck else tagged
        return f'<ss:Data ss:Type="String" xmlns="http://www.w3.org/TR/REC-html40">{html}</ss:Data>'
    if isinstance(value, timedelta):
        value += datetime(1899, 12, 31)
    kind = {str: "String", Error: "Error", bool: "Boolean", datetime: "DateTime"}.get(type(value))
    if isinstance(value, datetime):
        value = value.isoformat(timespec="milliseconds")
    text = escape(str(int(value) if kind == "Boolean" else value), {"\n": "&#10;"})
    return f'<Data ss:Type="{kind or "Number"}">{text}</Data>'
