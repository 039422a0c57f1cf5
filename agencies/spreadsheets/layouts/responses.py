"""A cell that says what a row gets: a dispatch code, one with additions, or the units outright."""

import re
from collections import defaultdict
from typing import NamedTuple

from agencies.matrix.document import MAX_NAME
from agencies.matrix.document.plan_text import split_remarks
from agencies.spreadsheets.layouts.beside_plans import read_plan_cell
from agencies.spreadsheets.layouts.entries import Entries, Entry
from agencies.spreadsheets.layouts.leftovers import flag_footnote
from agencies.spreadsheets.layouts.legend import add_plan
from agencies.spreadsheets.offers import OfferKind
from agencies.spreadsheets.problems import CellError, Place, shown
from agencies.spreadsheets.spelling.cells import (
    DASHES,
    is_exact,
    read_exactly,
    split_footnote,
    without_raised,
)
from agencies.spreadsheets.spelling.plans import ReadPlan, lists_units, looks_like_units, unit_list
from agencies.spreadsheets.spelling.resources import NO_EMS
from protocols.text import fold, fold_loosely, tidy

_ADDITION = re.compile(r"(.+?) ?\( ?\+(?!/-) ?(.+)\)")


class Response(NamedTuple):
    dispatch_code: str = ""
    extra: ReadPlan | None = None


class ResponseReader:
    """`spelt_out` is for a column of plans, where even a lone word is a unit."""

    def __init__(self, entries: Entries, cells: set[str], ours: bool, spelt_out: bool) -> None:
        self.entries, self.ours = entries, ours
        self.listed = {fold(cell) for cell in cells}
        unnamed = [cell for cell in cells if not entries.plan_name(cell)]
        self.spelt_out = spelt_out and self.are_units(unnamed)
        self.alike: dict[str, list[str]] = defaultdict(list)
        for name in () if ours else entries.planned:
            self.alike[_bare(split_remarks(name)[0])].append(name)
        self.read_before: dict[str, Response] = {}

    def are_units(self, cells: list[str]) -> bool:
        vocabulary, texts = self.entries.vocabulary, list(filter(None, cells))
        # ALS and BLS are as often the names of plans.
        vehicles = any(len(text) > 3 for text in texts)
        is_unit = vocabulary.is_familiar if vehicles and vocabulary.grows else vocabulary.known
        return (bool(cells) and all(map(is_unit, texts))) or any(map(self.is_plan, texts))

    def is_plan(self, text: str) -> bool:
        return looks_like_units(text) or lists_units(text, self.entries.vocabulary)

    def read(self, text: str, place: Place) -> Response:
        if (response := self.read_before.get(text)) is None:
            flagged = self.entries.notices.flagged
            response = self.read_anew(text, place)
            # What is left of a cell is reported at each address that has it.
            if flagged == self.entries.notices.flagged:
                self.read_before[text] = response
        return response

    def read_anew(self, cell: str, place: Place) -> Response:
        entries = self.entries
        if is_exact(cell):
            return Response(read_exactly(cell, str))
        text = tidy(cell)
        if not text or text in DASHES:
            return Response()
        if name := entries.plan_name(text):
            return (name not in entries.planned and self.near(text, place)) or Response(name)
        if not self.ours and (bare := without_raised(cell)) != cell:
            flag_footnote(entries, place, text)
            return self.read(bare, place)
        bare, mark = split_footnote(text)
        if mark and not self.ours and (entries.plan_name(bare) or fold(bare) in self.listed):
            flag_footnote(entries, place, text)
            return self.read(bare, place)
        if added := _ADDITION.fullmatch(text):
            return Response(self.name(added[1]), read_plan_cell(added[2], place, entries))
        first, plus, rest = text.partition(" + ")
        if plus and (name := entries.plan_name(first)):
            return Response(name, read_plan_cell(rest, place, entries))
        items = unit_list(cell, entries.vocabulary, entries.planned) if not self.ours else []
        if plans := [item for item in items if entries.plan_name(item) in entries.planned]:
            if len(plans) > 1:
                return Response(self.name(text))
            extra = " + ".join(item for item in items if item != plans[0])
            return Response(self.name(plans[0]), read_plan_cell(extra, place, entries))
        if fold(text) == fold(NO_EMS):
            plan = Entry(place, {"name": NO_EMS})
            add_plan(plan, text, place, entries)
            entries.inline_plans.append(plan)
        elif near := self.near(text, place):
            return near
        elif not self.ours and (self.spelt_out or self.is_plan(cell)):
            return Response("", read_plan_cell(cell, place, entries))
        return Response(self.name(text))

    def near(self, text: str, place: Place) -> Response | None:
        """A plan's name with a remark after it, or with other punctuation, if that is accepted."""
        head, remarks = split_remarks(text)
        names = self.alike.get(_bare(head), [])
        names = [name for name in names if not name.endswith(")")] or ([] if remarks else names)
        if len(names) != 1:
            return None
        name, notes = names[0], tuple(filter(None, remarks))
        words = f"{shown(text)} has no plan. Read it as {shown(name)}"
        words += f", with the instruction {shown('; '.join(notes))}." if notes else "."
        as_before = bool(notes) and self.entries.planned[name].issuperset(notes)
        if not self.entries.offers.make(OfferKind.NAMES, fold(text), words, unasked=as_before):
            message = f"{shown(text)} has no plan, but {shown(name)} has. Is that meant?"
            self.entries.notices.flag("similar_plan", place, message)
            return None
        return Response(name, ReadPlan(notes=notes) if notes else None)

    def name(self, text: str) -> str:
        if len(text) > MAX_NAME:
            raise CellError(
                f"A dispatch code has at most {MAX_NAME} characters.",
                "Give the plan a short name, and put its text in a legend.",
            )
        return self.entries.plan_names.setdefault(fold(text), text)


def _bare(name: str) -> str:
    return fold_loosely(name).replace(" ", "")
