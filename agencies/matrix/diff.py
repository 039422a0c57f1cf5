"""The difference between two documents in what is sent, code by code."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from agencies.matrix.answer import Status
from agencies.matrix.conditions import Facts, Value, parse_condition, tests_in
from agencies.matrix.diff_parts import part_changes
from agencies.matrix.document import Document, Row
from agencies.matrix.facts import Domains, domains, worlds
from agencies.matrix.matrix import Case, Matrix
from agencies.matrix.outcome import outcome, settle
from agencies.matrix.probes import probes
from agencies.matrix.questions import switches
from agencies.matrix.resolve import Target, plan_target, scope_target
from agencies.matrix.response import Result
from agencies.matrix.strength import Direction, Reason, differences
from agencies.matrix.words import facts_words, named_words

# Combinations of answers compared for one code. Past it, the change says that it stopped.
BUDGET = 3000
_ORDER = {direction: place for place, direction in enumerate(Direction)}
_NONE: frozenset[str] = frozenset()


class Change(Struct, frozen=True):
    """`kind` is `response` for a code, or else the part changed: `rule`, `fact` and so on."""

    code: str
    direction: Direction
    before: str | None
    after: str | None
    reasons: tuple[str, ...] = ()
    title: str = ""
    kind: str = "response"


class Transition(NamedTuple):
    """The codes that go from one response to another, as a line of codes for each title."""

    before: str | None
    after: str | None
    codes: list[tuple[str, str]]


class ChangeGroup(NamedTuple):
    """Changes that read the same, such as one plan's edit on every code that uses it."""

    direction: Direction
    reasons: tuple[str, ...]
    changes: list[Change]

    @property
    def uniform(self) -> bool:
        return len({(change.before, change.after) for change in self.changes}) == 1

    @property
    def by_response(self) -> list[Transition]:
        parts: dict[tuple[str | None, str | None], dict[str, list[str]]] = {}
        for change in self.changes:
            title = "" if change.title == change.code else change.title
            titles = parts.setdefault((change.before, change.after), {})
            titles.setdefault(title, []).append(change.code)
        return [
            Transition(*pair, [(title, ", ".join(codes)) for title, codes in titles.items()])
            for pair, titles in parts.items()
        ]


class _Comparison(NamedTuple):
    before: str
    after: str
    reasons: tuple[Reason, ...]


def diff(old: Document, new: Document, *, wording: bool = True) -> list[Change]:
    """Downgrades first. Without `wording`, the agency's own row text is left out."""
    differ = _Differ(old, new, wording)
    changes = list(differ.changes())
    for part in part_changes(differ.old, differ.new):
        kind, name, before, after = part
        direction = Direction.CHANGED if before and after else _presence(before)
        changes.append(Change(name, direction, before, after, kind=kind))
    return sorted(changes, key=lambda change: _ORDER[change.direction])


def group_changes(changes: Iterable[Change]) -> list[ChangeGroup]:
    groups: dict[object, ChangeGroup] = {}
    for change in changes:
        key: tuple[object, ...] = (change.direction, change.reasons)
        if change.kind not in ("response", "dispatch_code"):
            key += (change.kind, change.code)
        elif not change.reasons:
            key += (change.before, change.after)
        group = groups.setdefault(key, ChangeGroup(change.direction, change.reasons, []))
        group.changes.append(change)
    return list(groups.values())


def _presence(before: object) -> Direction:
    return Direction.REMOVED if before else Direction.ADDED


def _by_code(document: Document) -> dict[str, list[Row]]:
    rows = defaultdict(list)
    for row in document.rows:
        rows[row.code].append(row)
    return dict(rows)


class _Differ:
    def __init__(self, old: Document, new: Document, wording: bool) -> None:
        self.old, self.new = Matrix(old), Matrix(new)
        self.old_rows, self.new_rows = _by_code(old), _by_code(new)
        self.wording = wording
        self.comparisons: dict[tuple[Case, Case], _Comparison] = {}

    def changes(self) -> Iterator[Change]:
        old, new = self.old, self.new
        for scope in probes(old, new):
            was, now = scope_target(old, scope), scope_target(new, scope)
            title = (new if now else old).title_of(scope)
            if change := self.change(str(scope), title, was, now):
                yield change
        # A plan that rows use shows on those rows. The others can still be asked for by name.
        used = [{r.dispatch_code for rows in m.rows.groups for r in rows} for m in (old, new)]
        for name in dict.fromkeys([*old.plans, *new.plans]):
            on_rows = [name in names for names in used]
            listed = [name in matrix.plans for matrix in (old, new)]
            if on_rows != listed:
                was, now = (plan_target(m, name) if name in m.plans else None for m in (old, new))
                if change := self.change(name, "Dispatch code", was, now):
                    yield replace(change, kind="dispatch_code")

    def change(
        self, code: str, title: str, was: Target | None, now: Target | None
    ) -> Change | None:
        if was is None or now is None:
            before = _summary(self.old, was.case) if was else None
            after = _summary(self.new, now.case) if now else None
            return Change(code, _presence(was), before, after, (), title) if was or now else None
        pair = was.case, now.case
        if pair not in self.comparisons:
            self.comparisons[pair] = _compare(self.old, was.case, self.new, now.case)
        before, after, found = self.comparisons[pair]
        reasons = [*found, *(self.row_reasons(code, was, now, bool(found)) if was.scope else ())]
        if not reasons:
            return None
        directions = {reason.direction for reason in reasons}
        if Direction.ADDED in directions:
            directions.discard(Direction.CHANGED)
        direction = min(directions, key=_ORDER.__getitem__)
        if direction is Direction.REMOVED and Direction.UPGRADE in directions:
            direction = Direction.UPGRADE
        texts = tuple(r.text for r in sorted(reasons, key=lambda r: _ORDER[r.direction]))
        return Change(code, direction, before, after, texts, title)

    def row_reasons(self, code: str, was: Target, now: Target, told: bool) -> Iterator[Reason]:
        before, after = self.old_rows.get(code), self.new_rows.get(code)
        if before == after:
            return
        if not after:
            yield Reason(Direction.REMOVED, f"Row removed: falls back to {now.layers[0].code}")
        elif not before:
            yield Reason(Direction.ADDED, f"New row: fell back to {was.layers[0].code} before")
        else:
            for what, one, other in self.row_texts(before, after):
                if one != other and not (told and what == "Rows"):
                    text = f"{what}: {one or 'none'} → {other or 'none'}"
                    yield Reason(Direction.CHANGED, text)

    def row_texts(self, before: list[Row], after: list[Row]) -> Iterator[tuple[str, str, str]]:
        def texts(rows: list[Row]) -> dict[str, list[str]]:
            return {
                "Rows": [f"{row.dispatch_code} {row.when}".strip() for row in rows],
                "Conditions": [row.when for row in rows],
                "Wording": [row.wording for row in rows if self.wording],
                "Aliases": [alias for row in rows for alias in row.aliases],
                "Labels": [f"{k} = {v}" for row in rows for k, v in row.labels.items()],
                "Warnings": [text for row in rows for text in row.warnings],
            }

        old, new = texts(before), texts(after)
        for what in old:
            yield what, "; ".join(filter(None, old[what])), "; ".join(filter(None, new[what]))


def _summary(matrix: Matrix, case: Case, facts: Facts | None = None) -> str:
    result = _result(matrix, case, facts or {})
    if result.sent.status is not Status.NEEDS_ANSWER or facts:
        return named_words(matrix, result.sent)
    options = outcome(matrix, case, {}, _NONE).options
    return "; ".join(f"{o.when}: {o.dispatch_code or o.summary}" for o in options) or named_words(
        matrix, result.sent
    )


def _result(matrix: Matrix, case: Case, facts: Facts) -> Result:
    return settle(matrix, case, {k: v for k, v in facts.items() if k in matrix.facts}, _NONE)


def _inputs(matrix: Matrix, case: Case) -> tuple[object, ...]:
    """Everything that the engine reads for a case."""
    rules = [matrix.rules[index] for index in case.rules]
    names = [response.dispatch_code for layer in case.layers for response in layer]
    names += [effect.dispatch_code for rule in rules for effect in rule.effects]
    kinds = [(kind.slug, kind.care, kind.category) for kind in matrix.apparatus.values()]
    return case.layers, rules, [matrix.plans.get(name) for name in names], kinds, matrix.facts


def _choices(old: Matrix, was: Case, new: Matrix, now: Case) -> Domains:
    conditions = {s.when for m, case in ((old, was), (new, now)) for s in switches(m, case)}
    tests = [test for when in sorted(conditions) for test in tests_in(parse_condition(when))]
    merged: dict[str, dict[tuple[type, Value], Value]] = defaultdict(dict)
    for matrix in (old, new):
        for key, values in domains(matrix.facts, tests).items():
            merged[key].update({(type(value), value): value for value in values})
    # Where only rules ask, and never with "not", a no acts just as no answer does.
    plain = {r.when for m in (old, new) for r in m.rules if "not " not in r.when}
    plain -= {r.when for case in (was, now) for layer in case.layers for r in layer}
    strict = {test.fact for when in conditions - plain for test in tests_in(parse_condition(when))}
    return {
        key: tuple(v for v in values.values() if v is not False or key in strict)
        for key, values in merged.items()
    }


def _compare(old: Matrix, was: Case, new: Matrix, now: Case) -> _Comparison:
    if _inputs(old, was) == _inputs(new, now):
        return _Comparison(_summary(old, was), _summary(new, now), ())
    told: dict[Reason, list[Facts]] = defaultdict(list)
    reasons: list[Reason] = []
    shown: Facts | None = None
    settings = worlds(_choices(old, was, new, now))
    for facts in itertools.islice(settings, BUDGET):
        one, other = _result(old, was, facts), _result(new, now, facts)
        for reason in differences(old, one.sent, new, other.sent) + _warnings(one, other):
            if any(earlier.items() <= facts.items() for earlier in told[reason]):
                continue
            told[reason].append(facts)
            if len(told[reason]) <= 4:
                when = f"When {facts_words(facts)}: " if facts else ""
                reasons.append(Reason(reason.direction, when + reason.text))
            shown = facts if shown is None else shown
    if next(settings, None) is not None:
        text = f"Only the first {BUDGET} combinations of answers were compared: read its rules"
        reasons.append(Reason(Direction.CHANGED, text))
    lead = f"When {facts_words(shown)}: " if shown else ""
    before, after = _summary(old, was, shown), _summary(new, now, shown)
    return _Comparison(lead + before, lead + after, tuple(reasons))


def _warnings(before: Result, after: Result) -> list[Reason]:
    if before.sent.status is not after.sent.status:
        return []
    return [
        Reason(Direction.CHANGED, f"{verb} the warning “{text}”")
        for verb, one, other in (("Drops", before, after), ("Adds", after, before))
        for text in one.warnings
        if text not in other.warnings
    ]
