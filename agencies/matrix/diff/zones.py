"""The changes to each zone: to its due order, and to the plans that it can fill."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from typing import NamedTuple

from msgspec.structs import replace

from agencies.matrix.diff.due_order import card_edit, card_words
from agencies.matrix.diff.examples import example_of
from agencies.matrix.diff.grouping import RUN_CARD, Change, Example
from agencies.matrix.diff.shortages import Shortages
from agencies.matrix.diff.strength import Direction, Reason
from agencies.matrix.document.given_facts import ZONE
from agencies.matrix.engine.call import ALARM, CHANGES_UNITS, REPLACES_PLAN
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.response import respond
from agencies.matrix.engine.roster import Card
from agencies.matrix.engine.staffing.supply import Zones, members
from agencies.matrix.engine.words import listing

SECONDS = 30.0
UNPROVED = Reason(
    Direction.CHANGED,
    "Its plans have too many forms to fill every one, so it may be short where it was not",
    unranked=True,
)
GONE = "The zone is gone. A lookup that names it is refused, and nobody is assigned"
_TITLE = "Run card"
_CODES_NAMED, _REASONS_TOLD, _FEW_RULES = 3, 8, 8


class Asked(NamedTuple):
    """`code` stands for a whole scope, and `text` is one real query among its calls."""

    code: str
    text: str


Calls = Mapping[tuple[Case, Case], Sequence[Asked]]


class _Told(NamedTuple):
    reason: Reason
    example: Example
    calls: list[Asked]


def zone_changes(
    old: Matrix, new: Matrix, calls: Calls, may_differ: Callable[[Case, Case], bool]
) -> Iterator[Change]:
    """`calls` has every pair of cases that a query leads to."""
    kept = {zone: old.zones[key] for key, zone in new.zones.items() if key in old.zones}
    cards = {
        z: (old.roster.cards.get(was, {}), new.roster.cards.get(z, {})) for z, was in kept.items()
    }
    entries = _changed_entries(old, new)
    restocked = {
        zone
        for zone, (was, now) in cards.items()
        if was != now or (entries and not all(map(entries.isdisjoint, now.values())))
    }
    edited = {cases for cases in calls if may_differ(*cases)}
    zones = [zone for zone in kept if edited or zone in restocked]
    reordered = {zone for zone in restocked if _is_reordered(*cards[zone], entries)}
    told = _shortages(old, new, zones, restocked, reordered, calls, edited) if zones else {}
    for zone in zones:
        was, now = cards[zone]
        if was != now or zone in told:
            yield _change(old, new, kept[zone], zone, told.get(zone, []))
    yield from (
        Change(zone, Direction.CHANGED, was, zone, (f"It was spelt {was}",), _TITLE, RUN_CARD)
        for zone, was in kept.items()
        if zone != was and cards[zone][0] == cards[zone][1] and zone not in told
    )
    yield from _come_and_gone(old, new, calls)


def _is_reordered(was: Card, now: Card, changed: set[str]) -> bool:
    """Whether each type has just the units and crews that it had."""
    orders = ([card.get(slug, card.get("", ())) for card in (was, now)] for slug in was | now)
    return all(set(one) == set(other) and changed.isdisjoint(one) for one, other in orders)


def _is_settled_in_sum(matrix: Matrix, case: Case) -> bool:
    """No order fills fewer places of a first alarm, or fills more of them with substitutes.

    It can only move a shortage from one type to another, which is followed where rules are few.
    """
    rules = (matrix.rules[index] for index in case.rules)
    count = sum(any(e.action in (*CHANGES_UNITS, *REPLACES_PLAN) for e in r.effects) for r in rules)
    return count > _FEW_RULES and all(line.alarm == 1 for line in matrix.lines_of(case))


def _changed_entries(old: Matrix, new: Matrix) -> set[str]:
    """The stations and call signs that stand for other units or crews than they did."""
    if (old.outline.units, old.outline.stations) == (new.outline.units, new.outline.stations):
        return set()
    was, now = (
        {
            (entry, slug, tuple(units), matrix.roster.crews.get(units[0].station))
            for slug, named in matrix.roster.named.items()
            for entry, units in named.items()
        }
        for matrix in (old, new)
    )
    return {entry for entry, *_ in was ^ now}


def _shortages(
    old: Matrix,
    new: Matrix,
    zones: list[str],
    restocked: set[str],
    reordered: set[str],
    calls: Calls,
    edited: set[tuple[Case, Case]],
) -> dict[str, list[_Told]]:
    changed, in_other_order = (
        sum(1 << place for place, zone in enumerate(zones) if zone in some)
        for some in (restocked, reordered)
    )
    found: dict[tuple[Reason, Zones], _Told] = {}
    with closing(Shortages(old, new, zones, SECONDS)) as shortages:
        # The quickest first, but a call makes a better example than a dispatch code does.
        for cases in sorted(calls, key=lambda c: (calls[c][0].code in new.plans, len(c[1].rules))):
            among = (1 << len(zones)) - 1 if cases in edited else changed
            if in_other_order and cases not in edited and _is_settled_in_sum(new, cases[1]):
                among &= ~in_other_order
            for where, shift, when in shortages.of(*cases, among, changed) if among else ():
                reason = shift.reason(new) if shift else UNPROVED
                reason = reason._replace(text=when.lead + reason.text) if shift else reason
                if (reason, where) not in found:
                    alarm = {ALARM: float(reason.alarm)} if reason.alarm > 1 else {}
                    example = example_of(old, new, calls[cases][0].text, {**when.example, **alarm})
                    found[reason, where] = _Told(reason, example, [])
                found[reason, where].calls.extend(calls[cases])
    told = defaultdict(list)
    for (_, where), one in sorted(found.items(), key=lambda item: _order(item[1])):
        for place in members(where):
            told[zones[place]].append(one)
    return told


def _order(told: _Told) -> tuple[float, int, bool, int]:
    reason, example, _ = told
    return reason.gravity, len(example.facts), bool(example.at or example.during), reason.alarm


def _change(old: Matrix, new: Matrix, was: str, zone: str, told: list[_Told]) -> Change:
    cards = old.roster.cards.get(was, {}), new.roster.cards.get(zone, {})
    edits, before, after = card_edit(old, cards[0], new, cards[1])
    if not edits:
        before = after = card_words(new, cards[1])
    change = Change(zone, Direction.CHANGED, before, after, edits, _TITLE, RUN_CARD)
    if not told:
        return change
    calls: dict[Reason, list[list[Asked]]] = defaultdict(list)
    for one in told:
        calls[one.reason].append(one.calls)
    shown = list(calls)[:_REASONS_TOLD]
    texts = [f"{reason.text}, on {_codes(calls[reason])}" for reason in shown]
    texts += [f"And {len(calls) - len(shown):,} more"] * (len(calls) > len(shown))
    reason, example, _ = told[0]
    return replace(
        change,
        direction=reason.direction,
        reasons=(*texts, *edits),
        unranked=reason.unranked,
        example=replace(example, facts={ZONE: zone, **example.facts}),
    )


def _codes(lists: list[list[Asked]]) -> str:
    count = sum(map(len, lists))
    codes = [one.code for calls in lists for one in calls[: _CODES_NAMED + 1]]
    if count > _CODES_NAMED + 1:
        codes[_CODES_NAMED:] = [f"{count - _CODES_NAMED:,} other codes"]
    return listing(codes)


def _come_and_gone(old: Matrix, new: Matrix, calls: Calls) -> Iterator[Change]:
    for key, zone in new.zones.items():
        if key not in old.zones:
            card = card_words(new, new.roster.cards.get(zone, {}))
            yield Change(zone, Direction.ADDED, None, card, (), _TITLE, RUN_CARD)
    gone = [zone for key, zone in old.zones.items() if key not in new.zones]
    # An agency that gives up its cards may keep the zone as a fact of its own.
    text = (
        "It has no card now, so nobody is assigned" if ZONE in new.asked and not new.zones else GONE
    )
    for zone in gone:
        sending = (
            own for (was, _), own in calls.items() if respond(old, was, {ZONE: zone}).sent.units
        )
        own = next(sending, None) or next(iter(calls.values()), None)
        yield Change(
            zone,
            Direction.DOWNGRADE,
            card_words(old, old.roster.cards.get(zone, {})),
            None,
            (text,),
            _TITLE,
            RUN_CARD,
            example=Example(own[0].text, {ZONE: zone}) if own else None,
        )
