"""Propose what unknown columns hold, from their contents. A person has to confirm it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection

from agencies.matrix.checks.finding import some
from agencies.spreadsheets.offers import OfferKind, Offers
from agencies.spreadsheets.options import Role, TableChoice
from agencies.spreadsheets.problems import shown
from agencies.spreadsheets.spelling.everyday import kind_of
from agencies.spreadsheets.spelling.marks import read_mark
from agencies.spreadsheets.spelling.modes import read_mode
from agencies.spreadsheets.spelling.plans import looks_like_units
from agencies.spreadsheets.spelling.standing import read_standing
from agencies.spreadsheets.tables.recognizing import Recognizer
from agencies.spreadsheets.tables.table import Layout, Table
from protocols.text import fold

_ROWS = 4000
_MOST_TABLES = 30
_MOST_COLUMNS = 40
_RESPONSES = {Role.DISPATCH_CODE, Role.PLAN, Role.APPARATUS, Role.LEVEL_RESPONSE, Role.UNITS}
_NAMING = {Role.CODE, Role.PROTOCOL, Role.LEVEL}


class _Draft:
    """A table's first rows by column, and the roles proposed so far."""

    def __init__(self, table: Table) -> None:
        self.table, self.roles = table, dict[int, Role]()
        self.rivals: dict[int, list[int]] = {}
        rows = [cells for _, cells in table.rows[:_ROWS] if len(cells) - cells.count("") > 1]
        filled = [column for column, cells in table.samples.items() if cells][:_MOST_COLUMNS]
        self.columns = {n: [row[n] if n < len(row) else "" for row in rows] for n in filled}

    @property
    def held(self) -> set[Role]:
        return {*self.table.roles.values(), *self.roles.values()}

    @property
    def free(self) -> list[int]:
        return [n for n in self.columns if n not in self.table.claimed and n not in self.roles]

    def codes(self) -> list[str]:
        roles = self.table.roles | self.roles
        return next((cells for n, cells in self.columns.items() if roles.get(n) is Role.CODE), [])

    def give(self, role: Role, test: Callable[[list[str]], object]) -> bool:
        """To the first free column that passes."""
        passing = [n for n in self.free if role not in self.held and test(self.columns[n])]
        if passing:
            self.roles[passing[0]], self.rivals[passing[0]] = role, passing[1:]
        return bool(passing)


def offer_roles(
    tables: list[Table], recognizer: Recognizer, plan_names: Collection[str], offers: Offers
) -> dict[str, Role]:
    """If the proposal is accepted, read the tables so. Gives the headers that got a role."""
    chosen = recognizer.options.tables
    drafts = [
        _Draft(table)
        for table in tables[:_MOST_TABLES]
        if table.is_tabular
        and table.layout in (None, Layout.LIST)
        and not (table.ours or table.rivals)
        and chosen.get(table.key, TableChoice()).read is not False
        and not table.grid.sheet.hidden
        and not table.claimed.issuperset(table.samples)
    ]
    understood = {table.place().file for table in tables if table.layout}
    others = [_Draft(t) for t in tables[:_MOST_TABLES] if t.layout is Layout.LIST and drafts]
    legends = [d for d in drafts if not d.table.layout and _as_legend(d, drafts, others)]
    names = {fold(name) for name in plan_names}
    for table in (table for table in tables if table.layout is Layout.LEGEND):
        names |= {fold(text) for _, text in table.cells(table.columns(Role.DISPATCH_CODE)[0])}
    for draft in (draft for draft in drafts if draft not in legends):
        _as_list(
            draft, names, guess_names=draft.table.place().file not in understood or bool(names)
        )
    proposed = [draft for draft in drafts if draft.roles]
    if not proposed or not offers.make(OfferKind.COLUMNS, "", _in_words(proposed)):
        return {}
    for draft in proposed:
        recognizer.recognize_again(draft.table, draft.roles)
    return {
        d.table.headers[n]: role
        for d in proposed
        for n, role in d.roles.items()
        if "".join(d.table.headers[n : n + 1])
    }


def _in_words(drafts: list[_Draft]) -> str:
    def one(draft: _Draft) -> str:
        table, roles = draft.table, sorted(draft.roles.items())
        uses = (f"{shown(table.header(n))} as {role.label.lower()}" for n, role in roles)
        words = f"In {table.place()}, read {', '.join(uses)}."
        for column, role in roles:
            others = [
                shown(table.header(n)) for n in draft.rivals.get(column, ()) if n in draft.free
            ]
            if others and role is not Role.DESCRIPTION:
                words += f" {some(others, 3)} could be the {role.label.lower()} too."
        return words

    return " ".join(map(one, drafts))


def _as_legend(draft: _Draft, drafts: list[_Draft], lists: list[_Draft]) -> bool:
    """Its first column has each name once, and they are what another table's rows repeat."""
    if len(draft.columns) < 2 or draft.held & {Role.PROTOCOL, Role.LEVEL}:
        return False
    first, cells = next(iter(draft.columns.items()))
    names = [fold(cell) for cell in cells if cell]
    if first not in draft.free and draft.table.roles.get(first) is not Role.DISPATCH_CODE:
        return False
    for other in (*drafts, *lists) if len(set(names)) == len(names) else ():
        responses = other.table.columns(Role.DISPATCH_CODE)
        for column in responses or other.free if other.table is not draft.table else ():
            if other.held & _NAMING and _share(other.columns.get(column, []), _among(names)) > 0.5:
                if not responses:
                    other.roles[column] = Role.DISPATCH_CODE
                if first in draft.free:
                    draft.roles[first] = Role.DISPATCH_CODE
                if not draft.give(Role.PLAN, lambda cells: _share(cells, _is_plan) > 0.3):
                    draft.give(Role.PLAN, lambda cells: _share(cells, _is_prose) > 0.5)
                return True
    return False


def _as_list(draft: _Draft, plan_names: set[str], guess_names: bool) -> None:
    unread = not draft.table.layout
    draft.give(
        Role.MODE, lambda cells: _share(cells, lambda c: read_mode(c, named_only=True)) > 0.9
    )
    draft.give(Role.ACTIVE, _says_standing)
    if not draft.held & _RESPONSES:
        _ = (
            draft.give(Role.DISPATCH_CODE, lambda cells: _share(cells, _among(plan_names)) > 0.5)
            or draft.give(Role.PLAN, lambda cells: _share(cells, _is_plan) > 0.5)
            or (
                draft.codes()
                and draft.give(Role.DISPATCH_CODE, lambda cells: _repeats(cells, draft.codes()))
            )
        )
    if unread and guess_names and draft.held & _RESPONSES and not draft.held & _NAMING:
        draft.give(
            Role.CODE, lambda cells: _variety(cells) > 0.5 and _share(cells, str.isdecimal) < 0.5
        )
    draft.give(Role.WHEN, lambda cells: _tells_apart(cells, draft.codes()))
    if unread:
        draft.give(
            Role.DESCRIPTION, lambda cells: _variety(cells) > 0.1 and _share(cells, _is_prose) > 0.5
        )
        if not (draft.held & _RESPONSES and draft.held & _NAMING):
            draft.roles.clear()


def _among(names: Collection[str]) -> Callable[[str], bool]:
    known = set(names)
    return lambda cell: fold(cell) in known


def _share(cells: list[str], test: Callable[[str], object]) -> float:
    counts = Counter(filter(None, cells))
    return sum(count for cell, count in counts.items() if test(cell)) / max(counts.total(), 1)


def _variety(cells: list[str]) -> float:
    return len(set(cells) - {""}) / max(len(cells), 1)


def _is_plan(cell: str) -> bool:
    return looks_like_units(cell) or (len(cell) > 3 and bool(kind_of(cell.partition(",")[0])))


def _is_prose(cell: str) -> bool:
    return len(cell) > 10 and any(map(str.islower, cell))


def _says_standing(cells: list[str]) -> bool:
    """In words. A column of yes and no could be about anything."""
    return _share(cells, lambda c: not read_mark(c) and read_standing(c) is not None) > 0.9 and any(
        read_standing(cell) is False for cell in set(cells)
    )


def _repeats(cells: list[str], codes: list[str]) -> bool:
    """Short names in nearly every row, and not the title of the code's protocol."""
    names = _share(cells, lambda c: len(c) <= 20 and not read_mark(c) and not c[0].isdigit())
    by_protocol: dict[str, set[str]] = defaultdict(set)
    for code, cell in zip(codes, cells, strict=True):
        by_protocol[code[:2]].add(cell)
    is_title = all(len(one) == 1 for one in by_protocol.values()) and _share(cells, _is_prose) > 0.5
    few = len(cells) < 8 or 1 < len(set(cells)) <= len(cells) / 2
    return names > 0.8 and few and cells.count("") * 5 <= len(cells) and not is_title


def _tells_apart(cells: list[str], codes: list[str]) -> bool:
    """It differs between the rows of a code, and is empty where a code has one row."""
    by_code: dict[str, list[str]] = defaultdict(list)
    for code, cell in zip(codes, cells, strict=False):
        by_code[code].append(cell)
    several = [len(set(one)) > 1 for code, one in by_code.items() if code and len(one) > 1]
    single = [bool(one[0]) for one in by_code.values() if len(one) == 1]
    return (
        sum(several) * 5 > len(several) * 4
        and sum(single) * 5 <= len(single)
        and _share(cells, str.isdecimal) < 0.5
    )
