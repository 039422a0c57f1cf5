"""The edits behind each change."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

from agencies.matrix.diff.edits.finding import Edit, facet_key
from agencies.matrix.diff.edits.keys import key_of, part_key
from agencies.matrix.diff.grouping import RUN_CARD, Change
from agencies.matrix.document.conditions import DURING
from agencies.matrix.document.given_facts import ZONE
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.proof.stand_ins import tests_by_fact
from agencies.matrix.engine.resolve import find_target
from protocols.text import fold

_OWN_PARTS = {"response": "rows", "dispatch_code": "dispatch_codes"}
_ORDER_OF_UNITS = "Order of units in "


class Cause(NamedTuple):
    """`by` are the keys of the edits to undo first. `bearing` are others that it reads too."""

    by: tuple[str, ...] = ()
    bearing: tuple[str, ...] = ()


def change_id(change: Change) -> str:
    """The same for as long as that code, zone or part differs, however it differs."""
    return f"{change.kind}:{change.code}"


def causes_of(
    old: Matrix, new: Matrix, changes: Iterable[Change], edits: Sequence[Edit]
) -> dict[str, Cause]:
    """By the id of each change."""
    tracer = _Tracer(old, new, edits)
    return {change_id(change): tracer.cause(change) for change in changes}


class _Tracer:
    def __init__(self, old: Matrix, new: Matrix, edits: Sequence[Edit]) -> None:
        self.sides = old, new
        self.keys = {edit.key for edit in edits}
        self.named = {fold(e.name): e.key for e in edits} | {e.name: e.key for e in edits}
        self.read_by = cache(self._read_by)
        self.cards: dict[str, list[str]] = defaultdict(list)
        self.due: dict[str, set[str]] = defaultdict(set)
        for card in (*old.outline.run_cards, *new.outline.run_cards):
            self.cards[fold(card.zone)].append(part_key("run_cards", card))
            self.due[fold(card.zone)].update(card.due)
        # Each edited station or unit, with the entries of a card that lead to it.
        self.stock = [
            (key, {unit.station, unit.call_sign})
            for matrix in self.sides
            for unit in matrix.outline.units
            for key in self.edited([key_of("stations", unit.station), part_key("units", unit)])
        ]

    def edited(self, keys: Iterable[str]) -> tuple[str, ...]:
        return tuple(key for key in dict.fromkeys(keys) if key in self.keys)

    def cause(self, change: Change) -> Cause:
        if change.kind in _OWN_PARTS:
            return self.of_call(change)
        if change.kind == RUN_CARD:
            return self.of_zone(change)
        key = self.named.get(change.code) or self.named.get(fold(change.code), "")
        if change.kind == "order":
            plan = change.code.removeprefix(_ORDER_OF_UNITS)
            key = "order:units" if plan == change.code else key_of("dispatch_codes", plan)
        elif change.kind in ("description", "ranking") and not key:
            # It came or went with its plan.
            key = key_of("dispatch_codes", change.code.partition(" of ")[2])
        return Cause(self.edited([key]))

    def of_call(self, change: Change) -> Cause:
        field = _OWN_PARTS.get(change.kind)
        rows: list[str] = []
        read: dict[str, str] = {}
        for matrix in self.sides:
            if target := find_target(matrix, change.example.code if change.example else ""):
                rows += [key_of("rows", layer.code) for layer in target.layers if target.scope]
                read |= self.read_by(matrix, target.case)
        by = (
            self.edited([key_of(field, change.code)] if field else [])
            or tuple(key for key, words in read.items() if _is_named(words, change.cause))
            or self.edited(rows)
            or tuple(read)
        )
        return Cause(by, tuple(key for key in self.edited([*rows, *read]) if key not in by))

    def of_zone(self, change: Change) -> Cause:
        zone = fold(change.code)
        stock = tuple(key for key, entries in self.stock if not entries.isdisjoint(self.due[zone]))
        call = self.of_call(change) if change.example else Cause()
        others = self.edited([*stock, *call.by, *call.bearing])
        if cards := self.edited(self.cards[zone]):
            return Cause(cards, others)
        if change.before is None or change.after is None:
            return Cause(self.edited([key_of("facts", ZONE)]), others)
        return Cause(others or self.edited([key_of("facts", ZONE)]))

    def _read_by(self, matrix: Matrix, case: Case) -> dict[str, str]:
        """The edited parts that a case reads, each with the words that a cause has for it."""
        rules = [matrix.rules[index] for index in case.rules]
        read = {part_key("rules", rule): f"rule “{rule.name}”" for rule in rules}
        read |= {"order:rules": "the order of rules"} if len(rules) > 1 else {}
        for plan in matrix.plans_of(case):
            keys = part_key("dispatch_codes", plan), facet_key("ranking", plan.name)
            read |= dict.fromkeys(keys, f"dispatch code {plan.name}")
        slugs = [slug for line in matrix.lines_of(case) for slug in line.slugs]
        slugs += [effect.apparatus for rule in rules for effect in rule.effects]
        read |= {key_of("apparatus", slug): f"apparatus {slug}" for slug in slugs}
        for fact, tests in tests_by_fact(matrix.conditions_of(case)).items():
            if (name := fact.removeprefix(DURING)) != fact:
                read[key_of("contingencies", name)] = f"contingency {name}"
            else:
                read[key_of("facts", fact)] = f"fact {fact}"
            zones = (fold(str(value)) for test in tests for value in test.values if fact == ZONE)
            read |= {key: "the zones" for zone in zones for key in self.cards[zone]}
        return {key: words for key, words in read.items() if key in self.keys}


def _is_named(words: str, cause: str) -> bool:
    """A cause is a list in words, in which “dispatch code A” must not match “dispatch code A 2”."""
    return cause.endswith(words) or f"{words}, " in cause or f"{words} and " in cause
