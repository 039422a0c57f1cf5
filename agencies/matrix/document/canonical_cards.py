"""Stations, units and run cards in their canonical form."""

from collections.abc import Iterator

from msgspec.structs import replace

from agencies.matrix.document.given_facts import ZONE
from agencies.matrix.document.parts import Document, FactKind, Station
from protocols.codes import Scope
from protocols.text import fold


def with_canonical_cards(document: Document) -> Document:
    """Each name has one spelling, and every unit's station is listed. Units keep their order."""
    if not (document.stations or document.units or document.run_cards):
        return document
    stations = {fold(station.name): station.name for station in document.stations}
    listed = set(stations.values())
    units = tuple(
        replace(
            unit,
            station=stations.setdefault(fold(unit.station), unit.station),
            apparatus=(kinds := tuple(dict.fromkeys(unit.apparatus))),
            at_once=unit.at_once and len(kinds) > 1,
        )
        for unit in document.units
    )
    names = {fold(unit.call_sign): unit.call_sign for unit in units} | stations
    spelt = {
        name: names.get(fold(name), name) for name in {n for c in document.run_cards for n in c.due}
    }
    zones = {
        fold(zone): zone for fact in document.facts if fact.key == ZONE for zone in fact.choices
    }
    cards = (
        replace(
            card,
            zone=zones.setdefault(fold(card.zone), card.zone),
            # Where a station stands twice, only its first place can matter.
            due=tuple(dict.fromkeys(map(spelt.__getitem__, card.due))),
        )
        for card in document.run_cards
    )
    added = (Station(name) for name in stations.values() if name not in listed)
    return replace(
        document,
        stations=tuple(sorted((*document.stations, *added), key=lambda one: _natural(one.name))),
        units=units,
        run_cards=tuple(sorted(cards, key=lambda card: (_natural(card.zone), card.apparatus))),
    )


def _natural(name: str) -> tuple[str, str]:
    return Scope(call_type=name).sort_key, name


def card_problems(document: Document) -> Iterator[str]:
    zone = next((fact for fact in document.facts if fact.key == ZONE), None)
    if document.run_cards and zone and (zone.kind is not FactKind.CHOICE or zone.per_code):
        yield "Run cards make “zone” a choice among their zones. Give the fact zone another key."
