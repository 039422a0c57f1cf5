"""Compare what one case gets in two matrices, and tell it: why, when, and with an example."""

import time
from collections.abc import Collection, Iterator, Mapping
from functools import cache
from typing import NamedTuple

from msgspec.structs import replace

from agencies.matrix.diff.differences import care_difference, differences
from agencies.matrix.diff.proving import Pair, Prover
from agencies.matrix.diff.recut import recut_cases
from agencies.matrix.diff.strength import Direction, Reason
from agencies.matrix.diff.when import When, answer_words
from agencies.matrix.document.conditions import DURING, Facts, Test
from agencies.matrix.document.given_facts import ZONE
from agencies.matrix.engine.answer import Sent, Status
from agencies.matrix.engine.call import ALARM
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.outcome import outcome
from agencies.matrix.engine.picking import pick_rows
from agencies.matrix.engine.proof.space import TOO_COMPLEX, Answers, OutOfTime
from agencies.matrix.engine.proof.stand_ins import as_read, tests_by_fact
from agencies.matrix.engine.response import respond, settle
from agencies.matrix.engine.words import listing, named_words

# The limits of a proof: processor time for one case and for all, and the size of its diagrams.
CASE_SECONDS, TOTAL_SECONDS, NODES = 10.0, 120.0, 1 << 22
UNPROVED = Reason(
    Direction.CHANGED,
    "Its rules have too many combinations to compare in full, so this may send less. Read them",
    unranked=True,
)
_STUCK = Reason(Direction.DOWNGRADE, "It needs an answer that cannot be given")
_NONE: frozenset[str] = frozenset()
_ALWAYS = When((), {})
_Told = list[tuple[Reason, When]]


class Difference(NamedTuple):
    """`facts` and `unavailable` show its gravest reason. `cause` names the edits behind it.

    `edits` are the edited parts that it reads, even where its rows differ too.
    """

    before: str
    after: str
    reasons: tuple[Reason, ...]
    facts: Facts = {}
    unavailable: tuple[str, ...] = ()
    cause: str = ""
    edits: tuple[str, ...] = ()


def summary(matrix: Matrix, case: Case, facts: Facts | None = None) -> str:
    """With the lines of every alarm."""
    alarm = {ALARM: float(matrix.last_alarm)} if matrix.last_alarm > 1 else {}
    sent = _sent(matrix, case, {**alarm, **(facts or {})})
    if sent.status is not Status.NEEDS_ANSWER or facts:
        return named_words(matrix, sent)
    options = outcome(matrix, case, alarm, _NONE).options
    cases = "; ".join(f"{o.when}: {o.dispatch_code or o.summary}" for o in options)
    return cases or named_words(matrix, sent)


def _accepted(matrix: Matrix, facts: Facts) -> Facts:
    read = {key: as_read(matrix, key, value) for key, value in facts.items()}
    return {key: value for key, value in read.items() if value is not None}


def _sent(matrix: Matrix, case: Case, facts: Facts, unavailable: Collection[str] = ()) -> Sent:
    """Only the answers that a dispatcher could give under this matrix count."""
    own = {**matrix.undeclared, **_accepted(matrix, facts)}
    if any(key in matrix.facts and matrix.facts[key].per_code for key in facts.keys() - own.keys()):
        return respond(matrix, case, own, unavailable, pick_rows(case, own)).sent
    return settle(matrix, case, own, frozenset(unavailable)).sent


class Comparer:
    """Compares each pair of cases once."""

    def __init__(self, old: Matrix, new: Matrix) -> None:
        self.old, self.new = old, new
        self.compare, self._edited_rules = cache(self._compare), cache(self._find_edited_rules)
        self._prover: Prover | None = None
        self._deadline = time.thread_time() + TOTAL_SECONDS
        self._plans = {
            name for name in old.plans | new.plans if _plan_in(old, name) != _plan_in(new, name)
        }
        self._kinds = {
            slug
            for slug in old.apparatus | new.apparatus
            if _kind_in(old, slug) != _kind_in(new, slug)
        }
        self._facts = (
            {key for key in old.facts | new.facts if _fact_in(old, key) != _fact_in(new, key)}
            - (old.clock.keys() - new.asked.keys())
            - (new.clock.keys() - old.asked.keys())
        )
        # Zones that come or go are told by zone, and matter here only to conditions that name them.
        self._zones: set[str] = set()
        if old.zones and new.zones:
            self._facts.discard(ZONE)
            either = old.zones | new.zones
            self._zones = {either[key].casefold() for key in old.zones.keys() ^ new.zones.keys()}

    def may_differ(self, was: Case, now: Case) -> bool:
        return was.layers != now.layers or bool(self._edits(was, now))

    def close(self) -> None:
        """Free the diagrams. What has been compared stays known."""
        if self._prover:
            self._prover.shared.close()
        self._prover = None

    def _compare(self, was: Case, now: Case) -> Difference | None:
        """None where no answers tell them apart."""
        edits = self._edits(was, now)
        if was.layers == now.layers and not edits:
            return None
        try:
            told, pair = self._prove(was, now)
            edits = self._edits(was, now, pair) if told else edits
        except TOO_COMPLEX:
            found = differences(
                self.old, _sent(self.old, was, {}), self.new, _sent(self.new, now, {})
            )
            told = [(reason, _ALWAYS) for reason in (*found, UNPROVED)]
        if not told:
            return None
        cause = listing(edits) if was.layers == now.layers else ""
        return self._tell(was, now, told, cause)._replace(edits=tuple(edits))

    def _edits(self, was: Case, now: Case, pair: Pair | None = None) -> list[str]:
        """The edited parts that a case reads: of those, the ones that `pair` found to matter."""
        sides = (self.old, was), (self.new, now)
        rules, reordered = self._edited_rules(was.rules, now.rules)
        plans = [p.name for m, case in sides for p in m.plans_of(case)] if self._plans else []
        slugs: list[str] = []
        if pair:
            slugs = [slug for aspect in pair.altered for slug in sorted(aspect.slugs)]
            if len(rules) > 1:
                on = (walk.rules_on(case, a) for walk, case in pair.sides for a in pair.altered)
                names = {rule.name for found in on for rule in found}
                rules = [name for name in rules if name in names]
        elif self._kinds:
            slugs = [slug for m, case in sides for line in m.lines_of(case) for slug in line.slugs]
            slugs += [e.apparatus for m, c in sides for i in c.rules for e in m.rules[i].effects]
        conditions = (text for matrix, case in sides for text in matrix.conditions_of(case))
        facts = tests_by_fact(conditions) if self._facts or self._zones else {}
        edits = [f"rule “{name}”" for name in rules] + ["the order of rules"] * reordered
        edits += [f"dispatch code {name}" for name in plans if name in self._plans]
        edits += [f"apparatus {slug}" for slug in slugs if slug in self._kinds]
        edits += ["the zones"] * bool(self._zones & _zones_named(facts))
        return list(
            dict.fromkeys(edits + [_fact_words(key) for key in facts if key in self._facts])
        )

    def _find_edited_rules(
        self, was: tuple[int, ...], now: tuple[int, ...]
    ) -> tuple[list[str], bool]:
        before, after = (
            {rule.name: (rule.when, rule.effects) for rule in (matrix.rules[i] for i in indexes)}
            for matrix, indexes in ((self.old, was), (self.new, now))
        )
        edited = [name for name in before | after if before.get(name) != after.get(name)]
        return edited, [n for n in before if n in after] != [n for n in after if n in before]

    def _prove(self, was: Case, now: Case) -> tuple[_Told, Pair]:
        while (seconds := min(CASE_SECONDS, self._deadline - time.thread_time())) > 0:
            fresh = self._prover is None
            prover = self._prover = self._prover or Prover(self.old, self.new, NODES)
            prover.space.allow(seconds)
            try:
                pair = prover.pair(was, now)
                return self._told(pair), pair
            except TOO_COMPLEX as limit:
                # What is remembered of other cases may be all that filled the diagrams.
                self.close()
                if fresh or isinstance(limit, OutOfTime):
                    raise
        raise OutOfTime

    def _told(self, pair: Pair) -> _Told:
        found, recut = pair.differences(), recut_cases(pair)
        shared = ~self._unnamed_zones(pair)
        recut = {reason: answers & shared for reason, answers in recut.items()}
        rest = ~pair.space.union(recut.values()) & shared
        found = {reason: answers & rest for reason, answers in found.items()} | recut
        told = [(reason, pair.when(a)) for reason, a in found.items() if a.satisfiable()]
        if told:
            waited, waits = pair.with_status(Status.NEEDS_ANSWER)
            if (unasked := waited & ~waits & rest).satisfiable():
                told += self._unasked(*pair.cases, pair.when(unasked))
            stuck = pair.with_status(Status.DISPATCH)[0] & waits & rest
            if stuck.satisfiable():
                stuck &= ~pair.walks[1].reading.leading_to(~waits, pair.values)
                told += [(_STUCK, pair.when(stuck))] if stuck.satisfiable() else []
        return told

    def _unnamed_zones(self, pair: Pair) -> Answers:
        """Where the zone is one that only one side has, and that this case does not name."""
        if not (self._zones and ZONE in pair.values):
            return pair.space.none
        tests = tests_by_fact(t for w, case in pair.sides for t in w.matrix.conditions_of(case))
        unnamed, groups = self._zones - _zones_named(tests), pair.values[ZONE]
        options = zip(groups, pair.space.options(ZONE, len(groups)), strict=True)
        return pair.space.union(a for group, a in options if str(group[0]).casefold() in unnamed)

    def _unasked(self, was: Case, now: Case, when: When) -> Iterator[tuple[Reason, When]]:
        """A call that waited for an answer, and now gets less than it might have without one."""
        after = _sent(self.new, now, when.example)
        for option in outcome(self.old, was, _accepted(self.old, when.example), _NONE).options:
            sent = Sent(option.status, option.dispatch_code, option.units, option.instructions)
            reasons = differences(self.old, sent, self.new, after)
            if any(reason.direction is Direction.DOWNGRADE for reason in reasons):
                text = f"No longer waits for an answer, and sends less than “{option.when}” did"
                yield Reason(Direction.DOWNGRADE, text), When(when.clauses[:1], when.example)
                return

    def _tell(self, was: Case, now: Case, told: _Told, cause: str) -> Difference:
        def order(one: tuple[Reason, When]) -> tuple[float, int, int]:
            reason, when = one
            return reason.gravity, len(reason.unavailable), len(when.example)

        gravest, when = min(told, key=order)
        sides = (self.old, was), (self.new, now)
        tested = tests_by_fact(
            text for matrix, case in sides for text in matrix.conditions_of(case)
        )
        facts = {key: value for key, value in when.example.items() if key in tested}
        facts |= {ALARM: float(gravest.alarm)} if gravest.alarm > 1 else {}
        out = gravest.unavailable
        before, after = _sent(self.old, was, facts, out), _sent(self.new, now, facts, out)
        if not out and gravest.alarm == 1:
            summed = care_difference(self.old, before, self.new, after)
            first = when._replace(clauses=when.clauses[:1], more=False)
            told = [*told, *((r, first) for r in summed if r.direction is gravest.direction)]
        leads = ((reason, when.lead) for reason, when in sorted(told, key=order))
        reasons = tuple(dict.fromkeys(r._replace(text=lead + r.text) for r, lead in leads))
        if Status.NEEDS_ANSWER in (before.status, after.status):
            texts = [summary(self.old, was), summary(self.new, now)]
        else:
            shown = [answer_words(key, value) for key, value in facts.items()]
            shown += [f"{self.old.name_of(slug)} is unavailable" for slug in out]
            lead = f"When {listing(shown)}: " if shown else ""
            texts = [lead + named_words(self.old, before), lead + named_words(self.new, after)]
        return Difference(texts[0], texts[1], reasons, facts, out, cause)


def _zones_named(tests: Mapping[str, list[Test]]) -> set[str]:
    return {str(value).casefold() for test in tests.get(ZONE, ()) for value in test.values}


def _plan_in(matrix: Matrix, name: str) -> object:
    return name in matrix.plans and replace(matrix.plans[name], description="")


def _kind_in(matrix: Matrix, slug: str) -> object:
    kind = matrix.apparatus.get(slug)
    return kind and (kind.category, kind.care, kind.if_unavailable)


def _fact_words(key: str) -> str:
    return f"contingency {key.removeprefix(DURING)}" if key.startswith(DURING) else f"fact {key}"


def _fact_in(matrix: Matrix, key: str) -> object:
    ladder = next((steps for steps in matrix.ladders() if key in steps), None)
    return key in matrix.facts and (
        replace(matrix.facts[key], prompt=""),
        ladder,
        matrix.undeclared.get(key),
    )
