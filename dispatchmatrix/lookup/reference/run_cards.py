"""Run cards for reading: as a grid of zones against due order, and packed for the offline copy."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from rapidfuzz import process

from agencies.matrix.document import Station, Vehicle
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.staffing.telling import due_words
from protocols.text import fold

# A longer card goes on in further lines, so that the grid fits a sheet of paper.
COLUMNS = 8


class GridRow(NamedTuple):
    """`lines` hold the entries. One past the first line is led by its position."""

    zone: str
    apparatus: str
    lines: list[list[str]]


class Grid(NamedTuple):
    headings: list[str]
    rows: list[GridRow]
    by_apparatus: bool


class StationEntry(NamedTuple):
    station: Station
    units: list[tuple[str, str]]


def grid(matrix: Matrix, zones: Iterable[str]) -> Grid:
    cards = [(zone, matrix.roster.cards.get(zone, {"": ()})) for zone in zones]
    longest = max((len(due) for _, card in cards for due in card.values()), default=0)
    width = min(max(longest, 1), COLUMNS)
    rows = [
        GridRow(zone, _apparatus(matrix, slug, len(card)), _lines(card[slug], width))
        for zone, card in cards
        for slug in sorted(card, key=bool)
    ]
    headings = [due_words(position + 1) for position in range(width)]
    return Grid(headings, rows, any(slug for _, card in cards for slug in card))


def _apparatus(matrix: Matrix, slug: str, orders: int) -> str:
    return matrix.name_of(slug) if slug else "All others" if orders > 1 else "All"


def _lines(due: tuple[str, ...], width: int) -> list[list[str]]:
    cells = [entry if n <= width else f"{n}. {entry}" for n, entry in enumerate(due, 1)] or ["None"]
    cells += [""] * (-len(cells) % width)
    return [cells[start : start + width] for start in range(0, len(cells), width)]


def zones_like(matrix: Matrix, text: str) -> list[str]:
    """Those that hold every word of the text, or failing that the nearest."""
    words = fold(text).split()
    holding = [zone for key, zone in matrix.zones.items() if all(word in key for word in words)]
    if holding:
        return holding
    near = process.extract(text[:80], list(matrix.zones.values()), processor=str.casefold)
    return [zone for zone, _, _ in near]


def station_entries(matrix: Matrix) -> list[StationEntry]:
    entries = {name: StationEntry(one, []) for name, one in matrix.roster.stations.items()}
    for unit in matrix.roster.units.values():
        entry = entries.setdefault(unit.station, StationEntry(Station(unit.station), []))
        entry.units.append((unit.call_sign, _serves_as(matrix, unit)))
    return list(entries.values())


def _serves_as(matrix: Matrix, unit: Vehicle) -> str:
    return (" and " if unit.at_once else " or ").join(map(matrix.name_of, unit.apparatus))


def names_a_type(matrix: Matrix, call_sign: str) -> bool:
    """Given as unavailable, such a call sign would take out every unit of that type."""
    return call_sign in matrix.apparatus or len(matrix.apparatus_names.find(call_sign)) == 1


def packed_cards(matrix: Matrix) -> dict[str, Any]:
    """A card's entries are places in `entries`, since thousands of cards repeat a few names."""
    roster = matrix.roster
    places: dict[str, int] = {}
    zones = [
        (
            zone,
            [
                (slug, [places.setdefault(entry, len(places)) for entry in due])
                for slug, due in roster.cards.get(zone, {}).items()
            ],
        )
        for zone in matrix.zones.values()
    ]
    return {
        "zones": zones,
        "entries": list(places),
        "stations": [(one.name, one.crews, one.agency) for one in roster.stations.values()],
        "units": [(u.call_sign, u.station, u.apparatus, u.at_once) for u in roster.units.values()],
        "named_as_types": [sign for sign in roster.units if names_a_type(matrix, sign)],
    }
