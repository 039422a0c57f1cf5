"""How many past calls one rule would have fired on."""

from collections import Counter
from functools import cache, lru_cache
from typing import NamedTuple

from msgspec.structs import replace

from agencies.evidence.call_sets import calls_in
from agencies.evidence.clock_cases import ClockCases
from agencies.evidence.policies import known_facts
from agencies.evidence.times import shares
from agencies.evidence.totals import NO_CODE, NOT_KEPT, Calls, FactValues
from agencies.matrix.document import Rule
from agencies.matrix.document.conditions import Facts, holds, parse_condition, tests_in
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.resolve import find_target
from agencies.models import Agency, CallSet


class RuleCalls(NamedTuple):
    """Of the `covered` calls the condition held for `fired`, and `unknown` lack what it tests."""

    sources: list[str]
    calls: int
    covered: int
    fired: int
    unknown: int


def rule_calls(agency: Agency, matrix: Matrix, index: int, assumed: Facts) -> RuleCalls | None:
    """None if no calls are in use. `assumed` says which contingencies count as on."""
    sets = list(agency.call_sets.filter(in_use=True).defer("totals").order_by("pk"))
    if not sets:
        return None
    when = matrix.rules[index].when
    alone = replace(matrix.outline, dispatch_codes=(), rules=(Rule("Alone", when=when),))
    clock_cases = ClockCases([Matrix(alone)])
    tested = {test.fact for test in tests_in(parse_condition(when))}

    @cache
    def is_covered(code: str) -> bool:
        target = None if code in (NO_CODE, NOT_KEPT) else find_target(matrix, code)
        return target is not None and index in target.case.rules

    @cache
    def verdict(recorded: FactValues, clock: FactValues) -> bool | None:
        facts = {**assumed, **known_facts(matrix, dict(recorded)), **dict(clock)}
        return holds(parse_condition(when), facts)

    counts: Counter[bool | None] = Counter()
    for one in sets:
        calls = _calls(one.pk, one.uploaded_at)
        totals = [total for total in calls.totals if is_covered(total.code)]
        for _, facts, clock, figures in shares(totals, calls.times, clock_cases):
            counts[verdict(tuple(f for f in facts if f[0] in tested), clock)] += figures[0]
    total = sum(one.calls for one in sets)
    return RuleCalls(list(map(str, sets)), total, counts.total(), counts[True], counts[None])


@lru_cache(maxsize=2)
def _calls(pk: int, uploaded_at: object) -> Calls:
    return calls_in(CallSet.objects.get(pk=pk))
