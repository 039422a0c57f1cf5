"""The diff against asking the engine every query under every set of answers."""

import itertools
from collections import Counter
from functools import cache

import pytest
from msgspec.structs import replace

from agencies.matrix.diff import diff
from agencies.matrix.engine.answer import BadQuery
from agencies.matrix.engine.facts import read_facts
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.resolve import find_target
from agencies.matrix.engine.response import settle
from protocols.codes import parse_code, read_scope
from tests.matrix.policies import ALIASES, PLAN_NAMES, QUERIES, Author, every_way_to_answer

SEEDS = range(300)
# Where nothing can show a loss, since the calls of one revision have no place in the other.
RECUT = ("This case", "No longer waits")


def result(matrix, case, facts, out=()):
    known = {}
    for key, text in facts.items():
        try:
            known |= read_facts(matrix, {key: text})
        except BadQuery:
            continue
    return settle(matrix, case, known, frozenset(out))


def seen(result):
    """All that a dispatcher is shown, whatever its order."""
    sent = result.sent
    units = Counter(replace(unit, count=1) for unit in sent.units for _ in range(unit.count))
    warnings = {text for text in result.warnings if text == "Doubt" or "counts no units" in text}
    return sent.status, sent.dispatch_code, units, set(sent.instructions), sent.timers, warnings


def places(matrix, sent, out=()):
    units = (u for u in sent.units if not u.optional and u.apparatus not in out)
    return [(matrix.apparatus[u.apparatus], u.mode) for u in units for _ in range(u.count)]


def does_as_well(new, old):
    (better, mode), (kind, old_mode) = new, old
    if old_mode == "hot" and mode != "hot":
        return False
    if better.slug == kind.slug:
        return better.care.rank >= kind.care.rank
    medical = kind.category in ("ambulance", "als") or kind.care != "none"
    higher = better.care.rank > kind.care.rank
    return better.category == kind.category != "special" and medical and higher


def covers(new, old):
    """Whether each old place can be given a new one of its own that does as well."""
    return not old or any(
        does_as_well(one, old[0]) and covers(new[:n] + new[n + 1 :], old[1:])
        for n, one in enumerate(new)
        if one not in new[:n]
    )


def is_prose(matrix, sent):
    plan = matrix.plans.get(sent.dispatch_code)
    return sent.status == "dispatch" and bool(plan) and not plan.units


def sends_less(old, before, new, after, out=()):
    if before.status != "dispatch" or after.status == "needs_answer" or is_prose(new, after):
        return False
    return after.status != "dispatch" or not covers(
        places(new, after, out), places(old, before, out)
    )


def is_unknown(old, before, new, after):
    """Whether a plan in words comes, goes or is reworded, with nothing to rank it by."""
    plans = [matrix.plans.get(s.dispatch_code) for matrix, s in ((old, before), (new, after))]
    prose = [is_prose(old, before), is_prose(new, after)]
    texts = [plan.instructions if yes else None for plan, yes in zip(plans, prose, strict=True)]
    ranked = any(plan.care or plan.rank for m in (old, new) for plan in m.plans.values())
    return before.status == after.status == "dispatch" and texts[0] != texts[1] and not ranked


def change_for(old, new, changes, query):
    """The one that a reader would take to be about this query. Its example must get the same."""

    def cases(text):
        return [
            target and target.case for target in (find_target(old, text), find_target(new, text))
        ]

    shown = [change for change in changes if change.example]
    own = [change for change in shown if query in (change.code, change.example.code)]
    rows = {t.code for t in (find_target(old, query), find_target(new, query)) if t}
    if not own and len(rows) == 1 and query in ALIASES:
        own += [change for change in shown if {change.code} == rows]
    if call := parse_code(query):
        own += [c for c in shown if not c.is_alias and read_scope(c.code).covers(call)]
        own = [change for change in own if cases(change.example.code) == cases(query)] or [
            change for change in own if change.code == query and change.is_alias
        ]
    elif not own and query in PLAN_NAMES:
        own = shown
    return max(own, key=lambda c: (c.direction == "downgrade", c.unranked), default=None)


def assert_nothing_missed(old, new, changes, keys):
    @cache
    def truth(was, now):
        differs = less = unknown = False
        tried = set()
        for facts in every_way_to_answer(keys):
            before, after = result(old, was, facts), result(new, now, facts)
            differs |= seen(before) != seen(after)
            if (before.sent, after.sent) in tried:
                continue
            tried.add((before.sent, after.sent))
            less |= sends_less(old, before.sent, new, after.sent)
            unknown |= is_unknown(old, before.sent, new, after.sent)
            # With just the same first choices, whatever is lost in an outage is a stand-in.
            alike = first_choices(before.sent) == first_choices(after.sent)
            for out in outages(before.sent):
                one, other = result(old, was, facts, out), result(new, now, facts, out)
                differs |= seen(one) != seen(other)
                less |= alike and sends_less(old, one.sent, new, other.sent, out)
        return differs, less, unknown

    for query in QUERIES:
        was, now = find_target(old, query), find_target(new, query)
        if was and now:
            differs, less, unknown = truth(was.case, now.case)
            if differs or less:
                change = change_for(old, new, changes, query)
                assert change, query
                assert not less or change.direction == "downgrade", (query, change)
                assert not unknown or change.label in ("unranked", "downgrade"), (query, change)
        elif was or now:
            change = change_for(old, new, changes, query)
            assert change and change.direction == ("removed" if was else "added"), query


def first_choices(sent):
    return Counter((unit.apparatus, unit.count, unit.optional) for unit in sent.units)


def outages(sent):
    named = {slug for u in sent.units for slug in (u.apparatus, *u.alternatives, u.substitute)}
    slugs = sorted(named - {None})
    return [out for size in range(len(slugs)) for out in itertools.combinations(slugs, size + 1)]


def assert_shown(old, new, change):
    code, facts, out = change.example.code, change.example.facts, change.example.unavailable
    was, now = find_target(old, code), find_target(new, code)
    assert (bool(was), bool(now)) == (change.before is not None, change.after is not None)
    reason = "".join(change.reasons[:1])
    if not (was and now) or reason.startswith(
        ("Row removed", "New row", "Sends the same", "Leads to")
    ):
        return
    before, after = result(old, was.case, facts, out), result(new, now.case, facts, out)
    redefined = old.apparatus != new.apparatus or any(word in reason for word in ("Rank", "Care"))
    assert seen(before) != seen(after) or redefined
    ranked = is_prose(old, before.sent) or is_prose(new, after.sent)
    if change.direction == "downgrade" and not ranked and not any(w in reason for w in RECUT):
        weakened = " as alternative for " in reason
        assert weakened or sends_less(old, before.sent, new, after.sent, out)


@pytest.mark.parametrize("first", SEEDS[::50])
def test_nothing_is_missed_nothing_is_invented_and_every_example_shows_its_change(first):
    labels = Counter()
    for seed in range(first, first + 50):
        author = Author(seed)
        before = author.policy()
        after = author.edited(before)
        old, new, changes = Matrix(before), Matrix(after), diff(before, after)
        print("Seed", seed)
        assert_nothing_missed(old, new, changes, author.keys)
        for change in changes:
            assert (change.example is None) == (change.kind not in ("response", "dispatch_code"))
            assert change.direction == "changed" or not change.unranked
            if change.example:
                assert_shown(old, new, change)
                labels[change.label] += 1
    assert labels.keys() >= {"downgrade", "upgrade", "changed", "added"}
