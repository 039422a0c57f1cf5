"""Calls, time-critical rates and responses, by code and by protocol and level."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from agencies.evidence.handling import Handled, Handler
from agencies.evidence.rates import Thresholds, estimate, flag
from agencies.evidence.report import RateRow
from agencies.evidence.totals import Rate
from protocols.codes import Scope, read_scope


class Kind(NamedTuple):
    """Calls of one code that both revisions treat alike."""

    code: str
    before: Handled
    after: Handled
    calls: int
    intervention: Rate
    outcome: Rate
    critical: int
    # They go to a plan in words, whose level of care or rank shows that it is no less.
    holds_up: bool = False


def rate_tables(
    kinds: Sequence[Kind], current: Handler, thresholds: Thresholds, has_outcomes: bool
) -> tuple[list[RateRow], list[RateRow]]:
    by_level: dict[Scope, list[Kind]] = defaultdict(list)
    by_code: dict[Scope, list[Kind]] = defaultdict(list)
    for kind in kinds:
        answer = kind.before.answer or kind.after.answer
        scope = read_scope(answer.code if answer else kind.code)
        if answer or scope.number is not None:
            by_code[scope].append(kind)
            by_level[scope._replace(number=None, suffix="")].append(kind)

    def table(groups: dict[Scope, list[Kind]]) -> list[RateRow]:
        return [
            _row(scope, current, groups[scope], thresholds if has_outcomes else None)
            for scope in sorted(groups, key=lambda scope: scope.sort_key)
        ]

    return table(by_level), table(by_code)


def _row(scope: Scope, current: Handler, kinds: list[Kind], limits: Thresholds | None) -> RateRow:
    intervention = sum((kind.intervention for kind in kinds), Rate())
    outcome = sum((kind.outcome for kind in kinds), Rate())
    # A flag is about the response that most of the group's calls get.
    calls = sum(kind.calls for kind in kinds)
    counted = [kind for kind in kinds if not kind.before.waits]
    much = sum(k.calls for k in counted if k.before.als or k.before.hot) * 2 >= calls
    little = sum(k.calls for k in counted if k.before.below_als or k.before.cold) * 2 >= calls
    response = _responses([(kind.before, kind.calls) for kind in kinds])
    proposed = _responses([(kind.after, kind.calls) for kind in kinds])
    changes = any(kind.before.words != kind.after.words for kind in kinds)
    return RateRow(
        str(scope),
        "" if scope.call_type else current.matrix.title_of(scope),
        calls,
        estimate(intervention),
        estimate(outcome),
        response,
        proposed if changes else "",
        flag(intervention, outcome, limits, much, little) if limits else None,
    )


def _responses(handled: list[tuple[Handled, int]]) -> str:
    counts: Counter[str] = Counter()
    for one, calls in handled:
        counts[one.words] += calls
    if len(counts) == 1:
        return next(iter(counts))
    names = {one.words: one.answer and one.answer.dispatch_code for one, _ in handled}
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    return ", ".join(f"{names[words] or words} ({calls:,})" for words, calls in ranked)
