"""Decide which tables are read, and point out what their cells' text alone would not show."""

import re
from collections.abc import Iterable

from agencies.matrix.checks.finding import some
from agencies.spreadsheets.notices import Notices
from agencies.spreadsheets.options import Options, TableChoice
from agencies.spreadsheets.problems import Place, column_letters, shown
from agencies.spreadsheets.spelling.codes import is_code
from agencies.spreadsheets.tables.headers import header_key
from agencies.spreadsheets.tables.table import Table
from agencies.spreadsheets.tables.unseen import flag_unread_columns, inspect_values

NAME_COLUMNS = "Say what each column holds, with --column ROLE=HEADER."


def choose_tables(tables: list[Table], options: Options, notices: Notices) -> None:
    """Take the layout from the tables that are not to be read."""
    shown_files = {t.place().file for t in tables if t.layout and not t.grid.sheet.hidden}
    skipped = set()
    for table in tables:
        read = options.tables.get(table.key, TableChoice()).read
        if read is False:
            table.layout, table.doubt = None, "You chose to skip it."
            skipped.add(table.key)
        elif table.grid.sheet.hidden and not table.grid.ours and not read and table.rows:
            if table.place().file in shown_files:
                table.layout, table.doubt = None, "It is hidden."
                notices.flag(
                    "hidden_sheet", table.place(), "This sheet is hidden, and is not read."
                )
                skipped.add(table.key)
        elif table.rivals:
            notices.refuse(table.place(table.header_row), table.doubt, _remedy(table, options))
    unread = [t for t in tables if not (t.layout or t.rivals or t.key in skipped)]
    settled = {t.place().file for t in tables if t.layout or t.rivals or t.key in skipped}
    for table in sorted(unread, key=lambda table: -len(table.rows) * len(table.samples)):
        place = table.place(table.header_row or None)
        if not table.is_tabular:
            table.doubt = "It holds no table of two or more columns."
        if place.file not in settled:
            settled.add(place.file)
            headers = some([shown(header, 30) for header in table.headers if header], 12)
            message = f"{table.doubt} Its headers are {headers}." if headers else table.doubt
            notices.refuse(place, message, _remedy(table, options))
        elif table.is_tabular or any(is_code(c[0]) for _, c in table.rows[:50]):
            notices.flag("unread_sheet", place, f"This table is not read. {table.doubt}")

    found = {header_key(header) for table in tables for header in table.headers}
    for header, role in options.columns.items():
        if tables and header_key(header) not in found:
            message = f"No table has the header {shown(header)}, given for {role}."
            notices.refuse(Place(), message, "Check its spelling.")


def _remedy(table: Table, options: Options) -> str:
    if not table.is_tabular:
        return (
            "Choose a file that holds one. In a text file, put commas or tabs between the columns."
        )
    if options.on_screen:
        return "Accept the columns if they are proposed, or name them under “How it was read”."
    if not table.header_row:
        return "Put a row of headers above it, such as: Code, Response"
    return NAME_COLUMNS if "--column" in options.flags else "Name the columns below."


def inspect_table(table: Table, notices: Notices) -> None:
    marks, used = table.grid.sheet.marks, set(table.used)
    numbers = {number for number, _ in table.rows} - table.retired
    if hidden := marks.hidden_rows & numbers:
        message = f"Hidden rows are imported like any other: {_spans(hidden)}."
        notices.flag("hidden_rows", table.place(), message)
    if hidden := marks.hidden_columns & used:
        letters = some([column_letters(column) for column in sorted(hidden)])
        notices.flag("hidden_columns", table.place(), f"Hidden columns are read too: {letters}.")
    struck = {row: n for row, n in sorted(marks.struck, reverse=True) if n in used}
    for row in sorted(struck.keys() & numbers):
        message = "It is struck through, and is imported all the same. Delete it if it is void."
        notices.flag("struck_through", table.place(row, struck[row]), message)
    for row, column in sorted(marks.unsaved_formulas):
        if column in used and row > table.header_row:
            notices.flag(
                "unsaved_formula",
                table.place(row, column),
                "Its formula has no saved value, so the cell is read as empty. Open the file in "
                "your spreadsheet program and save it.",
            )
    if marks.first_beyond:
        message = f"Cells this far to the right are not read ({marks.cells_beyond:,} of them)."
        notices.flag("far_cells", table.place(*marks.first_beyond), message)
    if not table.header_row:
        message = "It has no header row. Its columns are read as: " + ", ".join(
            f"{column_letters(n)} {table.roles[n].label.lower()}" for n in table.used
        )
        notices.flag("no_header", table.place(), f"{message}.")
    for number, cells in table.above:
        if any(map(is_code, cells)):
            message = "It stands above the header row, and is not read."
            notices.flag("skipped_text", table.place(number), message)
    flag_unread_columns(table, notices)
    inspect_values(table, notices)
    _refuse_broken_cells(table, notices)


def _refuse_broken_cells(table: Table, notices: Notices) -> None:
    separator, used = table.grid.sheet.separator, table.used
    if not separator:
        return
    swallowed = None
    if not table.ours:
        swallowed = re.compile(rf"\n([0-9][^\n{separator}]{{2,14}})[{separator}]")
    width, overlong = len(table.headers), []
    for number, cells in table.rows:
        if swallowed and (found := swallowed.search("\0".join(cells))) and is_code(found[1]):
            message = f'A quotation mark (") here runs on over the row for {found[1]}.'
            notices.refuse(table.place(number), message, "Remove it, or close it.")
        if len(cells) > width > 0 and width - 1 in used:
            overlong.append(number)
    if overlong:
        notices.flag(
            "overlong_rows",
            table.place(),
            f"Rows with more cells than headers: {_spans(overlong)}. The extra cells are not "
            "read. If a cell holds the separator, put it in quotation marks.",
        )


def _spans(numbers: Iterable[int]) -> str:
    spans: list[list[int]] = []
    for number in sorted(numbers):
        if spans and spans[-1][-1] == number - 1:
            spans[-1][1:] = [number]
        else:
            spans.append([number])
    return some(["–".join(map(str, span)) for span in spans], 30)
