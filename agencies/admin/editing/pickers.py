"""What a rule's pickers offer. They only write text, which is then read like any other."""

from typing import Any

from agencies.admin.editing.scopes import titles_of
from agencies.matrix.document import Fact, FactKind
from agencies.matrix.document.clock import CYCLES, DAY, MONTHS
from agencies.matrix.document.conditions import DURING, quote
from agencies.matrix.document.given_facts import CLOCK, ZONE, is_clock
from agencies.matrix.engine.matrix import Matrix
from protocols.codes import Scope, read_scope
from protocols.levels import LEVEL_NAMES

_CLOCK_LABELS = {"time": "Time of day", "day": "Day of the week", "date": "Date"}


def pickers(matrix: Matrix) -> dict[str, Any]:
    scopes, titles = list(map(read_scope, matrix.rows)), titles_of(matrix)
    numbers = {scope.protocol for scope in scopes if scope.protocol}
    if any(not (scope.protocol or scope.call_type) for scope in scopes):
        numbers |= {number for code in titles if (number := read_scope(code).protocol)}
    has_levels = any(not scope.call_type for scope in scopes)
    return {
        "protocols": [(n, f"{n} {titles.get(str(n), '')}".strip()) for n in sorted(numbers)],
        "callTypes": [scope.call_type for scope in scopes if scope.call_type],
        "levels": [(letter, str(Scope(level=letter))) for letter in LEVEL_NAMES if has_levels],
        "codes": [str(scope) for scope in scopes if scope.number is not None],
        "tests": [_test(matrix, fact) for fact in (matrix.asked | CLOCK | matrix.facts).values()],
        "months": [month[:3] for month in MONTHS],
    }


def _test(matrix: Matrix, fact: Fact) -> dict[str, Any]:
    """`key` is how a condition names it."""
    if is_clock(fact):
        label, days = _CLOCK_LABELS[fact.key], CYCLES[DAY] * (fact.key == DAY)
        return {
            "group": "Clock",
            "kind": fact.key,
            "key": fact.key,
            "label": label,
            "choices": days,
        }
    if fact.key.startswith(DURING):
        key = DURING + quote(fact.key.removeprefix(DURING))
        return {"group": "Contingencies", "kind": FactKind.YES_NO, "key": key, "label": fact.prompt}
    group, label = ("Zone", "Zone") if fact.key == ZONE else ("Questions", fact.prompt)
    return {
        "group": group,
        "kind": fact.kind,
        "key": fact.key,
        "label": label,
        "choices": fact.choices,
    }
