"""Find the rows that are marked inactive or retired, and list them."""

from collections.abc import Iterator

from agencies.spreadsheets.notices import Notices
from agencies.spreadsheets.options import Options, Role
from agencies.spreadsheets.problems import shown
from agencies.spreadsheets.spelling.card_resources import WHO_GOES
from agencies.spreadsheets.spelling.cells import DASHES, DITTOS
from agencies.spreadsheets.spelling.standing import (
    asks_the_opposite,
    ends_in_retired,
    is_marked_retired,
    mentions_retired,
    read_standing,
)
from agencies.spreadsheets.tables.table import Layout, Table

_MAYBE = "may mean that rows are out of use. They are imported: delete any that are."
_NAMING = (Role.CODE, Role.PROTOCOL, Role.LEVEL, Role.NUMBER)
_NAME_OF: dict[Layout | None, Role] = {
    Layout.LEGEND: Role.DISPATCH_CODE,
    Layout.LEVEL_GRID: Role.PROTOCOL,
}
_RESPONDING = (Role.DISPATCH_CODE, Role.PLAN)


def retire_rows(table: Table, options: Options, notices: Notices) -> None:
    if table.resource and table.resource not in WHO_GOES:
        return
    active = table.column(Role.ACTIVE)
    rows = (cells for _, cells in (*table.above, *table.rows))
    is_mentioned = not table.ours and mentions_retired("\n".join(map("\n".join, rows)))
    marked = dict(_marked(table)) if is_mentioned else {}
    if active is not None:
        marked |= dict.fromkeys(_switched_off(table, active, notices), active)
    table.retired = set(marked)
    sheet = table.grid.sheet
    if not table.ours and mentions_retired(name := sheet.heading or sheet.place.sheet):
        notices.flag("maybe_retired", table.place(), f"Its name, {shown(name)}, {_MAYBE}")
    if is_mentioned:
        _flag_mentions(table, notices)
    naming = [n for role in _NAMING for n in table.columns(role)] or table.used[:1]
    kept = " Any row that the matrix has for it stays, since nothing is removed." * options.merge
    for number, cells in table.rows if marked else ():
        if (column := marked.get(number)) is not None:
            name = " ".join(cells[n] for n in naming if n < len(cells))
            why = f"{shown(cells[column])} under {shown(table.header(column))}"
            message = f"{shown(name)} is left out as inactive: it has {why}.{kept}"
            notices.flag("inactive_row", table.place(number, column), message)


def _switched_off(table: Table, column: int, notices: Notices) -> Iterator[int]:
    header = table.header(column)
    opposite, above = asks_the_opposite(header), ""
    said = {text: read_standing(text, opposite=opposite) for _, text in table.cells(column)}
    # Where only the exceptions are marked, an empty cell leaves no doubt.
    doubtful = not opposite and any(said.values())
    for number, cells in table.rows:
        text = "".join(cells[column : column + 1])
        text = above = above if text in DITTOS else text
        if cells == table.headers:
            continue
        if said.get(text) is False:
            yield number
        elif text in DASHES or not text:
            if doubtful and len(cells) - cells.count("") > 1:
                message = f"It has nothing under {shown(header)}, and is imported as active."
                notices.flag("unmarked_row", table.place(number, column), message)
        elif said[text] is None:
            message = f"{shown(text)} does not say whether the row is in use. It is imported."
            notices.flag("unmarked_row", table.place(number, column), message)


def _marked(table: Table) -> Iterator[tuple[int, int]]:
    """The word may stand in a column of remarks, in place of a response, or after the code."""
    for column in table.samples.keys() - table.fields.keys():
        role = table.roles.get(column, Role.IGNORE)
        is_name = role is _NAME_OF.get(table.layout, Role.CODE)
        if is_name or role in (Role.IGNORE, Role.INSTRUCTIONS, *_RESPONDING):
            test = ends_in_retired if is_name else is_marked_retired
            words = set(filter(test, {text for _, text in table.cells(column)}))
            if words := words - {table.header(column)}:
                yield from ((n, column) for n, text in table.cells(column) if text in words)


def _flag_mentions(table: Table, notices: Notices) -> None:
    """Anywhere else the word may be about the row, or about something else."""
    rows, active = (*table.above, *table.rows), table.column(Role.ACTIVE)
    for number, cells in (
        row for row in rows if row[0] not in table.retired and row[1] != table.headers
    ):
        for column in (n for n, cell in enumerate(cells) if n != active and mentions_retired(cell)):
            notices.flag(
                "maybe_retired", table.place(number, column), f"{shown(cells[column])} {_MAYBE}"
            )
