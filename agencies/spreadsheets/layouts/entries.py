"""What the files say about each part of a matrix, and what their readers share."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from typing import Any

from agencies.spreadsheets.notices import Notices
from agencies.spreadsheets.offers import Offers
from agencies.spreadsheets.options import MAX_ROWS, Options
from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.loading import MAX_CHARACTERS
from agencies.spreadsheets.reading.sheet import too_large
from agencies.spreadsheets.spelling.conditions import Conditions
from agencies.spreadsheets.spelling.modes import Run
from agencies.spreadsheets.spelling.plans import ReadPlan
from agencies.spreadsheets.spelling.vocabulary import Vocabulary
from agencies.spreadsheets.spelling.widgets import Names
from protocols.text import fold


@dataclass(slots=True)
class Entry:
    """One row, plan, rule or other part. `fields` holds only what its table has columns for.

    `exact` comes from our own export. `prose` is a plan cell with more in it than units.
    `counted` is the apparatus that a grid has columns for, and `doubts` its cells above 2.
    `run` is the row's mode, if its table has a column for that.
    """

    place: Place
    fields: dict[str, Any]
    exact: bool = False
    repeat: bool = False
    ranged: bool = False
    prose: ReadPlan | None = None
    counted: frozenset[str] | None = None
    doubts: tuple[tuple[str | None, str, int], ...] = ()
    run: Run | None = None

    def about(self, code: str) -> "Entry":
        """This row's entry for one of its codes."""
        entry = replace(self, fields=dict(self.fields)) if self.ranged else self
        entry.fields["code"] = code
        return entry

    def add_units(self, plan: ReadPlan) -> None:
        self.fields["units"] = self.fields.get("units", ()) + plan.units
        if plan.notes or plan.parts:
            notes, parts = (self.prose.notes, self.prose.parts) if self.prose else ((), ())
            self.prose = ReadPlan(notes=notes + plan.notes, parts=parts + plan.parts)


@dataclass
class Entries:
    """A part is in `parts` if the files hold it, even with no entry."""

    notices: Notices
    vocabulary: Vocabulary
    conditions: Conditions
    parts: dict[str, list[Entry]] = field(default_factory=lambda: defaultdict(list))
    plan_names: dict[str, str] = field(default_factory=dict)
    inline_plans: list[Entry] = field(default_factory=list)
    protocol_titles: dict[int, str] = field(default_factory=dict)
    known_protocols: dict[str, int] = field(default_factory=dict)
    characters: int = 0
    offers: Offers = field(default_factory=lambda: Offers(Options()))
    call_titles: dict[str, str] = field(default_factory=dict)
    call_headings: dict[str, str] = field(default_factory=dict)
    # The care and rank that a list's rows give to their dispatch codes.
    rankings: dict[str, dict[str, Any]] = field(default_factory=dict)
    # The dispatch codes that have a plan, and the instructions that the matrix's rows add to each.
    planned: dict[str, set[str]] = field(default_factory=dict)

    @property
    def names(self) -> Names:
        return Names(self.vocabulary.spelling, self.conditions.facts)

    def plan_name(self, text: str) -> str | None:
        return self.plan_names.get(fold(text))

    def add_row(self, entry: Entry, characters: int) -> None:
        """Ranges and merged cells multiply what a file holds, so the limits apply here too."""
        rows = self.parts["rows"]
        rows.append(entry)
        self.characters += characters
        if len(rows) > MAX_ROWS:
            raise too_large(entry.place._replace(row=None, column=None), f"{MAX_ROWS:,} rows")
        if self.characters > MAX_CHARACTERS:
            raise too_large(entry.place, f"{MAX_CHARACTERS:,} characters in one import")
