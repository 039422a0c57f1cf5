"""Find the tables on a sheet: below titles, one under another, or side by side."""

import itertools
from collections.abc import Collection, Iterator

from agencies.spreadsheets.options import Role, TableChoice
from agencies.spreadsheets.reading.loading import Grid
from agencies.spreadsheets.reading.sheet import NumberedRow
from agencies.spreadsheets.spelling.codes import is_code
from agencies.spreadsheets.spelling.marks import read_mark
from agencies.spreadsheets.spelling.plans import looks_like_units
from agencies.spreadsheets.tables.headers import header_key, is_common_header, role_of
from agencies.spreadsheets.tables.recognizing import Recognizer
from agencies.spreadsheets.tables.table import Layout, Table
from protocols.text import fold

_HEADER_SEARCH = 50
_MOST_TABLES = 50
_MOST_TRIALS = 200


def find_tables(grid: Grid, recognizer: Recognizer) -> list[Table]:
    """At least one, which has no layout if the sheet is not understood."""
    tables: list[Table] = []
    rows = grid.rows
    while not tables or rows:
        key = f"{grid.key}-{len(tables)}"
        start = _header_place(grid, key, rows, recognizer)
        end = _next_header(grid, rows, start, recognizer) if len(tables) < _MOST_TABLES else None
        whole = _table(grid, key, rows[:end], start)
        tables += _side_by_side(whole, recognizer) or [whole]
        rows = rows[end:] if end else []
    for table in tables:
        recognizer.recognize(table, by_content=True)
    return tables


def _table(grid: Grid, key: str, rows: list[NumberedRow], start: int | None) -> Table:
    if start is None:
        return Table(key, grid, 0, [], rows)
    return Table(key, grid, *rows[start], rows[start + 1 :], rows[:start])


def _filled(cells: list[str]) -> int:
    return len(cells) - cells.count("")


def _header_place(grid: Grid, key: str, rows: list[NumberedRow], seer: Recognizer) -> int | None:
    chosen = seer.options.tables.get(key, TableChoice()).header_row
    if chosen is not None:
        return next((place for place, row in enumerate(rows) if chosen and row[0] >= chosen), None)
    candidates = []
    for place, (_, cells) in enumerate(rows[:_HEADER_SEARCH]):
        if _filled(cells) > 1:
            if any(map(is_code, cells)):
                break
            candidates.append(place)
    trials = [seer.recognize(_table(grid, key, rows[: n + 200], n)) for n in candidates]
    for place, trial in zip(candidates, trials, strict=True):
        if trial.rivals or (trial.layout and not _is_above_a_grid(trial)):
            return place
    # For a person to map: the row that names the most roles or else the first of the widest.
    scores = [(len(trial.roles), _filled(trial.headers[:20])) for trial in trials]
    return candidates[scores.index(max(scores))] if candidates else None


def _is_above_a_grid(table: Table) -> bool:
    """Whether the row below is still headers, as under a row that groups the columns."""
    columns = table.columns(Role.APPARATUS)
    below = next((cells for _, cells in table.rows if _filled(cells) > 1), [])
    words = [n for n in columns if n < len(below) and below[n] and not read_mark(below[n])]
    return len(words) * 2 > len(columns)


def _next_header(
    grid: Grid, rows: list[NumberedRow], start: int | None, seer: Recognizer
) -> int | None:
    headers = [] if start is None else [header_key(cell) for cell in rows[start][1]]
    tried: set[tuple[str, ...]] = set()
    first = 1 if start is None else start + 1
    for place, (_, cells) in enumerate(itertools.islice(rows, first, None), first):
        lead = cells[0] or next(filter(None, cells))
        named = is_common_header(lead) or (seer.told and header_key(lead) in seer.told)
        if not named or tuple(cells) in tried:
            continue
        tried.add(tuple(cells))
        if len(tried) > _MOST_TRIALS:
            break
        sure = [cell for cell in cells if role_of(cell) or header_key(cell) in seer.told]
        if len(sure) > 1 and [header_key(cell) for cell in cells] != headers:
            trial = seer.recognize(_table(grid, "", rows[place : place + 200], 0))
            if trial.layout and not grid.ours:
                return place
    return None


def _side_by_side(table: Table, seer: Recognizer) -> list[Table]:
    """Tables with an empty column between them, or the same headers again."""
    blocks = list(_blocks(table))

    def part(block: list[int], rows: list[NumberedRow]) -> Table:
        def cut(cells: list[str]) -> list[str]:
            return [""] * block[0] + cells[block[0] : block[-1] + 1]

        own = [(number, kept) for number, cells in rows if any(kept := cut(cells))]
        key = f"{table.key}-{block[0]}"
        return Table(key, table.grid, table.header_row, cut(table.headers), own, table.above)

    if len(blocks) < 2 or table.grid.ours:
        return []
    understood = sum(bool(seer.recognize(part(b, table.rows[:200])).layout) for b in blocks)
    return [part(block, table.rows) for block in blocks] if understood > 1 else []


def _blocks(table: Table) -> Iterator[list[int]]:
    block: list[int] = []
    for column in table.samples:
        if block and (column > block[-1] + 1 or table.header(column) == table.header(block[0])):
            yield block
            block = []
        block.append(column)
    if block:
        yield block


def find_legends(tables: list[Table], plan_names: Collection[str]) -> None:
    """A legend may be headed Code and Response too. Its codes are the others' responses."""
    lists = [table for table in tables if table.layout and table.layout is not Layout.PARTS]
    responses = (Role.DISPATCH_CODE, Role.PLAN, Role.LEVEL_RESPONSE)
    for table in lists:
        code = table.column(Role.CODE)
        plans = table.columns(Role.PLAN) + table.columns(Role.DISPATCH_CODE)
        if table.layout is not Layout.LIST or code is None or len(plans) != 1 or table.ours:
            continue
        if (
            not any(map(looks_like_units, table.samples[plans[0]]))
            and Role.PLAN not in table.roles.values()
        ):
            continue
        names = {fold(name) for name in plan_names} | {
            fold(cell)
            for other in lists
            for column, role in other.roles.items()
            if other is not table and role in responses
            for cell in other.samples[column]
        }
        codes = table.samples[code]
        if not any(map(is_code, codes)) and sum(fold(c) in names for c in codes) * 3 > len(codes):
            details = {n: role for n, role in table.roles.items() if role is Role.DESCRIPTION}
            table.layout = Layout.LEGEND
            table.roles = {code: Role.DISPATCH_CODE, plans[0]: Role.PLAN} | details
