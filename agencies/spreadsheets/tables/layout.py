"""The layout that a table's roles make, and which of those roles it has a use for."""

import re
from collections.abc import Callable

from agencies.spreadsheets.options import Role
from agencies.spreadsheets.tables.table import Layout, Table

RESPONSES = {Role.DISPATCH_CODE, Role.PLAN, Role.UNITS}
CODE_PARTS = {Role.PROTOCOL, Role.LEVEL, Role.NUMBER, Role.SUFFIX}
_ROW_DETAILS = {
    Role.WHEN, Role.DESCRIPTION, Role.TITLE, Role.ALIASES, Role.LABELS, Role.INSTRUCTIONS,
    Role.WARNINGS, Role.ACTIVE, Role.MODE,
}  # fmt: skip
_MORE_UNITS = {Role.OPTIONAL_UNITS, Role.FIRST_RESPONDERS}
_PLAN_DETAILS = {
    Role.PLAN,
    Role.DESCRIPTION,
    Role.INSTRUCTIONS,
    Role.TIMERS,
    Role.WARNINGS,
    Role.CARE,
    Role.RANK,
    Role.ACTIVE,
    Role.MODE,
    Role.UNITS,
    *_MORE_UNITS,
}
CHANGE_THE_ANSWER = {*_MORE_UNITS, Role.UNITS, Role.MODE, Role.WHEN, Role.CARE, Role.RANK}
_MAKE_A_LEGEND = {Role.PLAN, Role.CARE, Role.RANK}
_SUFFIX = re.compile(r"[A-Za-z]{1,2}|[-–—]")
_CARE = re.compile(r"none|first.response|bls|enhanced|als", re.IGNORECASE)


def mostly(cells: list[str], test: Callable[[str], object]) -> bool:
    cells = cells[:60]
    return sum(bool(test(cell)) for cell in cells) * 2 > len(cells)


def layout_of(table: Table) -> Layout | None:
    held = set(table.roles.values())
    if Role.LEVEL_RESPONSE in held:
        return Layout.LEVEL_GRID if Role.PROTOCOL in held else None
    if not held & {Role.CODE, Role.PROTOCOL, Role.LEVEL}:
        if Role.DISPATCH_CODE in held and (held & _MAKE_A_LEGEND or (table.ours and len(held) > 1)):
            return Layout.LEGEND
        if Role.TITLE not in held or not held & RESPONSES:
            return None
        table.roles[table.columns(Role.TITLE)[0]] = Role.CODE
        return Layout.LIST
    if Role.APPARATUS in held:
        return Layout.APPARATUS_GRID
    # Without a response it can still give wording, but other filled columns might hold one.
    unclaimed = any(cells and n not in table.roles for n, cells in table.samples.items())
    details = held & _ROW_DETAILS - {Role.ACTIVE, Role.MODE}
    if not held & RESPONSES and (unclaimed or not details or Role.CODE not in held):
        return None
    if Role.CODE in held:
        return Layout.LIST
    return Layout.SPLIT if Role.PROTOCOL in held else Layout.BY_LEVEL


def drop_unused(table: Table, told: set[int]) -> None:
    def holds(role: Role, test: Callable[[str], object]) -> set[Role]:
        columns = table.columns(role)
        return {role for n in columns if n in told or mostly(table.samples[n], test)}

    usable = {Role.CODE, Role.PROTOCOL, *_ROW_DETAILS} | holds(Role.SUFFIX, _SUFFIX.fullmatch)
    listed = RESPONSES | _MORE_UNITS
    if Role.DISPATCH_CODE in table.roles.values():
        listed |= holds(Role.CARE, _CARE.fullmatch) | holds(Role.RANK, str.isdecimal)
    if Role.CODE not in table.roles.values():
        usable |= CODE_PARTS if Role.PROTOCOL in table.roles.values() else {Role.LEVEL}
    usable = {
        Layout.LEGEND: {Role.DISPATCH_CODE, *_PLAN_DETAILS},
        Layout.LEVEL_GRID: {
            Role.PROTOCOL,
            Role.TITLE,
            Role.LEVEL_RESPONSE,
            Role.ACTIVE,
            Role.MODE,
            *_MORE_UNITS,
        },
        Layout.APPARATUS_GRID: usable | {Role.APPARATUS},
    }.get(table.layout or Layout.LIST, usable | listed)
    table.roles = {column: role for column, role in table.roles.items() if role in usable}


def what_is_missing(table: Table) -> str:
    if {Role.CODE, Role.PROTOCOL, Role.LEVEL}.intersection(table.roles.values()):
        return "No column is known to hold the response."
    if Role.DISPATCH_CODE in table.roles.values():
        return "No column is known to hold the codes, or the plans."
    return "No column is known to hold the codes."
