"""Checks on contingencies and the clock."""

import time
from collections import defaultdict
from collections.abc import Iterable, Iterator

from agencies.matrix.checks.finding import MOST_PLACES, Finding, Kind, Place, at, found, some
from agencies.matrix.diff.proving import Pair, Prover
from agencies.matrix.document import Action, Mode, Rule
from agencies.matrix.document.conditions import DURING
from agencies.matrix.engine.answer import Status
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.proof.space import TOO_COMPLEX, Answers
from agencies.matrix.engine.proof.stand_ins import tests_by_fact
from agencies.matrix.engine.resolve import scope_target
from protocols.codes import Scope, read_scope

SECONDS, NODES = 10.0, 1 << 22
_TAKES = (Action.REMOVE, Action.SWITCH, Action.NO_EMS, Action.SET_MODE)
_UNTRIED = "may get no response under the clock or a contingency: the rules are too many to try"


def untested_contingencies(matrix: Matrix) -> Iterator[Finding]:
    tested = tests_by_fact(matrix.conditions()) if matrix.contingencies else {}
    for one in matrix.contingencies.values():
        if DURING + one.name not in tested:
            result = "only shows its instructions" if one.instructions else "changes nothing"
            message = f"No condition tests {one.name}, so declaring it {result}."
            yield found(
                "unused_contingency",
                one.name,
                message,
                Place(Kind.RULE),
                Place(Kind.CONTINGENCY, one.name),
            )


def given_in(matrix: Matrix, conditions: Iterable[str]) -> list[str]:
    """The contingencies and parts of the clock that these conditions test."""
    return [k for k in tests_by_fact(conditions) if k in matrix.clock or k in matrix.undeclared]


def weakened_echoes(matrix: Matrix, echoes: Iterable[Scope]) -> dict[str, list[str]]:
    """Each way in which the clock or a contingency weakens an Echo, with the codes."""
    cases: dict[Case, list[str]] = defaultdict(list)
    for scope in echoes if matrix.clock or matrix.contingencies else ():
        if target := scope_target(matrix, scope):
            cases[target.case].append(str(scope))
    ways: dict[str, list[str]] = defaultdict(list)
    prover, deadline = None, time.thread_time() + SECONDS
    for case, codes in cases.items():
        if given := given_in(matrix, matrix.conditions_of(case)):
            prover = prover or Prover(matrix, matrix, NODES)
            prover.space.allow(deadline - time.thread_time())
            try:
                texts = list(_weakenings(prover.pair(case, case), given))
            except TOO_COMPLEX:
                texts = [_UNTRIED]
            for text in texts:
                ways[text] += codes
    if prover:
        prover.shared.close()
    return ways


def deciding(matrix: Matrix, codes: Iterable[str]) -> list[Place]:
    """The rows that answer these codes, and the first one's plans and standing rules."""
    targets = [scope_target(matrix, read_scope(code)) for code in list(codes)[:MOST_PLACES]]
    layers = [target.layers[0] for target in targets if target]
    plans = [row.dispatch_code for layer in layers[:1] for row in layer.responses]
    rules = [matrix.rules[i] for target in targets[:1] if target for i in target.case.rules]
    return [
        *at(Kind.ROW, (layer.code for layer in layers)),
        *at(Kind.PLAN, filter(None, plans)),
        *at(Kind.RULE, (rule.name for rule in rules if not rule.when and _takes(rule))),
    ]


def _takes(rule: Rule) -> bool:
    return any(effect.action in _TAKES for effect in rule.effects)


def weakening(matrix: Matrix, codes: Iterable[str]) -> list[Place]:
    """The rules on the clock or a contingency that can take something from these codes."""
    targets = (scope_target(matrix, read_scope(code)) for code in codes)
    rules = [matrix.rules[i] for i in sorted({i for t in targets if t for i in t.case.rules})]
    return at(Kind.RULE, (r.name for r in rules if _takes(r) and given_in(matrix, [r.when])))


def echo_finding(way: str, codes: list[str], *places: Place) -> Finding:
    lead = f"{codes[0]} is an Echo, and" if len(codes) == 1 else f"Each of the Echoes {some(codes)}"
    return found("weak_echo", f"{some(codes)} {way}", f"{lead} {way}.", *places)


def _weakenings(pair: Pair, given: list[str]) -> Iterator[str]:
    space, (walk, case) = pair.space, pair.sides[1]
    emptied = walk.emptied(case, pair.units)
    stood_down = pair.with_status(Status.NO_DISPATCH)[1] | emptied
    weak = {
        "gets no EMS response": stood_down,
        "gets no answer from the matrix": pair.with_status(Status.UNDEFINED)[1],
        "runs cold": _cold(pair),
    }
    declared = space.union(
        walk.reading.fact(key).get(True, space.none) for key in given if key.startswith(DURING)
    )
    for text, answers in weak.items():
        otherwise = walk.within & ~answers
        for key in given:
            otherwise = space.whatever(key, otherwise)
        answers &= otherwise
        # What a contingency brings about must not hide behind what happens without one.
        normal = answers & ~declared
        for key in (key for key in given if key.startswith(DURING)):
            normal = space.whatever(key, normal)
        for part in (answers & normal, answers & ~normal):
            if part.satisfiable():
                lead = pair.when(part).lead.removeprefix("When").removesuffix(": ")
                yield f"{text} when{lead}" if lead else f"{text} in normal service"


def _cold(pair: Pair) -> Answers:
    """Where units go at the first alarm, and all of them cold."""
    space, (walk, case) = pair.space, pair.sides[1]
    some_cold, some_not = space.none, space.none
    for aspect in pair.units:
        for state, answers in walk.follow(case, aspect).items():
            modes = {line.mode for line in state.lines if line.alarm == 1}
            some_cold |= answers if Mode.COLD in modes else space.none
            some_not |= answers if modes - {Mode.COLD} else space.none
    return some_cold & ~some_not
