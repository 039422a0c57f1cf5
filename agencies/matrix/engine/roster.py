"""A matrix's stations, units and run cards, compiled: who is due in a zone, in what order."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from msgspec import Struct

from agencies.matrix.document import Document, Vehicle
from agencies.matrix.document.names import Names

# A zone's due orders by apparatus type. That of "" is for every type without its own.
Card = dict[str, tuple[str, ...]]


class Candidate(Struct, frozen=True, gc=False):
    """A unit that could fill a place, as the type `role`. `position` counts from 1."""

    unit: Vehicle
    role: str
    position: int
    is_substitute: bool = False


class Roster:
    def __init__(self, document: Document) -> None:
        self.stations = {station.name: station for station in document.stations}
        self.units = {unit.call_sign: unit for unit in document.units}
        self.crews = {s.name: s.crews for s in document.stations if s.crews is not None}
        self.call_signs = Names((sign, sign) for sign in self.units)
        self.cards: dict[str, Card] = {}
        for card in document.run_cards:
            self.cards.setdefault(card.zone, {})[card.apparatus] = card.due
        # For each type, the units that an entry on a card stands for.
        self.named: dict[str, dict[str, list[Vehicle]]] = {}
        for unit in document.units:
            own = () if unit.call_sign in self.stations else (unit.call_sign,)
            for slug in unit.apparatus:
                for entry in (unit.station, *own):
                    self.named.setdefault(slug, defaultdict(list))[entry].append(unit)
        self.size = 600 * len(self.units) + sum(400 + 64 * len(c.due) for c in document.run_cards)

    def due(
        self, card: Card, slugs: Sequence[str], is_substitute: bool = False
    ) -> Iterator[Candidate]:
        """By due position, then in the order of `slugs`, then in the order of the units."""
        if len(slugs) == 1:
            slug, named = slugs[0], self.named.get(slugs[0], {})
            for position, entry in enumerate(card[slug] if slug in card else card.get("", ()), 1):
                if entry in named:
                    for unit in named[entry]:
                        yield Candidate(unit, slug, position, is_substitute)
            return
        orders = [
            (slug, card[slug] if slug in card else card.get("", ()), self.named[slug])
            for slug in slugs
            if slug in self.named
        ]
        for position in range(max([len(order) for _, order, _ in orders], default=0)):
            for slug, order, named in orders:
                if position < len(order) and order[position] in named:
                    for unit in named[order[position]]:
                        yield Candidate(unit, slug, position + 1, is_substitute)
