"""Fill a response's places from a zone's card: alarm by alarm, the required before the optional."""

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from agencies.matrix.engine.answer import Unit
from agencies.matrix.engine.roster import Candidate, Card, Roster
from agencies.matrix.engine.staffing.matching import Want, best_match


class Absent(NamedTuple):
    """Call signs that are out on a call or out of service, and types that are unavailable."""

    busy: frozenset[str] = frozenset()
    out_of_service: frozenset[str] = frozenset()
    types: frozenset[str] = frozenset()


NOBODY = Absent()


def candidates(roster: Roster, card: Card, line: Unit, absent: Absent) -> Iterator[Candidate]:
    """Whether they are free or not."""
    slugs = () if line.apparatus in absent.types else (line.apparatus, *line.alternatives)
    own = roster.due(card, slugs)
    return chain(own, roster.due(card, (line.substitute,), True)) if line.substitute else own


def fill(roster: Roster, card: Card, units: Sequence[Unit], absent: Absent = NOBODY) -> "Turnout":
    turnout = Turnout(roster, card, units, absent)
    stages: dict[tuple[int, bool], list[int]] = {}
    for index, unit in enumerate(units):
        stages.setdefault((unit.alarm, unit.optional), []).append(index)
    for stage in sorted(stages):
        turnout.fill(stages[stage])
    return turnout


class Turnout:
    """Who has been sent so far. `lines` has those who go for each of `units`, in due order."""

    def __init__(self, roster: Roster, card: Card, units: Sequence[Unit], absent: Absent) -> None:
        self.roster, self.card, self.units, self.absent = roster, card, units, absent
        self.away = absent.busy | absent.out_of_service if absent.out_of_service else absent.busy
        self.lines: list[list[Candidate]] = [[]] * len(units)
        # The types as which each goes, and the crews that are out from each station.
        self.going: dict[str, tuple[str, ...]] = {}
        self.crews_out: dict[str, int] = {}
        # For lines that took their first free candidates: all that they came to, and the next.
        self.reached: dict[int, list[Candidate]] = {}
        self.spares: dict[int, Candidate] = {}
        self.is_proved = True
        for sign in absent.busy:
            station = roster.units[sign].station
            self.crews_out[station] = self.crews_out.get(station, 0) + 1

    def is_free(self, one: Candidate, spared: str | None = None) -> bool:
        """Given one more crew at the station `spared`. It does not ask whether the unit is away."""
        unit = one.unit
        if unit.call_sign in self.going:
            return unit.at_once and one.role not in self.going[unit.call_sign]
        station = unit.station
        crews = self.roster.crews.get(station)
        return crews is None or self.crews_out.get(station, 0) < crews + (station == spared)

    def send(self, one: Candidate) -> None:
        sign, station = one.unit.call_sign, one.unit.station
        if sign in self.going:
            self.going[sign] += (one.role,)
        else:
            self.going[sign] = (one.role,)
            self.crews_out[station] = self.crews_out.get(station, 0) + 1

    def fill(self, indexes: list[int]) -> None:
        going, crews_out, is_best = self.going.copy(), self.crews_out.copy(), True
        for index in indexes:
            is_best &= self.first_free(index, going, crews_out)
        if not is_best:
            self.going, self.crews_out = going, crews_out
            self.search(indexes)

    def first_free(
        self, index: int, earlier: dict[str, tuple[str, ...]], were_out: dict[str, int]
    ) -> bool:
        """Whether no other choice, in this line or one before it, could serve it better."""
        line, away = self.units[index], self.away
        chosen: list[Candidate] = []
        reached: list[Candidate] = []
        self.lines[index], self.reached[index] = chosen, reached
        gave_way = is_double = False
        rest = candidates(self.roster, self.card, line, self.absent)
        for one in rest:
            reached.append(one)
            unit = one.unit
            if unit.call_sign in away:
                continue
            # Such a unit may have a choice of types, and only the search weighs that.
            if unit.at_once and line.alternatives:
                is_double = True
            if self.is_free(one):
                self.send(one)
                chosen.append(one)
                if len(chosen) == line.count:
                    for other in rest:
                        is_there = other.unit.call_sign not in away and other.unit is not unit
                        if is_there and self.is_free(other, unit.station):
                            self.spares[index] = other
                            break
                    return not (is_double or (gave_way and one.is_substitute))
            elif not gave_way and unit.call_sign in earlier:
                gave_way = one.role not in earlier[unit.call_sign] and unit.at_once
            elif not gave_way:
                crews = self.roster.crews.get(unit.station)
                gave_way = crews is None or were_out.get(unit.station, 0) < crews
        return not (is_double or gave_way)

    def search(self, indexes: list[int]) -> None:
        total = sum(self.units[index].count for index in indexes)
        wants = [Want(self.units[n].count, self.enough(self.units[n], total)) for n in indexes]
        stations = dict.fromkeys(one.unit.station for want in wants for one in want.candidates)
        crews = {
            name: max(self.roster.crews[name] - self.crews_out.get(name, 0), 0)
            for name in stations
            if name in self.roster.crews
        }
        found = best_match(wants, crews, self.going, [self.lines[index] for index in indexes])
        for index, own in zip(indexes, found.chosen, strict=True):
            self.lines[index] = own
            del self.reached[index]
            self.spares.pop(index, None)
            for one in own:
                self.send(one)
        self.is_proved &= found.is_proved

    def enough(self, line: Unit, places: int) -> list[Candidate]:
        """Its free candidates, as far as the other places could push it."""
        free: list[Candidate] = []
        signs: set[str] = set()
        apart: set[tuple[str, bool]] = set()
        for one in candidates(self.roster, self.card, line, self.absent):
            unit = one.unit
            is_wanted = len(apart) <= places or (unit.at_once and unit.call_sign in signs)
            if is_wanted and unit.call_sign not in self.away and self.is_free(one):
                free.append(one)
                signs.add(unit.call_sign)
                shares = unit.station in self.roster.crews
                apart.add((unit.station if shares else unit.call_sign, shares))
        return free

    def next_due(self, index: int) -> str | None:
        """Who would go for a line if the last one that goes for it were out of service."""
        own = self.lines[index]
        last, spare = own[-1].unit, self.spares.get(index)
        # No earlier place wants the spare. If no later one needs it or its crew, nobody moves.
        if spare and not spare.is_substitute and len(self.going[last.call_sign]) == 1:
            has_choice = spare.unit.at_once and self.units[index].alternatives
            if not has_choice and self.is_free(spare, last.station):
                return spare.unit.call_sign
        busy, out_of_service, types = self.absent
        absent = Absent(busy, out_of_service | {last.call_sign}, types)
        stage = self.units[index].alarm, self.units[index].optional
        # Later alarms cannot change it.
        places = [n for n, unit in enumerate(self.units) if (unit.alarm, unit.optional) <= stage]
        instead = fill(self.roster, self.card, [self.units[n] for n in places], absent)
        going = {one.unit.call_sign for one in own}
        for one in instead.lines[places.index(index)]:
            if one.unit.call_sign not in going:
                return one.unit.call_sign
        return None
