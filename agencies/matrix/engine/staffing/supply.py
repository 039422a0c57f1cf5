"""Which zones cannot fill some lines with every unit free, worked out for many zones at once."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from agencies.matrix.document import Action, Line
from agencies.matrix.engine.call import Call
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.staffing.filling import fill

# A set of zones, with a bit for each.
Zones = int
Lines = tuple[Line, ...]


class Gap(NamedTuple):
    """The places of one required line that nobody fills, and those that a substitute does."""

    apparatus: str
    alarm: int
    short: int
    substitutes: int


# None where the search for the best way had to stop.
Gaps = tuple[Gap, ...] | None


class Demand(NamedTuple):
    """At most so many `places` can take each type, of `total` in all. Some must be `required`."""

    places: Counter[str]
    total: int
    required: frozenset[str]


def members(zones: Zones) -> Iterator[int]:
    return (place for place, bit in enumerate(reversed(f"{zones:b}")) if bit == "1")


def demand_of(lines: Sequence[Line]) -> Demand:
    places: Counter[str] = Counter()
    for line in lines:
        places.update(dict.fromkeys(line.slugs, line.count))
    required = (s for n in lines if not n.optional for s in (n.apparatus, *n.alternatives))
    return Demand(places, sum(line.count for line in lines), frozenset(required))


def greatest_demand(matrix: Matrix, case: Case) -> Demand:
    """No answers to its questions can make a case ask for more."""
    own = demand_of(())
    rows = [
        (*(plan.units if (plan := matrix.plans.get(row.dispatch_code)) else ()), *row.units)
        for layer in case.layers
        for row in layer
    ]
    for one in map(demand_of, [*rows, *(plan.units for plan in matrix.plans_of(case))]):
        own = Demand(
            own.places | one.places, max(own.total, one.total), own.required | one.required
        )
    added, ensured = Counter[str](), Counter[str]()
    for effect in (effect for index in case.rules for effect in matrix.rules[index].effects):
        if effect.action is Action.ADD:
            added[effect.apparatus] += effect.count
        elif effect.action is Action.ENSURE:
            ensured[effect.apparatus] = max(ensured[effect.apparatus], effect.count)
    more = added + ensured
    return Demand(own.places + more, own.total + more.total(), own.required.union(more))


class Supply:
    """What the cards of some zones can send. A zone's bit is its place in `zones`."""

    def __init__(self, matrix: Matrix, zones: Iterable[str]) -> None:
        self.matrix, self.roster = matrix, matrix.roster
        self.cards = [self.roster.cards.get(zone, {}) for zone in zones]
        housed = Counter(unit.station for unit in self.roster.units.values())
        self._tight = {name: n for name, n in self.roster.crews.items() if n < housed[name]}
        self._stocks, self._fewer = cache(self._find_stocks), cache(self._find_fewer)
        self._gaps: dict[Lines, dict[Gaps, Zones]] = {}

    def at_risk(self, demand: Demand, slug: str) -> Zones:
        """Any other zone has one free for each of its places, whatever the rest have taken."""
        return self._fewer(slug, 0, demand.total) & self._fewer(slug, 1, demand.places[slug])

    def gaps(self, lines: Lines, zones: Zones, check_time: Callable[[], None]) -> dict[Gaps, Zones]:
        if lines not in self._gaps:
            demand, safe = demand_of(lines), (1 << len(self.cards)) - 1
            for slug in demand.required:
                safe &= ~self.at_risk(demand, slug)
            self._gaps[lines] = defaultdict(int, {(): safe})
        known = self._gaps[lines]
        if untried := zones & ~sum(known.values()):
            units = [Call(self.matrix, {}).unit(line, ()) for line in lines]
            slugs = dict.fromkeys(slug for line in lines for slug in line.slugs)
            tried: dict[object, Gaps] = {}
            for place in members(untried):
                card = self.cards[place]
                if (key := tuple(card.get(slug, card.get("")) for slug in slugs)) not in tried:
                    check_time()
                    filled = fill(self.roster, card, units)
                    found = (
                        Gap(
                            n.apparatus,
                            n.alarm,
                            n.count - len(own),
                            sum(c.is_substitute for c in own),
                        )
                        for n, own in zip(lines, filled.lines, strict=True)
                        if not n.optional
                    )
                    gaps = tuple(gap for gap in found if gap.short or gap.substitutes)
                    tried[key] = gaps if filled.is_proved else None
                known[tried[key]] |= 1 << place
        return {gaps: own & zones for gaps, own in known.items() if own & zones}

    def _find_fewer(self, slug: str, which: int, count: int) -> Zones:
        bits = ("01"[stock[which] < count] for stock in reversed(self._stocks(slug)))
        return int("".join(bits) or "0", 2)

    def _find_stocks(self, slug: str) -> list[tuple[int, int]]:
        """For each zone, how many can go together, and how many no other type can hold back."""
        named = self.roster.named.get(slug, {})

        def stock(entries: Iterable[str]) -> tuple[int, int]:
            units = {unit for entry in entries for unit in named.get(entry, ())}
            housed = Counter(unit.station for unit in units)
            return (
                sum(min(count, self._tight.get(name, count)) for name, count in housed.items()),
                sum(len(u.apparatus) == 1 and u.station not in self._tight for u in units),
            )

        stations = {name: stock([name]) for name in self.roster.stations}

        @cache
        def of_order(order: tuple[str, ...]) -> tuple[int, int]:
            try:
                together, alone = zip((0, 0), *map(stations.__getitem__, set(order)), strict=True)
            except KeyError:
                return stock(order)
            return sum(together), sum(alone)

        return [of_order(card.get(slug, card.get("", ()))) for card in self.cards]
