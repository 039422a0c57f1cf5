"""The sheets of who goes, and of contingencies. A workbook has them only if they are in use."""

import re
from collections.abc import Sequence
from typing import Any

from tablib import Dataset

from agencies.matrix import document
from agencies.matrix.document.conditions import quote
from agencies.matrix.document.plan_text import split_outside
from agencies.matrix.engine.staffing.telling import due_words
from agencies.spreadsheets.spelling import widgets
from agencies.spreadsheets.spelling.cells import (
    DASHES,
    DITTOS,
    clean,
    is_error,
    is_exact,
    spell_exactly,
)
from agencies.spreadsheets.spelling.resources import Column, PartResource
from agencies.spreadsheets.spelling.widgets import Names
from protocols.text import tidy

_FEWEST_DUE, _MOST_DUE = 3, 200
_JOINS = re.compile(r"[,;&]|\band\b", re.IGNORECASE)


def spell_type(slug: str, names: Names) -> str:
    """In square brackets, it is a slug."""
    name = names.spelling.spell_name(slug)
    name = quote(name) if _JOINS.search(name) and name[0] != '"' else name
    is_safe = clean(name) == tidy(name) == name and not (name in DITTOS | DASHES or is_error(name))
    return name if is_safe and not is_exact(name) else f"[{slug}]"


def split_types(text: str) -> tuple[list[str], bool] | None:
    """The names, and whether it serves as all at once. None if it says both."""
    either = [p for one in (",", ";", " or ") for p in split_outside(text, one)[1:]]
    both = [p for one in ("+", " & ", " and ") for p in split_outside(text, one)[1:]]
    parts = [text]
    for separator in (",", ";", " or ", "+", " & ", " and "):
        parts = [piece for part in parts for piece in split_outside(part, separator)]
    return None if either and both else ([part for part in parts if part], bool(both))


class TypesColumn(Column):
    def export(self, instance: document.Vehicle, **kwargs: Any) -> str:
        types = (spell_type(slug, kwargs["names"]) for slug in instance.apparatus)
        return (" + " if instance.at_once else ", ").join(types)


class StationResource(PartResource):
    sheet, part, noun = "Stations", "stations", "station"
    struct, identity = document.Station, ("name",)

    name = Column("name", "Station", widgets.Name())
    crews = Column(
        "crews",
        "Crews",
        widgets.Quantity(int),
        "How many units can be out together. Empty is no limit.",
    )
    agency = Column("agency", "Agency", widgets.Name(), "For mutual aid: the neighbour's name.")


class UnitResource(PartResource):
    sheet, part, noun = "Units", "units", "unit"
    struct, identity = document.Vehicle, ("call_sign",)

    call_sign = Column("call_sign", "Call sign", widgets.Name())
    station = Column("station", "Station", widgets.Name())
    apparatus = TypesColumn(
        "apparatus",
        "Apparatus",
        widgets.Spelled(),
        "Either: Engine, Truck. Both at once: Medic + Ambulance",
    )


class CardResource(PartResource):
    sheet, part, noun = "Run cards", "run_cards", "run card"
    struct, identity = document.RunCard, ("zone", "apparatus")

    zone = Column("zone", "Zone", widgets.Name())
    apparatus = Column(
        "apparatus",
        "Apparatus",
        widgets.Spelled(),
        "Empty for every type that has no row of its own.",
    )
    due = Column("due", "Due order", widgets.Lines())

    def dataset(self, parts: Sequence[Any], names: Names) -> Dataset:
        """A column for each due position. The last holds all that are left."""
        width = min(max([_FEWEST_DUE, *(len(card.due) for card in parts)]), _MOST_DUE)
        known = {one: _spell_due((one,), names) for one in {n for card in parts for n in card.due}}
        rows = []
        for card in parts:
            due = [known[name] for name in card.due[: width - 1]]
            due += [_spell_due(card.due[width - 1 :], names)]
            slug = card.apparatus
            kind = slug and (
                spell_type(slug, names)
                if names.spelling.find(slug) == slug
                else spell_exactly(slug)
            )
            rows.append(
                [
                    self.fields["zone"].export(card, names=names),
                    kind,
                    *due,
                    *[""] * (width - len(due)),
                ]
            )
        headers = ["Zone", "Apparatus", *map(due_words, range(1, width + 1))]
        return Dataset(*rows, headers=headers, title=self.sheet)


def _spell_due(due: tuple[str, ...], names: Names) -> str:
    is_plain = all(
        one == tidy(one) and one not in DASHES and not _JOINS.search(one) and "/" not in one
        for one in due
    )
    return widgets.Lines().render(due, names=names) if is_plain else spell_exactly(due)


class ContingencyResource(PartResource):
    sheet, part, noun = "Contingencies", "contingencies", "contingency"
    struct, identity = document.Contingency, ("name",)

    name = Column("name", "Contingency", widgets.Name(), 'Conditions test it with: during "Storm"')
    group = Column("group", "Group", widgets.Name(), "Declaring one of a group ends the others.")
    review_hours = Column("review_hours", "Review after (hours)", widgets.Quantity(float))
    instructions = Column("instructions", "Instructions", widgets.Lines(), "One a line.")


STATIONS, UNITS, CARDS = StationResource(), UnitResource(), CardResource()
CONTINGENCIES = ContingencyResource()
WHO_GOES = (STATIONS, UNITS, CARDS)
CARD_RESOURCES = {resource.part: resource for resource in (*WHO_GOES, CONTINGENCIES)}
