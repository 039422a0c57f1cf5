"""The difference between two documents in what is sent, code by code."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from agencies.matrix.diff.case import Comparison, compare, summary
from agencies.matrix.diff.parts import part_changes, value_words
from agencies.matrix.diff.strength import Direction, Reason
from agencies.matrix.document import Document, Row
from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.probes import probes
from agencies.matrix.engine.resolve import Target, plan_target, scope_target
from agencies.matrix.engine.table import rows_by_code
from agencies.matrix.engine.words import condition_words, listing

_REMOVED, _ADDED = FALLBACK_NOTES = ("Row removed: falls back to ", "New row: fell back to ")
_TEXTS = ("wording", "aliases", "labels", "warnings")
_ORDER = {direction: place for place, direction in enumerate(Direction)}


class Change(Struct, frozen=True, gc=False):
    """`kind` is `response` for a code, or else the part changed: `rule`, `fact` and so on.

    `details` are changes to a row's own text. They do not keep like changes from being grouped.
    """

    code: str
    direction: Direction
    before: str | None
    after: str | None
    reasons: tuple[str, ...] = ()
    title: str = ""
    kind: str = "response"
    details: tuple[str, ...] = ()
    drops_staging: bool = False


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
    def detailed(self) -> list[Change]:
        return [change for change in self.changes if change.details]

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


def diff(old: Document, new: Document, *, wording: bool = True) -> list[Change]:
    """Downgrades first. Without `wording`, the agency's own row text is left out."""
    differ = _Differ(old, new, wording)
    changes = list(differ.changes())
    for part in part_changes(differ.old, differ.new):
        kind, name, before, after = part
        direction = Direction.CHANGED if before and after else _presence(before)
        changes.append(Change(name, direction, before, after, kind=kind))
    # A crew that is no longer told to stage comes straight after the losses.
    staging = _ORDER[Direction.REMOVED] + 0.5
    return sorted(
        changes, key=lambda c: min(_ORDER[c.direction], staging if c.drops_staging else 9)
    )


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


class _Differ:
    def __init__(self, old: Document, new: Document, wording: bool) -> None:
        self.old, self.new = Matrix(old), Matrix(new)
        self.old_rows, self.new_rows = rows_by_code(old.rows), rows_by_code(new.rows)
        self.wording = wording
        self.comparisons: dict[tuple[Case, Case], Comparison] = {}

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
            before = summary(self.old, was.case) if was else None
            after = summary(self.new, now.case) if now else None
            return Change(code, _presence(was), before, after, (), title) if was or now else None
        pair = was.case, now.case
        if pair not in self.comparisons:
            self.comparisons[pair] = compare(self.old, was.case, self.new, now.case)
        before, after, found = self.comparisons[pair]
        reasons, details = list(found), []
        rows = (self.old_rows.get(code), self.new_rows.get(code)) if was.scope else (None, None)
        if rows[0] and not rows[1]:
            fallback = now.layers[0].code
            reasons.append(Reason(Direction.REMOVED, _REMOVED + fallback))
        elif rows[1] and not rows[0]:
            fallback = was.layers[0].code
            reasons.append(Reason(Direction.ADDED, f"{_ADDED}{fallback} before"))
        elif rows[0] and rows[1] and rows[0] != rows[1]:
            details = self.details(rows[0], rows[1], told=bool(found))
            if details and not found:
                what = listing(list(dict(details)))
                reasons.append(Reason(Direction.CHANGED, f"Sends the same, with other {what}"))
        if not reasons:
            return None
        directions = {reason.direction for reason in reasons}
        if Direction.ADDED in directions:
            directions.discard(Direction.CHANGED)
        direction = min(directions, key=_ORDER.__getitem__)
        if direction is Direction.REMOVED and Direction.UPGRADE in directions:
            direction = Direction.UPGRADE
        texts = tuple(r.text for r in sorted(reasons, key=lambda r: _ORDER[r.direction]))
        told = tuple(text for _, text in details)
        unstaged = any(reason.drops_staging for reason in reasons)
        return Change(code, direction, before, after, texts, title, "response", told, unstaged)

    def details(
        self, before: Sequence[Row], after: Sequence[Row], told: bool
    ) -> list[tuple[str, str]]:
        """Each kind of text that differs, in words. What is sent may be `told` already."""
        details = []
        if not told:
            old, new = (
                "; ".join(f"{condition_words(m, r.when)} {r.dispatch_code}".strip() for r in rows)
                for m, rows in ((self.old, before), (self.new, after))
            )
            details += [("rows", f"Rows: {old} → {new}")] if old != new else []
        shared = {row.when for row in before} & {row.when for row in after}
        for what in _TEXTS if self.wording else _TEXTS[1:]:
            was, now = _texts(before, what), _texts(after, what)
            for when in was | now:
                one, other = was.get(when, ""), now.get(when, "")
                # A case that comes or goes takes its wording with it.
                if one != other and (what != "wording" or when in shared):
                    case = f" ({condition_words(self.new, when)})" if when else ""
                    text = f"{what.capitalize()}{case}: {one or 'none'} → {other or 'none'}"
                    details.append((what, text))
        return details


def _texts(rows: Sequence[Row], field: str) -> dict[str, str]:
    """One field of a code's rows, by condition."""
    texts: dict[str, str] = {}
    for row in rows:
        if value := getattr(row, field):
            texts[row.when] = "; ".join(filter(None, (texts.get(row.when), value_words(value))))
    return texts
