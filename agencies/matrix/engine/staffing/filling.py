"""Fill a response's places from a zone's card: alarm by alarm, the required before the optional."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from agencies.matrix.engine.answer import Unit
from agencies.matrix.engine.roster import Candidate, Card, Roster
from agencies.matrix.engine.staffing.matching import best_match


class Absent(NamedTuple):
    """Call signs that are out on a call or out of service, and types that are unavailable."""

    busy: frozenset[str] = frozenset()
    out_of_service: frozenset[str] = frozenset()
    types: frozenset[str] = frozenset()


NOBODY = Absent()


class Filled(NamedTuple):
    """`lines` has those who go for each of the units asked for, in due order.

    `is_plain` says that each took its first free candidates, and that no station ran out of crews.
    """

    lines: list[list[Candidate]]
    is_plain: bool = True
    is_proved: bool = True


def candidates(roster: Roster, card: Card, line: Unit, absent: Absent) -> Iterator[Candidate]:
    """Whether they are free or not."""
    if line.apparatus not in absent.types:
        yield from roster.due(card, (line.apparatus, *line.alternatives))
    if line.substitute:
        yield from roster.due(card, (line.substitute,), is_substitute=True)


def fill(roster: Roster, card: Card, units: Sequence[Unit], absent: Absent = NOBODY) -> Filled:
    stages: dict[tuple[int, bool], list[int]] = {}
    for index, unit in enumerate(units):
        stages.setdefault((unit.alarm, unit.optional), []).append(index)
    turnout = Turnout(roster, card, absent)
    lines: list[list[Candidate]] = [[] for _ in units]
    for stage in sorted(stages):
        chosen = turnout.fill([units[index] for index in stages[stage]])
        for index, own in zip(stages[stage], chosen, strict=True):
            lines[index] = own
    return Filled(lines, turnout.is_plain, turnout.is_proved)


class Turnout:
    """Who has been sent so far."""

    def __init__(self, roster: Roster, card: Card, absent: Absent) -> None:
        self.roster, self.card, self.absent = roster, card, absent
        # The types as which each goes, and the crews that are out from each station.
        self.going: dict[str, tuple[str, ...]] = {}
        self.crews_out: dict[str, int] = {}
        self.is_plain = self.is_proved = True
        for sign in absent.busy:
            station = roster.units[sign].station
            self.crews_out[station] = self.crews_out.get(station, 0) + 1

    def is_away(self, one: Candidate) -> bool:
        sign = one.unit.call_sign
        return sign in self.absent.busy or sign in self.absent.out_of_service

    def is_free(self, one: Candidate) -> bool:
        unit = one.unit
        if roles := self.going.get(unit.call_sign):
            return unit.at_once and one.role not in roles
        crews = self.roster.crews.get(unit.station)
        return crews is None or self.crews_out.get(unit.station, 0) < crews

    def send(self, one: Candidate) -> None:
        sign, station = one.unit.call_sign, one.unit.station
        if sign not in self.going:
            self.crews_out[station] = self.crews_out.get(station, 0) + 1
        self.going[sign] = (*self.going.get(sign, ()), one.role)

    def fill(self, lines: list[Unit]) -> list[list[Candidate]]:
        before = dict(self.going), dict(self.crews_out)
        first = [self.first_free(line, before[0]) for line in lines]
        if all(is_best for _, is_best in first):
            return [chosen for chosen, _ in first]
        (self.going, self.crews_out), self.is_plain = before, False
        return self.best(lines, [chosen for chosen, _ in first])

    def first_free(
        self, line: Unit, earlier: dict[str, tuple[str, ...]]
    ) -> tuple[list[Candidate], bool]:
        """Also whether no other choice, in this line or one before it, could serve it better."""
        chosen: list[Candidate] = []
        gave_way = is_double = False
        for one in candidates(self.roster, self.card, line, self.absent):
            if self.is_away(one):
                continue
            # Such a unit may have a choice of types, and only the search weighs that.
            is_double = is_double or (one.unit.at_once and bool(line.alternatives))
            if self.is_free(one):
                self.send(one)
                chosen.append(one)
                if len(chosen) == line.count:
                    return chosen, not (is_double or (gave_way and one.is_substitute))
            else:
                gave_way = gave_way or one.unit.at_once or one.unit.call_sign not in earlier
                self.is_plain = self.is_plain and one.unit.call_sign in self.going
        return chosen, not (is_double or gave_way)

    def best(self, lines: list[Unit], first: list[list[Candidate]]) -> list[list[Candidate]]:
        total = sum(line.count for line in lines)
        places, start, owners = [], list[Candidate | None](), []
        for index, (line, own) in enumerate(zip(lines, first, strict=True)):
            free = self.enough(line, total)
            count = min(line.count, len(free))
            places += [free] * count
            start += [*own, *[None] * (count - len(own))]
            owners += [index] * count
        stations = {one.unit.station for free in places for one in free} & self.roster.crews.keys()
        crews = {s: max(self.roster.crews[s] - self.crews_out.get(s, 0), 0) for s in stations}
        found = best_match(places, crews, self.going, start) if places else None
        chosen: list[list[Candidate]] = [[] for _ in lines]
        for index, one in zip(owners, found.chosen if found else (), strict=True):
            if one:
                self.send(one)
                chosen[index].append(one)
        self.is_proved = self.is_proved and (found is None or found.is_proved)
        return chosen

    def enough(self, line: Unit, places: int) -> list[Candidate]:
        """Its free candidates, as far as the other places could push it."""
        free: list[Candidate] = []
        apart: set[tuple[str, bool]] = set()
        for one in candidates(self.roster, self.card, line, self.absent):
            if not self.is_away(one) and self.is_free(one):
                unit = one.unit
                if len(apart) <= places or any(
                    unit is other.unit for other in free if unit.at_once
                ):
                    free.append(one)
                shares = unit.station in self.roster.crews
                apart.add((unit.station if shares else unit.call_sign, shares))
        return free
