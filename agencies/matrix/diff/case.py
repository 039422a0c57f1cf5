"""Compare what one code gets in two matrices, under every combination of answers."""

import itertools
import math
from collections import defaultdict
from typing import NamedTuple

from agencies.matrix.diff.strength import Direction, Reason, differences
from agencies.matrix.document.conditions import Facts, Test, Value, parse_condition, tests_in
from agencies.matrix.engine.answer import Sent, Status
from agencies.matrix.engine.facts import NONE_OF_THESE, Domains, domains, worlds
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.outcome import outcome, own_options, settle
from agencies.matrix.engine.questions import switches
from agencies.matrix.engine.response import Result
from agencies.matrix.engine.words import facts_words, named_words, sent_words, values_words

# Combinations of answers compared for one code. Past it, the change says that it stopped.
BUDGET = 3000
_CASES_TOLD = 4
_NONE: frozenset[str] = frozenset()


class Comparison(NamedTuple):
    before: str
    after: str
    reasons: tuple[Reason, ...]


def summary(matrix: Matrix, case: Case, facts: Facts | None = None) -> str:
    result = _result(matrix, case, facts or {})
    if result.sent.status is not Status.NEEDS_ANSWER or facts:
        return named_words(matrix, result.sent)
    options = outcome(matrix, case, {}, _NONE).options
    cases = "; ".join(f"{o.when}: {o.dispatch_code or o.summary}" for o in options)
    return cases or named_words(matrix, result.sent)


def _result(matrix: Matrix, case: Case, facts: Facts) -> Result:
    """Only the answers that a dispatcher could give under this matrix count."""
    usable = {
        key: value
        for key, value in facts.items()
        if key in matrix.facts
        and (not isinstance(value, str) or value.casefold() in _offered(matrix, key))
    }
    return settle(matrix, case, usable, _NONE)


def _offered(matrix: Matrix, key: str) -> set[str]:
    return {choice.casefold() for choice in (*matrix.facts[key].choices, NONE_OF_THESE)}


def _inputs(matrix: Matrix, case: Case) -> tuple[object, ...]:
    """Everything that the engine reads for a case."""
    rules = [matrix.rules[index] for index in case.rules]
    names = [response.dispatch_code for layer in case.layers for response in layer]
    names += [effect.dispatch_code for rule in rules for effect in rule.effects]
    kinds = [(kind.slug, kind.care, kind.category) for kind in matrix.apparatus.values()]
    return case.layers, rules, [matrix.plans.get(name) for name in names], kinds, matrix.facts


def _choices(old: Matrix, was: Case, new: Matrix, now: Case) -> tuple[Domains, list[Test]]:
    conditions = {s.when for m, case in ((old, was), (new, now)) for s in switches(m, case)}
    tests = [test for when in sorted(conditions) for test in tests_in(parse_condition(when))]
    merged: dict[str, dict[tuple[type, Value], Value]] = defaultdict(dict)
    for matrix in (old, new):
        for key, values in domains(matrix.facts, tests).items():
            merged[key].update({(type(value), value): value for value in values})
    # Where only rules ask, and never with "not", a no acts just as no answer does.
    strict = {
        s.when for m, case in ((old, was), (new, now)) for s in switches(m, case._replace(rules=()))
    }
    strict |= {when for when in conditions if "not " in when}
    strict |= {ln.when for m in (old, new) for plan in m.plans.values() for ln in plan.units}
    needs_no = {test.fact for when in strict for test in tests_in(parse_condition(when))}
    choices = {}
    for key, typed in merged.items():
        kept = [value for value in typed.values() if value is not False or key in needs_no]
        choices[key] = tuple(sorted(kept, key=lambda v: v if isinstance(v, float) else math.inf))
    return choices, tests


def compare(old: Matrix, was: Case, new: Matrix, now: Case) -> Comparison:
    if _inputs(old, was) == _inputs(new, now):
        return Comparison(summary(old, was), summary(new, now), ())
    choices, tests = _choices(old, was, new, now)
    # For each difference, the smallest sets of answers that bring it about.
    found: dict[Reason, list[Facts]] = defaultdict(list)
    settings = worlds(choices)
    for facts in itertools.islice(settings, BUDGET):
        one, other = _result(old, was, facts), _result(new, now, facts)
        told = _recut(old, was, new, now, facts, one.sent, other.sent)
        told += [] if facts else _unasked(old, was, new, one.sent, other.sent)
        for reason in told or differences(old, one.sent, new, other.sent) + _warnings(one, other):
            if not any(earlier.items() <= facts.items() for earlier in found[reason]):
                found[reason].append(facts)
    leads = {reason: _when(cases, choices, tests) for reason, cases in found.items()}
    reasons = [reason._replace(text=lead + reason.text) for reason, lead in leads.items()]
    if next(settings, None) is not None:
        text = f"Only the first {BUDGET} combinations of answers were compared: read its rules"
        reasons.append(Reason(Direction.CHANGED, text))
    # Before and after are shown for the gravest difference.
    order = list(Direction)
    gravest = min(found, key=lambda reason: order.index(reason.direction), default=None)
    shown = found[gravest][0] if gravest else {}
    if any(
        _result(m, c, shown).sent.status is Status.NEEDS_ANSWER for m, c in ((old, was), (new, now))
    ):
        shown = {}
    lead = f"When {facts_words(shown)}: " if shown else ""
    before, after = summary(old, was, shown), summary(new, now, shown)
    return Comparison(lead + before, lead + after, tuple(reasons))


def _unasked(old: Matrix, was: Case, new: Matrix, before: Sent, after: Sent) -> list[Reason]:
    """A code that waited for an answer, and now sends less than it might have without one."""
    if before.status is Status.NEEDS_ANSWER and after.status is not Status.NEEDS_ANSWER:
        for option in outcome(old, was, {}, _NONE).options:
            sent = Sent(option.status, option.dispatch_code, option.units, option.instructions)
            if any(r.direction is Direction.DOWNGRADE for r in differences(old, sent, new, after)):
                text = f"No longer waits for an answer, and sends less than “{option.when}” did"
                return [Reason(Direction.DOWNGRADE, text)]
    return []


def _recut(
    old: Matrix, was: Case, new: Matrix, now: Case, facts: Facts, before: Sent, after: Sent
) -> list[Reason]:
    """A case in words that only one side has. Nothing can tell which other case it overlaps."""
    for key, value in facts.items():
        if not all(key in m.facts and m.facts[key].per_code for m in (old, new)):
            continue
        had, has = (own_options(c, key) & _offered(m, key) for m, c in ((old, was), (new, now)))
        option = str(value).casefold()
        if option in had - has and after.status is Status.NEEDS_ANSWER:
            if has - had:
                return [Reason(Direction.CHANGED, "This case gives way to others")]
            return [
                Reason(Direction.DOWNGRADE, "This case no longer has a row, and gets no answer")
            ]
        if option in has - had and before.status is Status.NEEDS_ANSWER:
            gone = (_result(old, was, {**facts, key: other}).sent for other in sorted(had - has))
            found = (r.direction for sent in gone for r in differences(old, sent, new, after))
            gets = f"New case, which gets {after.dispatch_code or sent_words(new, after)}"
            if Direction.DOWNGRADE in found:
                return [Reason(Direction.DOWNGRADE, f"{gets}: less than a case that it replaces")]
            return [Reason(Direction.CHANGED, gets)]
    return []


def _when(cases: list[Facts], choices: Domains, tests: list[Test]) -> str:
    """Cases that differ only in one number or choice read as one, with its range or list."""
    if cases == [{}]:
        return ""
    groups: dict[tuple[str, str], list[Value]] = defaultdict(list)
    for facts in cases:
        key = next((k for k, v in facts.items() if not isinstance(v, bool)), next(iter(facts)))
        groups[key, facts_words({k: v for k, v in facts.items() if k != key})].append(facts[key])
    phrases = []
    for (key, others), values in groups.items():
        named = {value for test in tests if test.fact == key for value in test.values}
        phrase = f"{key} is {values_words(choices[key], values, named)}"
        phrases.append(f"{phrase} and {others}" if others else phrase)
    more = f", and in {len(phrases) - _CASES_TOLD} more cases" if len(phrases) > _CASES_TOLD else ""
    return f"When {', or '.join(phrases[:_CASES_TOLD])}{more}: "


def _warnings(before: Result, after: Result) -> list[Reason]:
    if before.sent.status is not after.sent.status:
        return []
    return [
        Reason(Direction.CHANGED, f"{verb} the warning “{text}”")
        for verb, one, other in (("Drops", before, after), ("Adds", after, before))
        for text in one.warnings
        if text not in other.warnings
    ]
