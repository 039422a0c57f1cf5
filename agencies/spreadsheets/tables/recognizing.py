"""Work out a table's layout, and the role of each column, from its headers and its first rows."""

import re
from collections import defaultdict

from agencies.matrix.document.plan_text import PlanSpelling
from agencies.spreadsheets.options import Options, Role, TableChoice
from agencies.spreadsheets.problems import column_letters, shown
from agencies.spreadsheets.spelling.codes import is_code, read_protocol
from agencies.spreadsheets.spelling.everyday import kind_of
from agencies.spreadsheets.spelling.levels import read_levels
from agencies.spreadsheets.spelling.marks import BOOLEANS, read_mark
from agencies.spreadsheets.spelling.modes import read_mode, read_mode_under
from agencies.spreadsheets.spelling.plans import looks_like_units
from agencies.spreadsheets.spelling.resources import PLAIN_SHEETS, PLANS, ROWS
from agencies.spreadsheets.spelling.standing import read_standing
from agencies.spreadsheets.tables.card_sheets import as_card_sheet
from agencies.spreadsheets.tables.headers import LOOSE, header_key, level_of, role_of
from agencies.spreadsheets.tables.layout import (
    CHANGE_THE_ANSWER,
    CODE_PARTS,
    RESPONSES,
    drop_unused,
    layout_of,
    mostly,
    what_is_missing,
)
from agencies.spreadsheets.tables.table import Layout, Table
from protocols.codes import parse_level

# The ranks of what a person said, which come before those of any header's name.
_ON_SCREEN, _NAMED, _REMEMBERED = -3, -2, -1
_MANY = (Role.APPARATUS, Role.LEVEL_RESPONSE, Role.IGNORE, Role.UNITS, Role.OPTIONAL_UNITS)
# Without these a table can still be read, so two columns for one of them are left out and flagged.
_SPARE = (Role.MODE, Role.CARE, Role.RANK, Role.FIRST_RESPONDERS)
_VAGUE = ("status", "current", "valid", "used")
_FRAGMENT = re.compile(r"[a-eoΩ]?[ -]?[0-9]{1,2}[a-z]?", re.IGNORECASE)


class Recognizer:
    def __init__(self, options: Options, spelling: PlanSpelling) -> None:
        self.options, self.spelling = options, spelling
        self.told = {header_key(h): (role, _REMEMBERED) for h, role in options.remembered.items()}
        self.told |= {header_key(h): (role, _NAMED) for h, role in options.columns.items()}
        self.proposed: dict[str, dict[int, Role]] = {}

    def recognize_again(self, table: Table, roles: dict[int, Role]) -> None:
        self.proposed[table.key] = roles
        table.roles, table.doubt = {}, ""
        self.recognize(table, by_content=True)

    def recognize(self, table: Table, *, by_content: bool = False) -> Table:
        """Only `by_content` takes a table whose headers say nothing."""
        chosen = self.options.tables.get(table.key, TableChoice()).roles if by_content else {}
        chosen = self.proposed.get(table.key, {}) | chosen
        if not chosen and (as_card_sheet(table) or _as_plain_sheet(table)):
            return table
        # In our own workbook the headers are known, and a dispatch code may well be named 9E1.
        by_header = table.ours and not chosen and _has_our_headers(table)
        claims = {}
        for column in table.samples:
            header = "".join(table.headers[column : column + 1])
            claim = self.told.get(header_key(header)) if header else None
            if column in chosen:
                claim = chosen[column], _ON_SCREEN
            if claim := claim or _claim_of(header, [] if by_header else table.samples[column]):
                claims[column] = claim
        _settle(table, claims)
        free = [n for n in table.samples if n not in table.roles and n not in table.rivals]
        if not by_header:
            self.read_content(table, claims, free, by_content)
        told = {column for column, (_, rank) in claims.items() if rank < 0}
        named = {n: role for n, (role, _) in claims.items()} | table.roles
        table.claimed = told | {n for n, role in named.items() if role is not Role.IGNORE}
        table.layout = None if table.rivals else layout_of(table)
        if table.layout:
            drop_unused(table, told)
            wanted = (
                n
                for n, role in named.items()
                if role in CHANGE_THE_ANSWER or (n in told and role is not Role.IGNORE)
            )
            table.unusable = {column for column in wanted if column not in table.roles}
        else:
            table.doubt = table.doubt or what_is_missing(table)
        return table

    def read_content(
        self, table: Table, claims: dict[int, tuple[Role, int]], free: list[int], by_content: bool
    ) -> None:
        roles, samples = table.roles, table.samples
        told = {column for column, (_, rank) in claims.items() if rank < 0}
        _correct_code_roles(table, told)
        _correct_response(table, told)
        if not {Role.CODE, Role.LEVEL, Role.NUMBER}.intersection(roles.values()):
            for column in (n for n in samples if n in free or roles.get(n) is Role.IGNORE):
                if column not in told and mostly(samples[column], _is_code_or_level):
                    roles[column] = Role.CODE
                    break
        free = [column for column in free if column not in roles]
        levels = [n for n in samples if n not in told and level_of(table.header(n))]
        named = [n for n in samples if n not in levels and samples[n]]
        has_codes = any(mostly(samples[column], is_code) for column in table.columns(Role.CODE))
        letters = {letter for n in levels for letter in read_levels(table.header(n)).letters}
        spelt = len(levels) > 1 or any(table.header(n)[:4].isalpha() for n in levels)
        if named and not has_codes and len(letters) > 1 and spelt:
            label = table.column(Role.PROTOCOL), table.column(Role.CODE), named[0]
            roles[next(n for n in label if n is not None)] = Role.PROTOCOL
            roles.update(dict.fromkeys(levels, Role.LEVEL_RESPONSE))
            return
        responses = [n for n, role in roles.items() if role in RESPONSES]
        loose = [n for n in responses if claims[n][1] >= LOOSE]
        if table.header_row and len(loose) == len(responses):
            counted = [n for n in table.columns(Role.FIRST_RESPONDERS) if n not in told]
            self.find_grid(table, sorted([*free, *loose, *counted]))
        filled = [column for column in samples if samples[column]]
        if by_content and not table.header_row and len(filled) == 2 and Role.CODE in roles.values():
            roles.update(dict.fromkeys(set(filled) - set(roles), Role.DISPATCH_CODE))

    def find_grid(self, table: Table, free: list[int]) -> None:
        roles, samples = table.roles, table.samples
        has_label = {Role.CODE, *CODE_PARTS}.intersection(roles.values())
        counts = [column for column in free if self.holds_counts(table, column)]
        others = [column for column in free if column not in counts and samples[column]]
        label = table.column(Role.TITLE)
        if not has_label and label is None and others:
            label = others.pop(0)
        marked = [column for column in counts if samples[column]]
        known = any(self.spelling.find(table.header(column)) for column in marked)
        by_hand = Role.APPARATUS in roles.values()
        if by_hand or ((known or len(marked) > 1) and len(marked) >= len(others)):
            roles.update(dict.fromkeys(counts, Role.APPARATUS))
            if not has_label and label is not None:
                roles[label] = Role.CODE

    def holds_counts(self, table: Table, column: int) -> bool:
        header, cells = "".join(table.headers[column : column + 1]), table.samples[column]
        if not header or read_mark(header):
            return False
        if self.spelling.find(header):
            return True

        def is_count(cell: str) -> bool:
            mark = read_mark(cell)
            if mark and mark.run.mode:
                return bool(kind_of(header))
            return bool(mark and mark.units < 10 and cell.lower() not in BOOLEANS)

        return bool(cells) and mostly(cells, is_count)


def _claim_of(header: str, cells: list[str]) -> tuple[Role, int] | None:
    """Some agencies call the determinant the dispatch code."""
    claim = role_of(header)
    if claim and cells and not _could_hold(claim, header, cells):
        return None
    if (
        claim
        and claim[0] is Role.DISPATCH_CODE
        and "code" in header.lower()
        and mostly(cells, is_code)
    ):
        return Role.CODE, LOOSE * 2
    return claim


def _could_hold(claim: tuple[Role, int], header: str, cells: list[str]) -> bool:
    """Status and Mode head columns of many kinds."""
    role, rank = claim
    if role is Role.MODE:
        modes = [bool(read_mode_under(header, cell)) for cell in cells]
        return any(modes) if rank < LOOSE else sum(modes) * 2 > len(modes)
    if role is Role.ACTIVE and (rank >= LOOSE or header_key(header) in _VAGUE):
        return mostly(cells, lambda cell: read_standing(cell) is not None)
    return True


def _is_code_or_level(cell: str) -> bool:
    return is_code(cell) or (1 < len(cell) < 10 and bool(parse_level(cell)))


def _has_our_headers(table: Table) -> bool:
    given = {header_key(header) for header in table.headers if header}
    return any(given <= set(map(header_key, one.get_export_headers())) for one in (ROWS, PLANS))


def _as_plain_sheet(table: Table) -> bool:
    keys = {header_key(header): n for n, header in reversed(list(enumerate(table.headers)))}
    for resource in PLAIN_SHEETS:
        names = {header_key(f.column_name): f.attribute for f in resource.get_export_fields()}
        found = {keys[key]: attribute for key, attribute in names.items() if key in keys}
        if next(iter(names)) in keys and len(found) > 1 and "code" not in keys:
            table.layout, table.resource, table.fields = Layout.PARTS, resource, found
            return True
    return False


def _settle(table: Table, claims: dict[int, tuple[Role, int]]) -> None:
    """Give each role to its best column. Two that are as good and differ are for a person."""
    wanted: dict[Role, list[tuple[tuple[int, bool, int], int]]] = defaultdict(list)
    for column, (role, rank) in claims.items():
        no_codes = role is Role.CODE and not mostly(table.samples[column], is_code)
        wanted[role].append(((min(rank, 0), no_codes, rank), column))
    for role, columns in wanted.items():
        (best, first), *rest = sorted(columns)
        table.roles[first] = role
        for standing, column in rest:
            spelt_out = mostly(table.samples[column], looks_like_units)
            if role in _MANY:
                table.roles[column] = role
            elif (
                role is Role.DISPATCH_CODE
                and spelt_out
                and Role.PLAN not in wanted
                and standing > best
            ):
                table.roles[column] = Role.PLAN
            elif (
                role is Role.PLAN
                and standing == best
                and (best[0] < 0 or table.header(column)[-1].isdigit())
            ):
                table.roles[column] = Role.UNITS
            elif role in _SPARE and standing == best:
                table.roles.pop(first, None)
            elif standing == best and table.samples[column] not in ([], table.samples[first]):
                table.rivals = [first, column]
                names = (f"{column_letters(n)} ({shown(table.header(n))})" for n in table.rivals)
                table.doubt = f"Columns {' and '.join(names)} could both be: {role.label.lower()}."


def _correct_code_roles(table: Table, told: set[int]) -> None:
    """Headers such as Protocol and Determinant mean a whole code to some, and a part to others."""
    roles, samples = table.roles, table.samples
    code, protocol = table.column(Role.CODE), table.column(Role.PROTOCOL)
    if protocol is None:
        return
    if code is None and protocol not in told:
        alone = not {Role.LEVEL, Role.NUMBER}.intersection(roles.values())
        unnumbered = mostly(samples[protocol], lambda cell: read_protocol(cell)[0] is None)
        if mostly(samples[protocol], is_code) or (alone and unnumbered):
            roles[protocol] = Role.CODE
    elif code is not None and code not in told:
        if Role.LEVEL not in roles.values() and mostly(samples[code], parse_level):
            roles[code] = Role.LEVEL
        elif Role.NUMBER not in roles.values() and mostly(samples[code], _FRAGMENT.fullmatch):
            roles[code] = Role.NUMBER


def _correct_response(table: Table, told: set[int]) -> None:
    """Beside the units, Response type may well say hot or cold."""
    column, held = table.column(Role.DISPATCH_CODE), table.roles.values()
    if column is None or column in told or Role.PLAN not in held or Role.MODE in held:
        return
    is_kind = header_key(table.header(column)).endswith(("type", "level"))
    if is_kind and table.samples[column] and all(map(read_mode, table.samples[column])):
        table.roles[column] = Role.MODE
