"""The columns that add to a response: its mode, its optional units and its first responders."""

from collections.abc import Iterator

from msgspec.structs import replace

from agencies.matrix.document import MAX_COUNT, Line
from agencies.spreadsheets.layouts.entries import Entries
from agencies.spreadsheets.layouts.leftovers import flag_footnote, flag_unused, unmarked
from agencies.spreadsheets.options import Role
from agencies.spreadsheets.problems import Place, shown
from agencies.spreadsheets.spelling.cells import DASHES
from agencies.spreadsheets.spelling.marks import Mark, read_mark
from agencies.spreadsheets.spelling.modes import Run, read_mode_under
from agencies.spreadsheets.spelling.plans import ReadPlan, read_plan
from agencies.spreadsheets.tables.table import Table

FIRST_RESPONDER = "First responder"


def read_plan_cell(text: str, place: Place, entries: Entries) -> ReadPlan:
    try:
        plan = read_plan(text, entries.vocabulary, place)
    except ValueError as error:
        entries.notices.refuse_cell(place, error)
        return ReadPlan()
    for remark in plan.remarks:
        message = f"{shown(remark)} is kept as an instruction. Check the units that were counted."
        entries.notices.flag("plan_remark", place, message)
    for doubt in plan.doubts:
        message = (
            f"{shown(doubt)} is counted as a unit of its own. If it describes the "
            "one before it, write it first, as in: ALS Ambulance"
        )
        entries.notices.flag("plan_doubt", place, message)
    if plan.has_footnote:
        flag_footnote(entries, place, text)
    return plan


class BesidePlans:
    def __init__(self, table: Table, entries: Entries) -> None:
        self.table, self.entries, self.mode = table, entries, table.column(Role.MODE)
        roles = (Role.UNITS, Role.FIRST_RESPONDERS, Role.OPTIONAL_UNITS)
        self.columns = [(column, role) for role in roles for column in table.columns(role)]
        self.plans: dict[tuple[Role, str], ReadPlan] = {}
        self.runs: dict[str, Run] = {}

    def units(self, number: int, cells: list[str]) -> Iterator[ReadPlan]:
        for column, role in self.columns:
            if (plan := self.plans.get((role, cells[column]))) is None:
                flagged = self.entries.notices.flagged
                plan = self.read_units(role, cells[column], self.table.place(number, column))
                if flagged == self.entries.notices.flagged:
                    self.plans[role, cells[column]] = plan
            yield plan

    def read_units(self, role: Role, text: str, place: Place) -> ReadPlan:
        mark = read_mark(text) if role is not Role.UNITS else None
        if mark and mark.footnote:
            flag_footnote(self.entries, place, text)
        if mark and not mark.units:
            return ReadPlan()
        if mark and role is Role.FIRST_RESPONDERS and mark.units <= MAX_COUNT:
            return self.first_responders(mark, place)
        if mark:
            flag_unused(self.entries, place, text, "it names no unit")
            return ReadPlan()
        plan = read_plan_cell(text, place, self.entries)
        if plan.no_ems:
            message = "“No EMS response” is a plan, not an extra unit."
            self.entries.notices.refuse(place, message, "Give the row a dispatch code for it.")
        if role is Role.OPTIONAL_UNITS:
            units = tuple(replace(line, optional=True) for line in plan.units)
            return plan._replace(
                units=units, notes=tuple(f"Optional: {note}" for note in plan.notes)
            )
        return plan

    def first_responders(self, mark: Mark, place: Place) -> ReadPlan:
        if slug := self.entries.vocabulary.resolve(FIRST_RESPONDER, place, likely=True):
            return ReadPlan((mark.line(slug),))
        return ReadPlan(notes=(mark.in_words(FIRST_RESPONDER),))

    def run(self, number: int, cells: list[str]) -> Run | None:
        """None if the table has no column of modes."""
        if self.mode is None:
            return None
        text, place = cells[self.mode], self.table.place(number, self.mode)
        if not text or text in DASHES or text.lower() == "n/a":
            return Run()
        text = unmarked(self.entries, place, text)
        if text not in self.runs:
            if (run := read_mode_under(self.table.header(self.mode), text)) is None:
                message = (
                    f"{shown(text)} is neither hot nor cold, so no unit takes a mode from it. "
                    "Write it like: cold (Code 2)"
                )
                self.entries.notices.flag("unclear_mode", place, message)
                return Run(None, text)
            if run.is_numbered and run.word == text:
                message = f"{shown(text)} is read as {run.mode}. If it is not, write hot or cold."
                self.entries.notices.flag("numbered_mode", place, message)
            self.runs[text] = run
        return self.runs[text]


def running(units: tuple[Line, ...], run: Run, *, anew: bool = False) -> tuple[Line, ...]:
    """A unit's own mode comes first, unless they are to run `anew`."""
    return tuple(
        replace(line, mode=run.mode, mode_word=run.word) if anew or not line.mode else line
        for line in units
    )
