"""Follow one aspect of a case through its rules, for every set of answers at once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from typing import NamedTuple
from weakref import WeakSet

from agencies.matrix.document import Effect, Line, Rule
from agencies.matrix.engine.answer import Status
from agencies.matrix.engine.call import BLANK, CHANGES_UNITS, REPLACES_PLAN, Call, State
from agencies.matrix.engine.matrix import Case
from agencies.matrix.engine.proof.aspects import PLAN, Aspect, Text, texts_in
from agencies.matrix.engine.proof.reading import Reading
from agencies.matrix.engine.proof.space import Answers, OutOfTime, gather, regroup
from agencies.matrix.engine.table import Response

# Lines in order can have a form for every subset of the rules.
MOST_ORDERS = 2000
States = dict[State, Answers]
_Narrow = Callable[[State], State]
_Layers = tuple[tuple[Response, ...], ...]


class _PausedCall(Call):
    """It stops where it would test the conditions on a plan's lines, and keeps those lines."""

    waiting: tuple[Line, ...] = ()

    def fill(self, lines: tuple[Line, ...]) -> None:
        self.waiting = lines


@dataclass(eq=False)
class _Step:
    """What one rule does to one aspect. Rules that do the same under the same answers share one."""

    fires: Answers
    effects: list[Callable[[Call], object]]
    walk: "Walk"
    moves: dict[State, States] = field(default_factory=dict)


class Course(NamedTuple):
    """All that decides an aspect. Where two are equal, so are their ends, in any two matrices."""

    aspect: Aspect
    start: frozenset[tuple[State, Answers]]
    steps: tuple[_Step, ...]


@dataclass
class Shared:
    """What the walks in one space have worked out."""

    steps: dict[object, _Step] = field(default_factory=dict)
    ends: dict[Course, States] = field(default_factory=dict)
    walks: WeakSet["Walk"] = field(default_factory=WeakSet)

    def close(self) -> None:
        """Walks hold cycles, which would keep the space's memory and threads until a collection."""
        for walk in list(self.walks):
            vars(walk).clear()
        self.steps.clear()
        self.ends.clear()


class Walk:
    def __init__(
        self,
        reading: Reading,
        shared: Shared,
        within: Answers | None = None,
        alike_answer: bool = True,
    ) -> None:
        self.reading, self.space, self.matrix = reading, reading.space, reading.matrix
        self.shared, self.alike_answer = shared, alike_answer
        shared.walks.add(self)
        self.within = self.space.all if within is None else within
        self._picks, self._start = cache(self._find_picks), cache(self._find_start)
        self._said, self._ruled = cache(self._find_said), cache(self._find_ruled)
        self._steps, self._step = cache(self._find_steps), cache(self._find_step)
        self._written = cache(self._find_written)

    def for_rows(self, reading: Reading) -> "Walk":
        """A walk in a reading that differs only in facts that no rule and no plan tests."""
        walk = Walk(reading, self.shared, self.within, self.alike_answer)
        walk._ruled, walk._steps, walk._step = self._ruled, self._steps, self._step
        return walk

    def course(self, case: Case, aspect: Aspect) -> Course:
        return Course(aspect, self._start(case.layers, aspect), self._steps(case.rules, aspect))

    def end(self, course: Course) -> States:
        """Each state in which the aspect can end, with the answers that lead to it."""
        if course not in self.shared.ends:
            states = dict(sorted(course.start, key=lambda pair: repr(pair[0])))
            for step in course.steps:
                states = self._take(step, states, course.aspect)
                if course.aspect.in_order and len(states) > MOST_ORDERS:
                    raise OutOfTime
            self.shared.ends[course] = states
        return self.shared.ends[course]

    def follow(self, case: Case, aspect: Aspect) -> States:
        return self.end(self.course(case, aspect))

    def bonds(self, case: Case) -> list[tuple[str, ...]]:
        """Every apparatus type that the case can send, beside any that can stand in for it."""
        lines = self.matrix.lines_of(case._replace(rules=()))
        return [*(line.slugs for line in lines), *self._ruled(case.rules)[0]]

    def texts(self, case: Case) -> list[Text]:
        """Every instruction and warning that the case can give."""
        _, texts, if_undefined, undefines = self._ruled(case.rules)
        said, is_undefined = self._said(case.layers)
        return [*said, *texts, *(if_undefined if undefines or is_undefined else ())]

    def rules_on(self, case: Case, aspect: Aspect) -> list[Rule]:
        return [self.matrix.rules[i] for i in case.rules if self._step(i, aspect)]

    def emptied(self, case: Case, units: Sequence[Aspect]) -> Answers:
        """Where the rules have removed every unit. `units` must hold all that the case can send."""
        courses = [self.course(case, aspect) for aspect in units]
        bare, some = self.within, self.space.none
        for course in sorted(courses, key=lambda one: (not _has_units(one), len(one.steps))):
            states = self.end(course).items()
            bare &= self.space.union(
                a for s, a in states if s.status is Status.DISPATCH and not (s.lines or s.in_words)
            )
            if not bare.satisfiable():
                break
            some |= self.space.union(answers for state, answers in states if state.emptied)
        return bare & some

    def plans(self, case: Case, emptied: Answers) -> States:
        """The plan that the case ends with, marked where it is `emptied`."""
        both = self.space.cross(self.follow(case, PLAN), {True: emptied, False: ~emptied})
        return regroup(both, lambda pair: pair[0]._replace(emptied=pair[1]))

    def _take(self, step: _Step, states: States, aspect: Aspect) -> States:
        self.space.check_time()
        after: list[tuple[State, Answers]] = []
        for state, answers in states.items():
            if state not in step.moves:
                moved = {state: self.space.all}
                for effect in step.effects:
                    moved = step.walk._act(moved, effect, aspect.narrow)
                step.moves[state] = gather(
                    [*((s, a & step.fires) for s, a in moved.items()), (state, ~step.fires)]
                )
            after += [(new, answers & where) for new, where in step.moves[state].items()]
        return gather(after)

    def _act(self, states: States, act: Callable[[Call], object], narrow: _Narrow) -> States:
        """One of the engine's own steps, taken once from each state."""
        after: list[tuple[State, Answers]] = []
        for state, answers in states.items():
            call = _PausedCall(self.matrix, {}, state)
            act(call)
            moved = {narrow(call.state): answers}
            for line in call.waiting:
                moved = gather(
                    pair
                    for verdict, where in self.reading.verdicts(line.when).items()
                    for pair in self._act(
                        gather((s, a & where) for s, a in moved.items()),
                        partial(Call.offer, line=line, verdict=verdict),
                        narrow,
                    ).items()
                )
                self.space.check_time()
            after += (self._act(moved, Call.close_plan, narrow) if call.waiting else moved).items()
        return gather(after)

    def _find_picks(self, layers: _Layers) -> dict[tuple[tuple[Response, ...], bool], Answers]:
        picks = self.reading.picks(Case(layers, ()), self.within, self.alike_answer)
        return regroup(picks, lambda p: (tuple(layers[p.layer][i] for i in p.rows), p.undecided))

    def _begin(self, layers: _Layers, narrow: _Narrow) -> States:
        return gather(
            pair
            for (rows, undecided), answers in self._picks(layers).items()
            for pair in self._act(
                {BLANK: answers}, partial(Call.begin, rows=list(rows), undecided=undecided), narrow
            ).items()
        )

    def _find_start(self, layers: _Layers, aspect: Aspect) -> frozenset[tuple[State, Answers]]:
        return frozenset(self._begin(layers, aspect.narrow).items())

    def _find_steps(self, rules: tuple[int, ...], aspect: Aspect) -> tuple[_Step, ...]:
        return tuple(step for index in rules if (step := self._step(index, aspect)))

    def _find_step(self, index: int, aspect: Aspect) -> _Step | None:
        rule = self.matrix.rules[index]
        marks = [(effect, self._mark(index, effect, aspect)) for effect in rule.effects]
        effects = [_perform(rule, effect) for effect, mark in marks if mark]
        if not effects or not (fires := self.reading.fires(rule.when)).satisfiable():
            return None
        key = aspect, fires, tuple(mark for _, mark in marks if mark)
        return self.shared.steps.setdefault(key, _Step(fires, effects, self))

    def _mark(self, index: int, effect: Effect, aspect: Aspect) -> object:
        """What an effect does to an aspect, in terms that hold in any matrix. None if nothing."""
        if effect.action in REPLACES_PLAN:
            act = _perform(self.matrix.rules[index], effect)
            return frozenset(self._act({BLANK: self.space.all}, act, aspect.narrow).items())
        if aspect.slugs and effect.action in CHANGES_UNITS:
            call = Call(self.matrix, {})
            known = aspect.slugs & self.matrix.apparatus.keys()
            slugs = frozenset(slug for slug in known if call.targets(effect, slug))
            return (effect, slugs) if slugs else None
        written = tuple(any(map(aspect.keeps, texts)) for texts in self._written(index, effect))
        return written if any(written) else None

    def _find_written(self, index: int, effect: Effect) -> tuple[list[Text], list[Text]]:
        """The texts that an effect gives a call that has a plan, and one that has none."""
        act, written = _perform(self.matrix.rules[index], effect), []
        for status in (Status.DISPATCH, Status.UNDEFINED):
            states = self._act({State(status): self.space.all}, act, _without_units)
            written.append([text for state in states for text in texts_in(state)])
        return written[0], written[1]

    def _find_said(self, layers: _Layers) -> tuple[list[Text], bool]:
        states = self._begin(layers, _without_units)
        return [text for state in states for text in texts_in(state)], _any_undefined(states)

    def _find_ruled(
        self, rules: tuple[int, ...]
    ) -> tuple[list[tuple[str, ...]], list[Text], list[Text], bool]:
        effects = [
            (index, effect) for index in rules for effect in self.matrix.rules[index].effects
        ]
        bonds = [line.slugs for line in self.matrix.lines_of(Case((), rules))]
        bonds += [(e.apparatus,) for _, e in effects if e.apparatus in self.matrix.apparatus]
        written = [self._written(*pair) for pair in effects]
        planned, unplanned = (dict.fromkeys(t for pair in written for t in pair[n]) for n in (0, 1))
        undefines = any(
            _any_undefined(self._take(step, {State(Status.DISPATCH): self.space.all}, PLAN))
            for step in self._steps(rules, PLAN)
        )
        return list(dict.fromkeys(bonds)), list(planned), list(unplanned), undefines


def _perform(rule: Rule, effect: Effect) -> Callable[[Call], object]:
    return partial(Call.perform, rule=rule, effect=effect)


def _without_units(state: State) -> State:
    return state._replace(lines=())


def _any_undefined(states: Iterable[State]) -> bool:
    return any(state.status is Status.UNDEFINED for state in states)


def _has_units(course: Course) -> bool:
    return any(state.lines for state, _ in course.start)
