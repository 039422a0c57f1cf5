"""Where a matrix's conditions hold, and which row is picked, over a whole space of answers."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from agencies.matrix.document.conditions import (
    UNKNOWN,
    Condition,
    Facts,
    Join,
    Not,
    Value,
    holds,
    joined,
    parse_condition,
    spell_condition,
    tests_in,
)
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.picking import NO_ROW, Pick, pick_in_layer, usable, ways
from agencies.matrix.engine.proof.space import Answers, Space, gather
from agencies.matrix.engine.proof.stand_ins import StandIns, as_read

Verdicts = dict[bool | None, Answers]


class Reading:
    """One matrix's reading of a space. It serves every case that offers the same options as `case`.

    A `fixed` fact has one value everywhere. A value that the matrix refuses counts as no answer.
    """

    def __init__(
        self,
        space: Space,
        values: Mapping[str, StandIns],
        matrix: Matrix,
        case: Case,
        fixed: Facts | None = None,
    ) -> None:
        self.space, self.values, self.matrix = space, values, matrix
        self._case, self._fixed = case, fixed or {}
        if matrix.during is not None:
            self._fixed = {**matrix.undeclared, **self._fixed}
        self._facts: dict[str, dict[Value | None, Answers]] = {}
        self._tests: dict[object, Answers] = {}
        self._verdicts: dict[str, Verdicts] = {}

    def fact(self, key: str) -> dict[Value | None, Answers]:
        """Where it has each value, as the engine would be given it."""
        if key in self._fixed or key not in self.values:
            return {self._fixed.get(key): self.space.all}
        if key not in self._facts:
            groups = self.values[key]
            options = self.space.options(key, len(groups))
            parts = gather(zip((self._read(key, g[0]) for g in groups), options, strict=True))
            given = self.space.union(answers for v, answers in parts.items() if v is not None)
            if key in self.matrix.undeclared:
                # A contingency that nobody has declared is off.
                self._facts[key] = gather([*parts.items(), (False, ~given)])
            else:
                self._facts[key] = parts | {None: ~given}
        return self._facts[key]

    def _read(self, key: str, value: Value) -> Value | None:
        read = as_read(self.matrix, key, value)
        return None if read is None else usable(self.matrix, self._case, {key: read}).get(key)

    def refused(self, key: str) -> Answers:
        """Where the fact is given a value that this matrix, or this code, does not have."""
        return self.space.answered[key] & self.fact(key).get(None, self.space.none)

    @cached_property
    def accepted(self) -> Answers:
        """Where it refuses no value, and no set of contingencies."""
        refused = (self.refused(key) for key in self.values if key in self.matrix.facts)
        return ~self.space.union(refused) & self.on_one_step()

    def on_the_clock(self) -> Answers:
        """Where the clock has its values, as it has in every real lookup."""
        return self.space.intersection(
            self.space.answered[k] for k in self.matrix.clock if k in self.values
        )

    def on_one_step(self) -> Answers:
        """Where no two steps of a ladder are on together."""
        several = self.space.none
        for keys in self.matrix.ladders():
            some = self.space.none
            for on in (self.fact(key).get(True, self.space.none) for key in keys):
                several, some = several | (some & on), some | on
        return ~several

    def fires(self, when: str) -> Answers:
        return self._where(parse_condition(when), True)

    def verdicts(self, when: str) -> Verdicts:
        if when not in self._verdicts:
            yes, no = (self._where(parse_condition(when), verdict) for verdict in (True, False))
            self._verdicts[when] = gather([(True, yes), (False, no), (None, ~(yes | no))])
        return self._verdicts[when]

    def _where(self, condition: Condition, verdict: bool) -> Answers:
        if isinstance(condition, Not):
            return self._where(condition.term, not verdict)
        if isinstance(condition, Join):
            terms = (self._where(term, verdict) for term in condition.terms)
            one_decides = joined(condition.word, (verdict, not verdict)) is verdict
            return self.space.union(terms) if one_decides else self.space.intersection(terms)
        self.space.check_time()
        # By its spelling, since True and 1.0 are equal.
        test, key = (spell_condition(condition), verdict), condition.fact
        if test not in self._tests:
            self._tests[test] = self.space.union(
                answers
                for value, answers in self.fact(key).items()
                if value is not None and holds(condition, {key: value}) is verdict
            )
        return self._tests[test]

    def picks(self, case: Case, within: Answers, alike_answer: bool = True) -> dict[Pick, Answers]:
        """`pick_if_alike`, or else `pick_rows`, for all answers at once."""
        picks: dict[Pick, Answers] = {}
        for depth, responses in enumerate(case.layers):
            seen: dict[tuple[tuple[int, ...], bool], Answers] = {((), False): within}
            for place, response in enumerate(responses):
                if response.when:
                    both = self.space.cross(seen, self.verdicts(response.when)).items()
                    seen = gather(
                        (((*held, place) if verdict else held, is_open or verdict is None), answers)
                        for ((held, is_open), verdict), answers in both
                    )
            here = gather((pick_in_layer(depth, responses, *key), a) for key, a in seen.items())
            within = here.get(None, self.space.none)
            picks |= {pick: answers for pick, answers in here.items() if pick}
        picks = gather([*picks.items(), (NO_ROW, within)])
        undecided = self.space.union(answers for pick, answers in picks.items() if pick.undecided)
        if not (alike_answer and undecided.satisfiable()):
            return picks
        alike = self._alike(case, undecided)
        rest = ~self.space.union(alike.values())
        return gather(
            [*((pick, answers & rest) for pick, answers in picks.items()), *alike.items()]
        )

    def _alike(self, case: Case, undecided: Answers) -> dict[Pick, Answers]:
        facts = self.matrix.facts
        strays = (self.refused(k) for k in self.values if k in facts and facts[k].per_code)
        undecided &= ~self.space.union(strays)
        possible = [(way, self._possible(way.condition)) for way in ways(self.matrix, case)]
        some = self.space.none
        for _, answers in possible:
            undecided &= ~(some & answers)
            some |= answers
        return gather(
            (Pick(way.places[0][0], way.places[0][1:], alike=True), answers & undecided)
            for way, answers in possible
            if way.places
        )

    def _possible(self, condition: Condition) -> Answers:
        """Where further answers could make it hold."""
        keys = {test.fact for test in tests_in(condition)}
        return self.leading_to(self._where(condition, True), keys & self.values.keys())

    def leading_to(self, answers: Answers, keys: Iterable[str]) -> Answers:
        """Where answering more of these facts could lead to one of `answers`."""
        for key in keys:
            is_open = self.space.union(a for v, a in self.fact(key).items() if v in (None, UNKNOWN))
            answers = is_open.ite(self.space.whatever(key, answers), answers)
        return answers
