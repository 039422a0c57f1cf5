"""Lay the files' stations, units and run cards over those of the base."""

from typing import Any

from agencies.matrix.document import Document
from agencies.spreadsheets.layouts.cards import CardReader, read_units
from agencies.spreadsheets.layouts.entries import Entries, Entry
from agencies.spreadsheets.layouts.parts import read_parts
from agencies.spreadsheets.overlay.parts import overlay_parts
from agencies.spreadsheets.problems import shown
from agencies.spreadsheets.spelling.card_resources import CARDS, STATIONS, UNITS
from agencies.spreadsheets.spelling.resources import PartResource
from agencies.spreadsheets.tables.table import Table
from protocols.text import fold


def overlay_cards(
    base: Document, tables: list[Table], entries: Entries, merge: bool
) -> dict[str, tuple[Any, ...]]:
    """The document's fields, by name."""

    def laid(resource: PartResource, read: list[list[Entry]]) -> tuple[Any, ...]:
        old = getattr(base, resource.part)
        if not read and resource.part not in entries.parts:
            return old
        entries.parts[resource.part] += [entry for own in read for entry in own]
        return overlay_parts(resource, old, entries.parts[resource.part], merge, entries.notices)

    def sheets(resource: PartResource) -> list[Table]:
        return [table for table in tables if table.resource is resource]

    stations = laid(
        STATIONS, [read_parts(t, entries.names, entries.notices) for t in sheets(STATIONS)]
    )
    units = laid(UNITS, [list(read_units(table, entries)) for table in sheets(UNITS)])
    listed = {fold(station.name) for station in stations}
    for entry in entries.parts.get(UNITS.part, ()) if listed else ():
        if (name := entry.fields["station"]) and fold(name) not in listed:
            message = f"Its station, {shown(name)}, is not listed. It is added, with no crew limit."
            entries.notices.flag("new_station", entry.place, message)
    homes = {
        fold(name): name for name in (*(u.station for u in units), *(s.name for s in stations))
    }
    names = [*homes.values(), *(u.call_sign for u in units if fold(u.call_sign) not in homes)]
    cards = laid(CARDS, [list(CardReader(t, entries, names).read()) for t in sheets(CARDS)])
    return {STATIONS.part: stations, UNITS.part: units, CARDS.part: cards}
