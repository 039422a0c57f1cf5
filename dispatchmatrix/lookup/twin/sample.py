"""Calls with the engine's answers, by which the twin checks itself before it answers any."""

import random
import time
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import msgspec

from agencies.matrix.document import Rule
from agencies.matrix.document.conditions import DURING, parse_condition, spell_value, tests_in
from agencies.matrix.document.given_facts import ZONE
from agencies.matrix.engine import lookup
from agencies.matrix.engine.answer import BadQuery, NoMatch
from agencies.matrix.engine.circumstances import in_effect
from agencies.matrix.engine.facts import domains, satisfy
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.resolve import find_target
from dispatchmatrix.lookup.card import spoken_labels
from dispatchmatrix.lookup.twin.offsets import milliseconds
from protocols.codes import read_scope

MOST_CALLS, FEWEST_CALLS = 60, 8
# Past the fewest calls, no more are worked out than fit in this much of a thread's time.
SECONDS = 0.1
# Longer lists of choices, as of zones, are compared by their length.
MOST_CHOICES = 12
_ROWS_TRIED = 200


class Call(NamedTuple):
    code: str
    facts: dict[str, str]
    unavailable: list[str]
    busy: list[str]
    alarm: str
    at: datetime
    declared: list[str]


def sample(matrix: Matrix, zone: ZoneInfo, year: int, seed: str) -> list[dict[str, Any]]:
    """It aims at each rule and each conditional row in turn, at times through the year."""
    deadline = time.thread_time() + SECONDS
    checks: list[dict[str, Any]] = []
    for call in _Caller(matrix, zone, year, seed).calls():
        if len(checks) >= FEWEST_CALLS and time.thread_time() > deadline:
            break
        with suppress(BadQuery, NoMatch):
            checks.append(check_of(matrix, call))
    return checks


def check_of(matrix: Matrix, call: Call) -> dict[str, Any]:
    """Raises as `lookup` does. static/console/link/trust.js reads it."""
    on = in_effect(matrix, call.declared)
    found = lookup(
        matrix, call.code, call.facts, call.unavailable,
        at=call.at, during=on.names, alarm=call.alarm, busy=call.busy,
    )  # fmt: skip
    answer = msgspec.structs.asdict(found)
    answer |= {"labels": spoken_labels(found.labels), "warnings": on.warnings + found.warnings}
    answer["questions"] = [
        msgspec.structs.asdict(one) | {"choices": len(one.choices)}
        if len(one.choices) > MOST_CHOICES
        else one
        for one in found.questions
    ]
    return {"call": as_sent(call), "answer": answer}


def as_sent(call: Call) -> dict[str, Any]:
    return call._asdict() | {"facts": list(call.facts.items()), "at": milliseconds(call.at)}


class _Caller:
    def __init__(self, matrix: Matrix, zone: ZoneInfo, year: int, seed: str) -> None:
        self.matrix, self.zone, self.chance = matrix, zone, random.Random(seed)
        self.new_year = datetime(year, 1, 1, tzinfo=UTC)
        self.codes = self.chance.sample(list(matrix.rows), len(list(matrix.rows)))

    def calls(self) -> Iterator[Call]:
        matrix = self.matrix
        aims: list[Rule | tuple[str, str]] = [*matrix.rules]
        aims += [(code, row.when) for code, rows in matrix.rows.items() for row in rows if row.when]
        aims = self.chance.sample(aims, min(len(aims), MOST_CALLS * 2 // 3))
        others = [*self.codes[:MOST_CALLS], *list(matrix.plans)[:2]] or [""]
        aims += [(self.chance.choice(others), "") for _ in range(MOST_CALLS - len(aims))]
        self.chance.shuffle(aims)
        for place, aim in enumerate(aims):
            code, when = (self.code_under(aim), aim.when) if isinstance(aim, Rule) else aim
            # Open questions cost the most, so few calls leave many.
            left_open = len(matrix.asked) if place % 16 == FEWEST_CALLS - 1 else place % 3
            if call := self.call(code, when, left_open):
                yield call

    def code_under(self, rule: Rule) -> str:
        codes = (*self.codes[:_ROWS_TRIED], *rule.scopes)
        return next((c for c in codes if self.matrix.rule_covers(rule, read_scope(c))), "")

    def call(self, code: str, when: str, left_open: int) -> Call | None:
        matrix, chance = self.matrix, self.chance
        if not (target := find_target(matrix, code)):
            return None
        conditions = map(parse_condition, matrix.conditions_of(target.case))
        choices = domains(matrix.asked, (test for one in conditions for test in tests_in(one)))
        if matrix.zones:
            choices[ZONE] = matrix.facts[ZONE].choices
        keys = chance.sample(list(choices), max(len(choices) - left_open, 0))
        wanted = satisfy(matrix.facts, parse_condition(when)) or {}
        facts = {key: chance.choice(choices[key]) for key in keys if choices[key]} | wanted
        slugs = sorted({line.apparatus for line in matrix.lines_of(target.case)})
        signs = list(matrix.roster.units)
        return Call(
            code,
            {key: spell_value(value) for key, value in facts.items() if key in matrix.asked},
            self.some(slugs, 0.1) + self.some(signs, 0.05),
            self.some(signs, 0.2),
            str(chance.randint(1, matrix.last_alarm)),
            (self.new_year + timedelta(minutes=chance.randrange(525_600))).astimezone(self.zone),
            [n for n in matrix.contingencies if wanted.get(DURING + n, chance.random() < 0.2)],
        )

    def some(self, names: list[str], share: float) -> list[str]:
        return [name for name in names[:_ROWS_TRIED] if self.chance.random() < share]
