"""Prove which zones fill a case's places worse or better than they did, and under which answers.

Types that a zone has in plenty are set aside. The rest are followed together, in the plan's order,
and each distinct set of lines is filled from each distinct card.
"""

import time
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from msgspec.structs import replace

from agencies.matrix.diff.proving import Pair, Prover
from agencies.matrix.diff.strength import Direction, Reason, is_renamed
from agencies.matrix.diff.when import When
from agencies.matrix.document.given_facts import ZONE
from agencies.matrix.engine.answer import Status
from agencies.matrix.engine.call import State
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.proof.aspects import Aspect
from agencies.matrix.engine.proof.space import TOO_COMPLEX, Answers, OutOfTime, regroup
from agencies.matrix.engine.proof.stand_ins import tests_by_fact
from agencies.matrix.engine.proof.walk import Walk
from agencies.matrix.engine.staffing.supply import Gap, Lines, Supply, Zones, greatest_demand
from protocols.text import fold

NODES = 1 << 22


class Shift(NamedTuple):
    """By `alarm`, so many more `places` of a type are short, or else go to a substitute.

    Below zero, so many fewer are. `already` says that some were short before.
    """

    apparatus: str
    alarm: int
    places: int
    by_substitute: bool = False
    already: bool = False

    def reason(self, matrix: Matrix) -> Reason:
        what = f"{abs(self.places)} {'more ' * self.already}{matrix.name_of(self.apparatus)}"
        if self.places > 0:
            verb = "Sends a substitute for" if self.by_substitute else "Cannot fill"
        else:
            verb = "No longer needs a substitute for" if self.by_substitute else "Can now fill"
        lead = f"At alarm {self.alarm}: " * (self.alarm > 1)
        direction = Direction.DOWNGRADE if self.places > 0 else Direction.UPGRADE
        return Reason(direction, f"{lead}{verb} {what}", alarm=self.alarm)


class Shortage(NamedTuple):
    """With no `shift`, these zones could not be compared in full."""

    zones: Zones
    shift: Shift | None = None
    when: When = When((), {})


class Shortages:
    """`zones` are those of `new`. With no `old`, they are compared with lacking nothing."""

    def __init__(
        self, old: Matrix | None, new: Matrix, zones: Sequence[str], seconds: float
    ) -> None:
        self.is_alone = old is None
        self.old, self.new, self.zones = old or new, new, zones
        supply = Supply(new, zones)
        self.supplies = Supply(old, (old.zones[fold(z)] for z in zones)) if old else supply, supply
        self._seconds, self._deadline = seconds, time.thread_time() + seconds
        self._prover: Prover | None = None
        self._shifts, self._groups = cache(self._find_shifts), cache(self._find_groups)
        self._renamed = {
            slug: other
            for slug, was in self.old.apparatus.items()
            for other, now in new.apparatus.items()
            if slug not in new.apparatus and is_renamed(now, was)
        }
        units = (unit for matrix in (self.old, new) for unit in matrix.roster.units.values())
        self._doubled = {slug for unit in units if unit.at_once for slug in unit.apparatus}

    def close(self) -> None:
        if self._prover:
            self._prover.shared.close()
        self._prover = None

    def of(self, was: Case, now: Case, zones: Zones, restocked: Zones) -> list[Shortage]:
        """Only the `restocked` among the zones can differ in how they fill the same lines."""
        risks: dict[str, Zones] = defaultdict(int)
        for supply, case in zip(self.supplies, (was, now), strict=True):
            demand = greatest_demand(supply.matrix, case)
            for slug in demand.required & supply.matrix.apparatus.keys():
                risks[slug] |= supply.at_risk(demand, slug) & zones
        if not (zones := _union(risks.values())):
            return []
        # The second half of the time is for calls with no answers, which are quick to follow.
        for in_full in (True, False):
            if (left := self._deadline - time.thread_time() - in_full * self._seconds / 2) > 0:
                prover = self._prover = self._prover or Prover(self.old, self.new, NODES)
                prover.space.allow(left)
                try:
                    pair = prover.pair(was, now)
                    if not (zones := self._to_compare(pair, zones, restocked)):
                        return []
                    found = self._told(pair, self._prove(pair, risks, zones, restocked, in_full))
                    return [*found, *[Shortage(zones)] * (not in_full)]
                except TOO_COMPLEX as limit:
                    if not isinstance(limit, OutOfTime):
                        self.close()
        return [Shortage(zones)]

    def _to_compare(self, pair: Pair, zones: Zones, restocked: Zones) -> Zones:
        whole = _in_order(pair.units)
        was, now = (walk.course(case, whole) for walk, case in pair.sides)
        return zones & restocked if was == now else zones

    def _prove(
        self, pair: Pair, risks: dict[str, Zones], zones: Zones, restocked: Zones, in_full: bool
    ) -> Iterator[tuple[Shift | None, Answers, Zones]]:
        space, walks = pair.space, pair.walks
        if not in_full:
            asked = (self.old.asked.keys() | self.new.asked.keys()) - {ZONE}
            within = ~space.union(space.answered[key] for key in asked & space.answered.keys())
            walks = [Walk(walk.reading, walk.shared, walk.within & within) for walk in walks]
        for aspect, own in self._aspects(pair, risks, zones).items():
            courses = [w.course(case, aspect) for w, case in zip(walks, pair.cases, strict=True)]
            if not (own := own & restocked if courses[0] == courses[1] else own):
                continue
            before, after = (regroup(w.end(c), _lines) for w, c in zip(walks, courses, strict=True))
            if self.is_alone:
                before = {(): space.all}
            elif courses[0] == courses[1]:
                before = {}
            both = space.cross(before, after) if before else {(n, n): a for n, a in after.items()}
            for (was, now), answers in both.items():
                some = own & restocked if was == now else own
                if some and was is not None and now is not None:
                    for shift, where in self._compare(was, now, some, pair):
                        yield shift, answers, where

    def _aspects(self, pair: Pair, risks: dict[str, Zones], zones: Zones) -> dict[Aspect, Zones]:
        """The types that decide what each zone lacks.

        Plentiful types make way within the first alarm. They do not for a later one, and they can
        settle a tie among substitutes or units that serve as two at once.
        """
        lines = (line for walk, case in pair.sides for line in walk.matrix.lines_of(case))
        swayed = self._doubled | {n.apparatus for n in lines if n.alarm > 1 or n.substitute}
        risked = {one: _union(risks.get(slug, 0) for slug in one.slugs) for one in pair.units}
        whole = zones & _union(own for one, own in risked.items() if one.slugs & swayed)
        parts: dict[tuple[Aspect, ...], Zones] = {(): zones & ~whole}
        for one, own in risked.items():
            halves = (((*k, one), z & own, k, z & ~own) for k, z in parts.items())
            parts = {k: z for a, b, c, d in halves for k, z in ((a, b), (c, d)) if z}
        parts[tuple(risked)] = parts.get(tuple(risked), 0) | whole
        return {_in_order(aspects): own for aspects, own in parts.items() if own}

    def _compare(
        self, was: Lines, now: Lines, zones: Zones, pair: Pair
    ) -> Iterator[tuple[Shift | None, Zones]]:
        check_time = pair.space.check_time
        check_time()
        after = self.supplies[1].gaps(now, zones, check_time)
        for had, some in self.supplies[0].gaps(was, zones, check_time).items():
            for has, others in after.items():
                if not (both := some & others):
                    continue
                if had is None or has is None:
                    yield None, both
                elif had or has:
                    yield from ((shift, both) for shift in self._shifts(was, had, now, has))

    def _find_shifts(
        self, was: Lines, had: tuple[Gap, ...], now: Lines, has: tuple[Gap, ...]
    ) -> list[Shift]:
        """Alarm by alarm. What an earlier alarm has shown is not told again."""
        shifts: dict[Shift, int] = {}
        for alarm in sorted({line.alarm for line in (*was, *now)}):
            old, new = _tally(was, had, alarm, self._renamed), _tally(now, has, alarm, {})
            for slug in dict.fromkeys([*new.places, *old.places]):
                short = new.short[slug] - old.short[slug]
                lesser = short + new.substitutes[slug] - old.substitutes[slug]
                growth = new.places[slug] - old.places[slug]
                # A plan that only asks for less is not filled any better.
                if short > 0:
                    shift = Shift(slug, 1, short, already=bool(old.short[slug]))
                elif lesser > 0:
                    shift = Shift(slug, 1, lesser, by_substitute=True)
                elif short < min(growth, 0):
                    shift = Shift(slug, 1, short - min(growth, 0))
                elif lesser < min(growth, 0):
                    shift = Shift(slug, 1, lesser - min(growth, 0), by_substitute=True)
                else:
                    continue
                shifts.setdefault(shift, alarm)
        return [shift._replace(alarm=alarm) for shift, alarm in shifts.items()]

    def _told(
        self, pair: Pair, proved: Iterable[tuple[Shift | None, Answers, Zones]]
    ) -> list[Shortage]:
        """Each zone's whole set of answers for each shift, with the zone itself left out."""
        space = pair.space
        tested = tests_by_fact(t for w, case in pair.sides for t in w.matrix.conditions_of(case))
        pieces: dict[Shift | None, dict[Zones, Answers]] = defaultdict(dict)
        for shift, answers, zones in proved:
            pieces[shift][zones] = pieces[shift].get(zones, space.none) | answers
        groups = [(space.all, -1)]
        if ZONE in tested and pieces:
            own = self._groups(pair.values[ZONE])
            groups = list(zip(space.options(ZONE, len(own)), own, strict=True))
        found = []
        for shift, sets in pieces.items():
            parts = {space.none: _union(sets)}
            for zones, answers in sets.items():
                space.check_time()
                for option, group in groups:
                    if zones & group and (here := answers & option).satisfiable():
                        here = space.whatever(ZONE, here) if ZONE in tested else here
                        parts = _widened(parts, zones & group, here)
            for answers, zones in parts.items():
                if answers.satisfiable():
                    when = pair.when(answers)
                    example = {key: v for key, v in when.example.items() if key in tested}
                    found.append(Shortage(zones, shift, when._replace(example=example)))
        return found

    def _find_groups(self, stand_ins: tuple[tuple[object, ...], ...]) -> list[Zones]:
        bits = {fold(zone): 1 << place for place, zone in enumerate(self.zones)}
        return [_union(bits.get(fold(str(zone)), 0) for zone in group) for group in stand_ins]


class _Tally(NamedTuple):
    places: Counter[str]
    short: Counter[str]
    substitutes: Counter[str]


def _tally(lines: Lines, gaps: Iterable[Gap], alarm: int, renamed: dict[str, str]) -> _Tally:
    tally = _Tally(Counter(), Counter(), Counter())
    for line in lines:
        if line.alarm <= alarm and not line.optional:
            tally.places[renamed.get(line.apparatus, line.apparatus)] += line.count
    for gap in gaps:
        if gap.alarm <= alarm:
            slug = renamed.get(gap.apparatus, gap.apparatus)
            tally.short[slug] += gap.short
            tally.substitutes[slug] += gap.substitutes
    return tally


def _lines(state: State) -> Lines | None:
    """None while it waits for an answer. How a unit runs has no bearing on who goes."""
    if state.status is Status.NEEDS_ANSWER:
        return None
    return tuple(replace(line, mode=None, mode_word="") for line in state.lines)


def _in_order(aspects: Iterable[Aspect]) -> Aspect:
    return Aspect(slugs=frozenset(slug for one in aspects for slug in one.slugs), in_order=True)


def _union(sets: Iterable[Zones]) -> Zones:
    whole = 0
    for zones in sets:
        whole |= zones
    return whole


def _widened(parts: dict[Answers, Zones], zones: Zones, more: Answers) -> dict[Answers, Zones]:
    widened: dict[Answers, Zones] = defaultdict(int)
    for answers, own in parts.items():
        if own & zones:
            widened[answers | more] |= own & zones
        if own & ~zones:
            widened[answers] |= own & ~zones
    return widened
