"""Whether one response is less than another: the one ranking of the diff, checks and evidence."""

from collections import Counter
from enum import StrEnum
from typing import NamedTuple

from agencies.matrix.document import Apparatus, Care, Category, Mode, Plan
from agencies.matrix.engine.answer import Sent, Status
from agencies.matrix.engine.matrix import Matrix

COLD = "a cold response"
_SENT_FOR_CARE = (Category.AMBULANCE, Category.ALS)


class Direction(StrEnum):
    """In the order that a reviewer should read them."""

    DOWNGRADE = "downgrade"
    REMOVED = "removed"
    UPGRADE = "upgrade"
    CHANGED = "changed"
    ADDED = "added"


class Reason(NamedTuple):
    """`unavailable` are the apparatus types that must be so, at `alarm`, for it to show."""

    direction: Direction
    text: str
    drops_staging: bool = False
    unranked: bool = False
    unavailable: tuple[str, ...] = ()
    alarm: int = 1

    @property
    def gravity(self) -> float:
        return gravity(self.direction, self.unranked, self.drops_staging)


def gravity(direction: Direction, unranked: bool = False, drops_staging: bool = False) -> float:
    """Lowest first: downgrades, what may be one, removals, and a crew that no longer stages."""
    return min(_PLACES[direction], 0.5 if unranked else 1.5 if drops_staging else len(_PLACES))


_PLACES = {direction: place for place, direction in enumerate(Direction)}


def plan_of(matrix: Matrix, sent: Sent) -> Plan | None:
    return matrix.plans.get(sent.dispatch_code or "") if sent.status is Status.DISPATCH else None


def in_words(matrix: Matrix, sent: Sent) -> bool:
    """Whether its plan is only instructions. Any units are then just those added to it."""
    plan = plan_of(matrix, sent)
    return bool(plan and plan.in_words)


def known_care(matrix: Matrix, sent: Sent) -> Care | None:
    """From its required units, or from its dispatch code where those do not tell."""
    highest = _care_of_units(matrix, sent)
    plan = plan_of(matrix, sent)
    if plan and plan.in_words and plan.care is None:
        return highest if highest is Care.ALS else None
    if (
        plan
        and plan.care
        and all(matrix.apparatus[u.apparatus].care is Care.NONE for u in plan.units)
    ):
        return max(highest, plan.care, key=lambda care: care.rank)
    return None if highest is Care.NONE and sent.status is not Status.NO_DISPATCH else highest


def care_of(matrix: Matrix, sent: Sent) -> Care:
    """The highest level of care that is known to go, taking each line's first choice."""
    return known_care(matrix, sent) or _care_of_units(matrix, sent)


def _care_of_units(matrix: Matrix, sent: Sent) -> Care:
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


def supersedes(better: Apparatus, kind: Apparatus) -> bool:
    """Whether it does all that the other is sent for. A hazmat team is not sent for its care."""
    for_care = kind.category in _SENT_FOR_CARE or kind.care is not Care.NONE
    alike = better.category is kind.category is not Category.SPECIAL
    return alike and for_care and better.care.rank > kind.care.rank


def is_renamed(now: Apparatus, was: Apparatus) -> bool:
    """Whether it is the same type under another slug."""
    same = (now.name, now.category, now.care) == (was.name, was.category, was.care)
    return same and now.slug != was.slug


def ranks(old: Matrix, before: Sent, new: Matrix, after: Sent) -> tuple[int, int] | None:
    """Both plans' places in the agency's order. It may be renumbered, so one revision's is best."""
    was, now = plan_of(old, before), plan_of(new, after)
    if not (was and now):
        return None
    pairs = [(was, now)]
    if was.name != now.name:
        pairs[:0] = [(_unchanged(was, new), now), (was, _unchanged(now, old))]
    elif _unchanged(was, new) is now or was.rank == now.rank:
        return None
    return next(((one.rank, other.rank) for one, other in pairs if one.rank and other.rank), None)


def _unchanged(plan: Plan, matrix: Matrix) -> Plan:
    """The same plan in another revision, or else one with no rank."""
    other = matrix.plans.get(plan.name)
    same = other and (other.units, other.instructions) == (plan.units, plan.instructions)
    return other if other and same else Plan(plan.name)


def shortfall(matrix: Matrix, sent: Sent, other: Sent) -> str | None:
    """How `sent` is plainly less than `other` in the same matrix, if it is."""
    if other.status is not Status.DISPATCH or sent.status in (
        Status.NEEDS_ANSWER,
        Status.UNDEFINED,
    ):
        return None
    others_care = known_care(matrix, other)
    if sent.status is Status.NO_DISPATCH:
        sends = other.units or others_care not in (None, Care.NONE)
        return "no EMS response" if sends else None
    kinds = [{matrix.apparatus[slug].category for slug in required(one)} for one in (sent, other)]
    care = known_care(matrix, sent)
    if care is None and not in_words(matrix, sent) and kinds[0].isdisjoint(_SENT_FOR_CARE):
        care = Care.NONE
    if care and others_care and care.rank < others_care.rank:
        return "a lower level of care"
    if in_words(matrix, sent) or in_words(matrix, other):
        places = ranks(matrix, sent, matrix, other)
        return "a lower rank" if places and places[0] > places[1] else None
    if Category.AMBULANCE in kinds[1] - kinds[0]:
        return "no ambulance"
    return COLD if is_cold(sent) and is_hot(other) else None
