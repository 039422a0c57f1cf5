"""Whether one response is less than another, and in what way."""

from collections import Counter
from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from agencies.matrix.document import Care, InstructionKind, Mode
from agencies.matrix.engine.answer import Sent, Status
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.words import STATUS_WORDS, instruction_words, sent_words


class Direction(StrEnum):
    """In the order that a reviewer should read them."""

    DOWNGRADE = "downgrade"
    REMOVED = "removed"
    UPGRADE = "upgrade"
    CHANGED = "changed"
    ADDED = "added"


class Reason(NamedTuple):
    direction: Direction
    text: str
    drops_staging: bool = False


def care_of(matrix: Matrix, sent: Sent) -> Care:
    """The highest level of care among the required units, taking each line's first choice."""
    levels = (matrix.apparatus[unit.apparatus].care for unit in sent.units if not unit.optional)
    return max(levels, key=lambda care: care.rank, default=Care.NONE)


def required(sent: Sent) -> Counter[str]:
    units: Counter[str] = Counter()
    for unit in sent.units:
        if not unit.optional:
            units[unit.apparatus] += unit.count
    return units


def is_hot(sent: Sent) -> bool:
    return any(unit.mode is Mode.HOT and not unit.optional for unit in sent.units)


def is_cold(sent: Sent) -> bool:
    return bool(sent.units) and all(unit.mode is Mode.COLD for unit in sent.units)


def shortfall(matrix: Matrix, sent: Sent, other: Sent) -> str | None:
    """How `sent` is plainly less than `other` in the same matrix, if it is."""
    if sent.status is Status.NO_DISPATCH and other.status is Status.DISPATCH:
        return "no EMS response"
    if not (sent.units and other.units):
        return None
    gap = care_of(matrix, sent).rank - care_of(matrix, other).rank
    if gap < 0:
        return "a lower level of care"
    if is_cold(sent) and is_hot(other):
        return "a cold response"
    return "fewer units" if gap == 0 and required(sent) < required(other) else None


def differences(old: Matrix, before: Sent, new: Matrix, after: Sent) -> list[Reason]:
    """Every way in which `after` differs from `before`."""
    reasons = list(_status(before, after))
    statuses = {before.status, after.status}
    if Status.NEEDS_ANSWER not in statuses:
        reasons += _units(old, before, new, after)
        reasons += _modes(old, before, after)
        reasons += _choices(old, before, new, after)
    if len(statuses) == 2 and statuses & {Status.NEEDS_ANSWER, Status.UNDEFINED}:
        return reasons  # One side has no plan in hand, so there is nothing more to compare.
    if before.dispatch_code != after.dispatch_code:
        names = f"{before.dispatch_code or 'none'} becomes {after.dispatch_code or 'none'}"
        reasons.append(Reason(Direction.CHANGED, f"Dispatch code {names}"))
    # Where a plan counts no units, its instructions are its units.
    in_words = statuses == {Status.DISPATCH} and not (before.units or after.units)
    shrinks = in_words and set(after.instructions) < set(before.instructions)
    stages = [any(i.kind is InstructionKind.STAGE for i in s.instructions) for s in (before, after)]
    unstaged = stages == [True, False]
    direction = Direction.DOWNGRADE if shrinks else Direction.CHANGED
    for verb, one, other in (("Drops", before, after), ("Adds", after, before)):
        reasons += [
            Reason(direction, f"{verb} the instruction “{instruction_words(item)}”", unstaged)
            for item in one.instructions
            if item not in other.instructions
        ]
        reasons += [
            Reason(Direction.CHANGED, f"{verb} the timer “{item.text}” at {item.after_seconds} s")
            for item in one.timers
            if item not in other.timers
        ]
    if not reasons and _shape(before) != _shape(after):
        reasons.append(Reason(Direction.CHANGED, f"Now reads {sent_words(new, after)}"))
    return reasons


def _shape(sent: Sent) -> list[tuple[object, ...]]:
    return [
        (u.apparatus, u.count, u.alternatives, u.substitute, u.optional, u.mode, u.mode_word)
        for u in sent.units
    ]


def _status(before: Sent, after: Sent) -> Iterator[Reason]:
    if before.status is after.status:
        return
    direction = Direction.CHANGED
    if Status.NEEDS_ANSWER not in (before.status, after.status):
        if before.status is Status.DISPATCH:
            direction = Direction.DOWNGRADE
        elif after.status is Status.DISPATCH:
            direction = Direction.UPGRADE
    words = {**STATUS_WORDS, Status.DISPATCH: "A response is sent"}
    yield Reason(direction, f"“{words[before.status]}” becomes “{words[after.status]}”")


def _units(old: Matrix, before: Sent, new: Matrix, after: Sent) -> Iterator[Reason]:
    lost, gained = required(before) - required(after), required(after) - required(before)
    # A unit that gives way to a higher level of care of its own category is not a loss.
    for slug in sorted(lost, key=lambda slug: -old.apparatus[slug].care.rank):
        was = old.apparatus[slug]
        for other in gained:
            now = new.apparatus[other]
            swapped = min(lost[slug], gained[other])
            if swapped and now.category is was.category and now.care.rank > was.care.rank:
                lost[slug] -= swapped
                gained[other] -= swapped
                yield Reason(Direction.UPGRADE, f"{swapped} {was.name} becomes {now.name}")
    for slug, count in (+lost).items():
        yield Reason(Direction.DOWNGRADE, f"Loses {count} {old.name_of(slug)}")
    for slug, count in (+gained).items():
        yield Reason(Direction.UPGRADE, f"Gains {count} {new.name_of(slug)}")
    was_care, now_care = care_of(old, before), care_of(new, after)
    if was_care is not now_care and before.units and after.units:
        falls = now_care.rank < was_care.rank
        yield Reason(
            Direction.DOWNGRADE if falls else Direction.UPGRADE,
            f"Care {'falls' if falls else 'rises'} from {was_care.label} to {now_care.label}",
        )


def _modes(old: Matrix, before: Sent, after: Sent) -> Iterator[Reason]:
    def running(sent: Sent, mode: Mode, slug: str) -> int:
        return sum(u.count for u in sent.units if u.apparatus == slug and u.mode is mode)

    were, are = required(before), required(after)
    turned = False
    for slug in (slug for slug in were if slug in are):
        hot = running(after, Mode.HOT, slug) - running(before, Mode.HOT, slug)
        cold = running(after, Mode.COLD, slug) - running(before, Mode.COLD, slug)
        growth, name = are[slug] - were[slug], old.name_of(slug)
        if hot < min(growth, 0):
            how = "runs cold instead of hot" if cold > 0 else "is no longer marked hot"
            yield Reason(Direction.DOWNGRADE, f"{name} {how}")
        elif hot > max(growth, 0):
            yield Reason(Direction.UPGRADE, f"{name} now runs hot")
        elif cold > max(growth, 0) or cold < min(growth, 0):
            how = "now" if cold > 0 else "no longer"
            yield Reason(Direction.CHANGED, f"{name} is {how} marked cold")
        else:
            continue
        turned = True
    if not turned and is_hot(before) and after.units and not is_hot(after):
        yield Reason(Direction.DOWNGRADE, "No unit runs hot any more")


def _choices(old: Matrix, before: Sent, new: Matrix, after: Sent) -> Iterator[Reason]:
    """Changes to alternatives, substitutes and optional units."""

    def pairs(sent: Sent) -> Counter[tuple[str, str, str]]:
        found: Counter[tuple[str, str, str]] = Counter()
        for unit in sent.units:
            for other in unit.alternatives:
                found["alternative", unit.apparatus, other] += unit.count
            if unit.substitute:
                found["substitute", unit.apparatus, unit.substitute] += unit.count
            if unit.optional:
                found["optional", unit.apparatus, ""] += unit.count
        return found

    was, now = pairs(before), pairs(after)
    for verb, matrix, found in (("Drops", old, was - now), ("Adds", new, now - was)):
        for (role, slug, other), count in found.items():
            name = matrix.name_of(slug)
            if role == "optional":
                yield Reason(Direction.CHANGED, f"{verb} {count} optional {name}")
                continue
            if not (required(before)[slug] and required(after)[slug]):
                continue  # The unit itself comes or goes, which is already told.
            lesser = matrix.apparatus[other].care.rank < matrix.apparatus[slug].care.rank
            held = required(before)[slug] > required(after)[slug] - count
            weakens = verb == "Adds" and role == "alternative" and lesser and held
            yield Reason(
                Direction.DOWNGRADE if weakens else Direction.CHANGED,
                f"{verb} {matrix.name_of(other)} as {role} for {name}",
            )
