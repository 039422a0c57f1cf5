"""Point out what the cells' text alone would not show, and what a reader had to leave."""

import re
from collections import defaultdict

from agencies.matrix.checks.finding import some
from agencies.spreadsheets.notices import Notices
from agencies.spreadsheets.options import Role
from agencies.spreadsheets.problems import Place, shown
from agencies.spreadsheets.reading.sheet import LEFT, Failed, Moment, Sheet
from agencies.spreadsheets.spelling.cells import EXCEL_ERRORS, is_date, is_error
from agencies.spreadsheets.spelling.codes import RETYPE, TURNED_TO_DATE
from agencies.spreadsheets.tables.headers import role_of
from agencies.spreadsheets.tables.table import Layout, Table
from protocols.codes import find_codes

# These concern one cell. In a column that is ignored, they do not matter.
_OF_A_CELL = frozenset({"covered_value", "hidden_text", "cell_comment"})
_PROSE = (Role.DESCRIPTION, Role.INSTRUCTIONS, Role.WARNINGS, Role.LABELS, Role.TIMERS)
_TELLING = re.compile(
    r"\b(?:qty|quantity|mode|hot|cold|send|end date|expir\w+|valid (?:to|until))\b", re.IGNORECASE
)
_MOST_SEARCHED = 2000


def report_left(tables: list[Table], notices: Notices) -> None:
    on_sheet: dict[str, list[Table]] = defaultdict(list)
    for table in tables:
        on_sheet[table.grid.key].append(table)
    for group in on_sheet.values():
        sheet = group[0].grid.sheet
        used = {column for table in group if table.layout for column in table.used}
        for kind, row, column, text in sheet.marks.left:
            if column in used if kind in _OF_A_CELL else (used or sheet.pages):
                place = sheet.at(row, column) if row else sheet.place
                notices.flag(kind, place, LEFT[kind].format(shown(text, 100)))
        _report_outside(sheet, notices)


def _report_outside(sheet: Sheet, notices: Notices) -> None:
    place = Place(sheet.place.file)
    prose = [passage for passage in sheet.outside if not passage.is_furniture]
    # What names a code may be a row, or an exception to one.
    for page, text, _ in prose[:_MOST_SEARCHED]:
        if find_codes(text[:_MOST_SEARCHED]).codes:
            message = f"{shown(text, 160)} names a code, but stands in no table, and is not read."
            notices.flag(
                "skipped_text", place._replace(sheet=f"page {page}" if page else ""), message
            )
    if prose:
        quoted = [shown(one.text) + f" (page {one.page})" * bool(one.page) for one in prose]
        notices.flag("outside_text", place, f"Text outside its tables is not read: {some(quoted)}.")
    if edges := [shown(passage.text) for passage in sheet.outside if passage.is_furniture]:
        message = (
            f"The pages' headers and footers are not read: {some([*dict.fromkeys(edges)], 4)}."
        )
        notices.flag("page_furniture", place, message)


def flag_unread_columns(table: Table, notices: Notices) -> None:
    """Those that are ignored, though their headers suggest that they change what is sent."""
    used = set(table.used)
    for column, cells in table.samples.items() if not table.resource else ():
        header = table.header(column)
        # Between the columns of levels, an unknown one is likely to be a level too.
        is_stray = table.layout is Layout.LEVEL_GRID and not role_of(header)
        telling = column in table.unusable or is_stray or _TELLING.search(header)
        if (
            cells
            and telling
            and column not in used
            and table.roles.get(column) is not Role.IGNORE
            and column not in table.claimed - table.unusable
        ):
            message = f"The column {shown(header)} is not read. Check that it changes no response."
            notices.flag("unread_column", table.place(table.header_row, column), message)


def inspect_values(table: Table, notices: Notices) -> None:
    """Refuse a formula's error, and flag a date. In our own workbook, text is only ever text."""
    ours = table.ours
    for column in table.used:
        role = table.roles.get(column)
        names = not ours and role not in (*_PROSE, Role.ACTIVE)
        odd = {
            text: is_error(text) if not ours else text in EXCEL_ERRORS
            for text in {text for _, text in table.cells(column)}
            if (text[0] in "#EF" and is_error(text)) or (names and is_date(text))
        }
        for number, text in table.cells(column):
            if (type(text) is str and text not in odd) or number in table.retired:
                continue
            place = table.place(number, column)
            if odd.get(text) or isinstance(text, Failed):
                notices.refuse(place, f"It holds the error {text}.", "Mend its formula.")
            elif role is not Role.ACTIVE and (
                isinstance(text, Moment) or (names and is_date(text))
            ):
                notices.flag(
                    "turned_to_date", place, f"{TURNED_TO_DATE.format(shown(text))} {RETYPE}"
                )
