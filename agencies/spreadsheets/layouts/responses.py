"""A cell that says what a row gets: a dispatch code, one with additions, or the units outright."""

import re
from typing import NamedTuple

from agencies.matrix.document import MAX_NAME
from agencies.spreadsheets.layouts.entries import Entries, Entry
from agencies.spreadsheets.layouts.legend import add_plan, flag_footnote, read_plan_cell
from agencies.spreadsheets.problems import CellError, Place
from agencies.spreadsheets.spelling.cells import DASHES, is_exact, read_exactly, split_footnote
from agencies.spreadsheets.spelling.plans import ReadPlan, looks_like_units
from agencies.spreadsheets.spelling.resources import NO_EMS
from protocols.text import fold, tidy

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
        known = bool(unnamed) and all(map(entries.vocabulary.known, filter(None, unnamed)))
        self.spelt_out = spelt_out and (known or any(map(looks_like_units, unnamed)))
        self.read_before: dict[str, Response] = {}

    def read(self, text: str, place: Place) -> Response:
        if text not in self.read_before:
            self.read_before[text] = self.read_anew(text, place)
        return self.read_before[text]

    def read_anew(self, cell: str, place: Place) -> Response:
        entries = self.entries
        if is_exact(cell):
            return Response(read_exactly(cell, str))
        text = tidy(cell)
        if not text or text in DASHES:
            return Response()
        if name := entries.plan_name(text):
            return Response(name)
        bare, mark = split_footnote(text)
        if mark and not self.ours and (entries.plan_name(bare) or fold(bare) in self.listed):
            flag_footnote(entries, place, text)
            return self.read(bare, place)
        if added := _ADDITION.fullmatch(text):
            return Response(self.name(added[1]), read_plan_cell(added[2], place, entries))
        first, plus, rest = text.partition(" + ")
        if plus and (name := entries.plan_name(first)):
            return Response(name, read_plan_cell(rest, place, entries))
        if fold(text) == fold(NO_EMS):
            plan = Entry(place, {"name": NO_EMS})
            add_plan(plan, text, place, entries)
            entries.inline_plans.append(plan)
        elif not self.ours and (self.spelt_out or looks_like_units(text)):
            return Response("", read_plan_cell(cell, place, entries))
        return Response(self.name(text))

    def name(self, text: str) -> str:
        if len(text) > MAX_NAME:
            raise CellError(
                f"A dispatch code has at most {MAX_NAME} characters.",
                "Give the plan a short name, and put its text in a legend.",
            )
        return self.entries.plan_names.setdefault(fold(text), text)
