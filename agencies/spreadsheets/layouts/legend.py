"""A legend: each dispatch code with its plan."""

from collections.abc import Iterator

from agencies.spreadsheets.layouts.beside_plans import BesidePlans, read_plan_cell, running
from agencies.spreadsheets.layouts.entries import Entries, Entry
from agencies.spreadsheets.layouts.leftovers import flag_footnote, flag_unused
from agencies.spreadsheets.layouts.parts import FieldReader
from agencies.spreadsheets.options import Role
from agencies.spreadsheets.problems import Place, shown
from agencies.spreadsheets.reading.sheet import NumberedRow
from agencies.spreadsheets.spelling.cells import DITTOS, split_footnote
from agencies.spreadsheets.spelling.plans import looks_like_units
from agencies.spreadsheets.spelling.resources import PLANS
from agencies.spreadsheets.tables.table import Table
from protocols.text import fold

_FIELDS = {
    Role.DISPATCH_CODE: "name",
    Role.DESCRIPTION: "description",
    Role.INSTRUCTIONS: "instructions",
    Role.TIMERS: "timers",
    Role.WARNINGS: "warnings",
    Role.CARE: "care",
    Role.RANK: "rank",
}


def read_legend(table: Table, entries: Entries) -> None:
    columns = {column: _FIELDS[role] for column, role in table.roles.items() if role in _FIELDS}
    reader = FieldReader(table, PLANS, columns, entries.notices)
    name_column, plan_column = table.columns(Role.DISPATCH_CODE)[0], table.column(Role.PLAN)
    plans, ours = entries.parts["dispatch_codes"], table.ours
    joined = _joined(table, entries, name_column, plan_column)
    rows, beside = (
        [row for row in joined if row[0] not in table.retired],
        BesidePlans(table, entries),
    )
    listed = {fold(cells[name_column]) for _, cells in rows}
    for number, cells in rows:
        place, name = table.place(number, name_column), cells[name_column]
        alone = not any(cells[column] for column in table.used if column != name_column)
        if alone and not ours and (name[0] in "*†‡" or len(name.split()) > 4):
            entries.notices.flag(
                "skipped_text", place, f"{shown(name)} is no plan. It is left out."
            )
            continue
        table.rows_read += 1
        fields = reader.read(number, cells, entries.names)
        if fields is None:
            continue
        if not ours:
            bare, mark = split_footnote(fields["name"])
            if mark and fold(bare) not in listed and not entries.plan_name(fields["name"]):
                flag_footnote(entries, place, name)
                fields["name"] = bare
            fields["name"] = entries.plan_name(fields["name"]) or fields["name"]
        entry = Entry(place, fields, exact=ours)
        if plan_column is not None:
            add_plan(entry, cells[plan_column], table.place(number, plan_column), entries)
        _add_beside(entry, beside, number, cells)
        plans.append(entry)
        entries.planned.setdefault(fields["name"], set())
        entries.plan_names[fold(fields["name"])] = fields["name"]


def _add_beside(entry: Entry, beside: BesidePlans, number: int, cells: list[str]) -> None:
    for more in beside.units(number, cells):
        entry.add_units(more)
    if (run := beside.run(number, cells)) and str(run):
        if run.mode and entry.fields.get("units"):
            entry.fields["units"] = running(entry.fields["units"], run)
        else:
            place = beside.table.place(number, beside.mode)
            flag_unused(beside.entries, place, str(run), "no unit of the plan can run so")


def add_plan(entry: Entry, text: str, place: Place, entries: Entries) -> None:
    entry.prose = plan = read_plan_cell(text, place, entries)
    entry.fields |= {"units": plan.units, "no_ems": plan.no_ems}


def _joined(table: Table, entries: Entries, name: int, plan: int | None) -> Iterator[NumberedRow]:
    """A row with no dispatch code of its own continues the one above."""
    held: NumberedRow | None = None
    for number, cells in table.body():
        if cells[name] and (number, name) not in table.filled:
            cells = list(cells)
            if held:
                yield held
                if plan is not None and cells[plan] in DITTOS:
                    cells[plan] = held[1][plan]
            held = number, cells
            continue
        if number in table.retired:
            continue
        more = [n for n in table.used if cells[n] and (number, n) not in table.filled]
        if more and (held is None or table.grid.ours):
            message = "This plan has no dispatch code."
            entries.notices.refuse(table.place(number, name), message, "Give it one.")
        elif more and held:
            for column in more:
                joint = " + " if column == plan and looks_like_units(cells[column]) else "\n"
                held[1][column] = joint.join(filter(None, (held[1][column], cells[column])))
            message = f"It has no dispatch code, so it continues {shown(held[1][name])}."
            entries.notices.flag("continued_row", table.place(number), message)
    if held:
        yield held
