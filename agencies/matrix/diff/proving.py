"""Prove in which ways a case differs between two matrices, and under exactly which answers."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

from msgspec.structs import replace

from agencies.matrix.diff.differences import (
    Said,
    plan_differences,
    staging_difference,
    text_differences,
)
from agencies.matrix.diff.strength import Direction, Reason, is_renamed, supersedes
from agencies.matrix.diff.units import lost_stand_ins, unavailable_notes, unit_differences
from agencies.matrix.diff.when import When, when
from agencies.matrix.document import Care, Line
from agencies.matrix.document.conditions import Facts, Test
from agencies.matrix.engine.answer import Sent, Status
from agencies.matrix.engine.call import COUNTS_NO_UNITS, Call, State
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.proof.aspects import PLAN, STAGING, Aspect, texts_in, unit_aspects
from agencies.matrix.engine.proof.reading import Reading
from agencies.matrix.engine.proof.space import Answers, Space, gather, regroup
from agencies.matrix.engine.proof.stand_ins import (
    StandIns,
    as_read,
    in_close_order,
    stand_ins,
    tests_by_fact,
)
from agencies.matrix.engine.proof.walk import Course, Shared, Walk

Found = dict[Reason, Answers]
_V = TypeVar("_V")
_NO_CASE = Case(((),), ())


class Prover:
    """What is shared among all the cases of two matrices. It raises `TOO_COMPLEX`."""

    def __init__(self, old: Matrix, new: Matrix, nodes: int) -> None:
        self.matrices = matrices = old, new
        rules = [rule.when for matrix in matrices for rule in matrix.rules]
        conditions = [*rules, *sorted(old.conditions() | new.conditions())]
        self.tests = tests_by_fact(conditions)
        pinned = {key for m in matrices if m.during is not None for key in m.undeclared}
        keys = [key for key in self.tests if key not in pinned]
        facts = {key: [m.facts[key] for m in matrices if key in m.facts] for key in keys}
        # A choice whose options differ by code has its values chosen anew for each case.
        self.per_code = {key for key in facts if any(fact.per_code for fact in facts[key])}
        self.values = {
            key: stand_ins(matrices, key, self.tests[key])
            for key in facts
            if facts[key] and key not in self.per_code
        }
        sizes = {key: len(groups) for key, groups in self.values.items()}
        for key in sorted(self.per_code):
            named = sum(len(test.values) for test in self.tests[key])
            sizes[key] = 4 * (named + sum(len(fact.names) for fact in facts[key]) + 4)
        self.space = Space(in_close_order(sizes, conditions), nodes if sizes else 1024)
        self.shared = Shared()
        readings = [Reading(self.space, self.values, m, _NO_CASE) for m in matrices]
        self.clock = (old.clock.keys() | new.clock.keys()) - old.asked.keys() - new.asked.keys()
        # Steps that only one revision keeps apart can be on together under the other.
        ladders = [one.on_one_step() for one in readings if one.matrix.contingencies]
        self.within = self.space.intersection(reading.on_the_clock() for reading in readings)
        self.within &= self.space.union(ladders) if ladders else self.space.all
        self.walks = [Walk(reading, self.shared, self.within) for reading in readings]
        lines = [line.when for m in matrices for plan in m.plans.values() for line in plan.units]
        self.ruled_by_code = self.per_code & tests_by_fact([*rules, *lines]).keys()
        self.bonds = [
            (slug, other)
            for slug, kind in old.apparatus.items()
            for other, better in new.apparatus.items()
            if supersedes(better, kind) or is_renamed(better, kind)
        ]
        self.redefined = {
            slug
            for slug, was in old.apparatus.items()
            if (now := new.apparatus.get(slug))
            and (was.care, was.if_unavailable) != (now.care, now.if_unavailable)
        }
        self.found: dict[tuple[Course, Course], Found] = {}
        self.verdicts: dict[object, list[Reason]] = {}
        self.whens: dict[object, When] = {}

    def pair(self, was: Case, now: Case, fixed: tuple[Facts, Facts] = ({}, {})) -> "Pair":
        cases, own, tests = (was, now), {}, self.tests
        if self.per_code:
            sides = zip(self.matrices, cases, strict=True)
            tested = tests_by_fact(text for m, case in sides for text in m.conditions_of(case))
            tested = {key: tested[key] for key in sorted(self.per_code & tested.keys())}
            own = {key: stand_ins(self.matrices, key, tested[key]) for key in tested}
            tests = tests | tested
        if not own:
            return Pair(self, cases, self.walks, self.values, tests)
        values, walks = self.values | own, []
        for walk, case, facts in zip(self.walks, cases, fixed, strict=True):
            reading = Reading(self.space, values, walk.matrix, case, facts)
            walks.append(
                Walk(reading, self.shared, self.within)
                if self.ruled_by_code
                else walk.for_rows(reading)
            )
        return Pair(self, cases, walks, values, tests, own)


@dataclass
class Pair:
    """One case in each matrix. `own` are the values of their per-code choices."""

    prover: Prover
    cases: tuple[Case, Case]
    walks: list[Walk]
    values: Mapping[str, StandIns]
    tests: Mapping[str, list[Test]]
    own: dict[str, StandIns] = field(default_factory=dict)
    # The aspects in which something differs.
    altered: list[Aspect] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.space = self.prover.space
        self.old, self.new = self.prover.matrices
        self.sides = list(zip(self.walks, self.cases, strict=True))

    @cached_property
    def units(self) -> list[Aspect]:
        bonds = [bond for walk, case in self.sides for bond in walk.bonds(case)]
        present = {slug for bond in bonds for slug in bond}
        return unit_aspects([*bonds, *(b for b in self.prover.bonds if present.issuperset(b))])

    def differences(self) -> Found:
        texts = dict.fromkeys(text for walk, case in self.sides for text in walk.texts(case))
        texts.pop(COUNTS_NO_UNITS, None)
        found = {aspect: self._in(aspect) for aspect in self.units}
        found[PLAN] = self._in_plans()
        found |= {one: self._in(one) for one in (STAGING, *(Aspect(text=text) for text in texts))}
        self.altered = [aspect for aspect, reasons in found.items() if reasons]
        return gather(pair for reasons in found.values() for pair in reasons.items())

    def with_status(self, status: Status) -> list[Answers]:
        """For each side, where it has that status before the rules have emptied anything."""
        ends = (walk.follow(case, PLAN).items() for walk, case in self.sides)
        return [
            self.space.union(a for state, a in states if state.status is status) for states in ends
        ]

    def when(self, answers: Answers) -> When:
        key = answers, tuple(self.own.items()), self._accepted
        if key not in self.prover.whens:
            found = when(
                self.space, self.values, self.tests, answers, self._accepted, self.prover.clock
            )
            self.prover.whens[key] = found._replace(refused=self.is_refused(found.example))
        return self.prover.whens[key]

    def is_refused(self, facts: Facts) -> bool:
        """Whether a side has one of these facts and not its value, cases in words apart."""
        return any(
            key in matrix.facts and as_read(matrix, key, value) is None
            for matrix in (self.old, self.new)
            for key, value in facts.items()
            if key not in self.own
        )

    @cached_property
    def _accepted(self) -> Answers:
        """Where neither side refuses a value."""
        return self.walks[0].reading.accepted & self.walks[1].reading.accepted

    def _in(self, aspect: Aspect) -> Found:
        was, now = (walk.course(case, aspect) for walk, case in self.sides)
        if was == now and self.prover.redefined.isdisjoint(aspect.slugs):
            return {}
        if (was, now) not in self.prover.found:
            before, after = self.walks[0].end(was), self.walks[1].end(now)
            if aspect.slugs:
                found = self._across(before, after, self._unit_reasons, aspect)
            else:
                said = regroup(before, _said), regroup(after, _said)
                found = self._across(*said, lambda *pair: _text_reasons(aspect, *pair), aspect)
            self.prover.found[was, now] = found
        return self.prover.found[was, now]

    def _across(
        self,
        before: Mapping[_V, Answers],
        after: Mapping[_V, Answers],
        differences: Callable[[_V, _V], Iterable[Reason]],
        aspect: Aspect,
    ) -> Found:
        verdicts, found = self.prover.verdicts, []
        for (was, now), answers in self.space.cross(before, after).items():
            if (key := (aspect, was, now)) not in verdicts:
                verdicts[key] = list(differences(was, now))
                self.space.check_time()
            found += [(reason, answers) for reason in verdicts[key]]
        return gather(found)

    def _unit_reasons(self, was: State, now: State) -> Iterator[Reason]:
        """Alarm by alarm. What an earlier alarm has shown is not told again."""
        told: set[Reason] = set()
        for alarm in sorted({1, *(line.alarm for line in (*was.lines, *now.lines))}):
            reasons = [
                r
                for r in self._alarm_reasons(_up_to(was, alarm), _up_to(now, alarm))
                if r not in told
            ]
            told.update(reasons)
            lead = f"At alarm {alarm}: " * (alarm > 1)
            yield from (reason._replace(text=lead + reason.text, alarm=alarm) for reason in reasons)

    def _alarm_reasons(self, was: State, now: State) -> Iterator[Reason]:
        old, new = self.old, self.new
        # Whether the whole call is left empty is a matter of its plan.
        before, after = (
            _sent(old, was._replace(emptied=False)),
            _sent(new, now._replace(emptied=False)),
        )
        reasons = unit_differences(old, before, new, after, (was.in_words, now.in_words))
        yield from reasons
        lost = any(reason.direction is Direction.DOWNGRADE for reason in reasons)
        if not lost and now.status is Status.DISPATCH and was.in_words >= now.in_words:
            yield from lost_stand_ins(old, was, new, now)
        yield from unavailable_notes(old, was, new, now)

    def _in_plans(self) -> Found:
        plans = [plan for walk, case in self.sides for plan in walk.matrix.plans_of(case)]
        by_care = any(plan.in_words for plan in plans) and any(plan.care for plan in plans)
        ends = []
        for walk, case in self.sides:
            states = walk.plans(case, walk.emptied(case, self.units))
            if by_care:
                both = self.space.cross(states, self._highest_care(walk, case))
                states = regroup(both, lambda pair: pair[0]._replace(lines=pair[1]))
            ends.append(states)
        return self._across(ends[0], ends[1], self._plan_reasons, PLAN)

    def _plan_reasons(self, was: State, now: State) -> Iterator[Reason]:
        yield from plan_differences(self.old, _sent(self.old, was), self.new, _sent(self.new, now))

    def _highest_care(self, walk: Walk, case: Case) -> dict[tuple[Line, ...], Answers]:
        """One required unit with the highest care of any, or none if none has any."""

        def highest(lines: Iterable[Line]) -> tuple[Line, ...]:
            cares = {
                walk.matrix.apparatus[n.apparatus].care: n
                for n in lines
                if not n.optional and n.alarm == 1
            }
            best = max(cares, key=lambda care: care.rank, default=Care.NONE)
            return () if best is Care.NONE else (Line(cares[best].apparatus),)

        whole: dict[tuple[Line, ...], Answers] = {(): self.space.all}
        for aspect in self.units:
            own = regroup(walk.follow(case, aspect), lambda state: highest(state.lines))
            whole = regroup(self.space.cross(whole, own), lambda pair: highest(pair[0] + pair[1]))
        return whole


def _up_to(state: State, alarm: int) -> State:
    """With the lines that go by that alarm, as if all went at once."""
    return state._replace(lines=tuple(replace(n, alarm=1) for n in state.lines if n.alarm <= alarm))


def _sent(matrix: Matrix, state: State) -> Sent:
    return Call(matrix, {}, state).finish(())


def _said(state: State) -> Said:
    return Said(state.status, bool(texts_in(state)), state.in_words and not state.plan_instructions)


def _text_reasons(aspect: Aspect, before: Said, after: Said) -> Iterator[Reason]:
    if aspect.text is None:
        return staging_difference(before, after)
    return text_differences(aspect.text, before, after)
