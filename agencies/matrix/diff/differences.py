"""The ways in which one response differs from another: in its plan, its units and its texts.

Each function reads one aspect of a response, so that it can be given that aspect alone.
"""

from collections.abc import Iterator
from typing import NamedTuple

from agencies.matrix.diff.strength import Direction, Reason, in_words, known_care, plan_of, ranks
from agencies.matrix.diff.units import unit_differences
from agencies.matrix.document import Care, Instruction, InstructionKind, Plan
from agencies.matrix.engine.answer import Sent, Status
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.words import STATUS_WORDS, instruction_words

UNRANKED = Reason(
    Direction.CHANGED,
    "A plan in words cannot be counted, so this may send less. Read both",
    unranked=True,
)
PARTLY_IN_WORDS = UNRANKED._replace(
    text="It drops a note that may name a unit, so this may send less. Read both"
)
UNSTAGED = Reason(Direction.CHANGED, "The crew is no longer told to stage", drops_staging=True)


class Said(NamedTuple):
    """Whether a response has some text. A note `beside_words` is added to a plan in words."""

    status: Status
    there: bool
    beside_words: bool = False


def differences(old: Matrix, before: Sent, new: Matrix, after: Sent) -> list[Reason]:
    """Every way in which `after` differs from `before`."""
    unknown = in_words(old, before), in_words(new, after)
    reasons = [*unit_differences(old, before, new, after, unknown)]
    reasons += [*care_difference(old, before, new, after)]
    reasons += plan_differences(old, before, new, after)
    plan = plan_of(old, before)
    for item in dict.fromkeys([*before.instructions, *after.instructions]):
        beside_words = bool(plan and plan.in_words and item not in plan.instructions)
        was = Said(before.status, item in before.instructions, beside_words)
        reasons += text_differences(item, was, Said(after.status, item in after.instructions))
    stages = (
        Said(sent.status, any(item.kind is InstructionKind.STAGE for item in sent.instructions))
        for sent in (before, after)
    )
    return [*reasons, *staging_difference(*stages)]


def _comparable(before: Status, after: Status) -> bool:
    """Where just one side has a plan in hand, the status says it all."""
    return before is after or not {before, after} & {Status.NEEDS_ANSWER, Status.UNDEFINED}


def text_differences(text: Instruction | str, before: Said, after: Said) -> Iterator[Reason]:
    if before.there == after.there or not _comparable(before.status, after.status):
        return
    verb = "Drops" if before.there else "Adds"
    if isinstance(text, str):
        yield Reason(Direction.CHANGED, f"{verb} the warning “{text}”")
        return
    # Beside a plan in words, a note may be a unit.
    doubt = before.there and before.beside_words and text.kind is InstructionKind.NOTE
    words = f"{verb} the instruction “{instruction_words(text)}”"
    yield Reason(Direction.CHANGED, words, unranked=doubt)


def staging_difference(before: Said, after: Said) -> Iterator[Reason]:
    if before.there and not after.there and _comparable(before.status, after.status):
        yield UNSTAGED


def care_difference(old: Matrix, before: Sent, new: Matrix, after: Sent) -> Iterator[Reason]:
    """Between counted plans. It only sums up: some unit is always lost or gained with it."""
    if before.units and after.units and not (in_words(old, before) or in_words(new, after)):
        was, now = known_care(old, before), known_care(new, after)
        yield from _care(was, now) if was and now else ()


def _care(was: Care, now: Care) -> Iterator[Reason]:
    if was is not now:
        falls = now.rank < was.rank
        yield Reason(
            Direction.DOWNGRADE if falls else Direction.UPGRADE,
            f"Care {'falls' if falls else 'rises'} from {was.label} to {now.label}",
        )


def plan_differences(old: Matrix, before: Sent, new: Matrix, after: Sent) -> Iterator[Reason]:
    """Of the units, it reads only the highest level of care."""
    if before.status is not after.status:
        yield _status(old, before, new, after)
    elif before.status is Status.DISPATCH and (in_words(old, before) or in_words(new, after)):
        yield from _ranked_without_units(old, before, new, after)
    elif before.status is Status.DISPATCH and _may_drop_a_unit(
        old, plan_of(old, before), new, plan_of(new, after)
    ):
        places = ranks(old, before, new, after)
        yield _rank(*places) if places else PARTLY_IN_WORDS
    if not _comparable(before.status, after.status):
        return
    if before.dispatch_code != after.dispatch_code:
        names = f"{before.dispatch_code or 'none'} becomes {after.dispatch_code or 'none'}"
        yield Reason(Direction.CHANGED, f"Dispatch code {names}")
    for verb, one, other in (("Drops", before, after), ("Adds", after, before)):
        for timer in (timer for timer in one.timers if timer not in other.timers):
            words = f"{verb} the timer “{timer.text}” at {timer.after_seconds} s"
            yield Reason(Direction.CHANGED, words)


def _status(old: Matrix, before: Sent, new: Matrix, after: Sent) -> Reason:
    def words(matrix: Matrix, sent: Sent) -> str:
        counted = sent.status is Status.DISPATCH and not in_words(matrix, sent)
        return "A response is sent" if counted else STATUS_WORDS[sent.status]

    direction = Direction.CHANGED
    if Status.NEEDS_ANSWER not in (before.status, after.status):
        sends = not in_words(new, after) or known_care(new, after) not in (None, Care.NONE)
        if before.status is Status.DISPATCH:
            direction = Direction.DOWNGRADE
        elif after.status is Status.DISPATCH and sends:
            direction = Direction.UPGRADE
    return Reason(direction, f"“{words(old, before)}” becomes “{words(new, after)}”")


def _ranked_without_units(old: Matrix, before: Sent, new: Matrix, after: Sent) -> Iterator[Reason]:
    plans = plan_of(old, before), plan_of(new, after)
    was, now = (set(plan.instructions) if plan and plan.in_words else None for plan in plans)
    cares = known_care(old, before), known_care(new, after)
    stated = any(plan and plan.care for plan in plans)
    reasons = list(_care(cares[0], cares[1])) if stated and cares[0] and cares[1] else []
    if places := ranks(old, before, new, after):
        reasons.append(_rank(*places))
    elif was and now and now < was:
        reasons.append(Reason(Direction.DOWNGRADE, "Its plan, which is in words, only loses some"))
    yield from reasons or [UNRANKED] * (was != now)


def _may_drop_a_unit(old: Matrix, was: Plan | None, new: Matrix, now: Plan | None) -> bool:
    """An import keeps as a note whatever part of a plan it cannot count.

    So a dropped note is in doubt if the plan's units were never given a level of care, and it
    must not hide behind a gain that brings no higher care.
    """
    if was is None:
        return False
    notes = {item for item in was.instructions if item.kind is InstructionKind.NOTE}
    if notes.issubset(now.instructions if now else ()):
        return False
    lines = now.units if now else ()
    had = max((old.apparatus[line.apparatus].care.rank for line in was.units), default=0)
    has = max((new.apparatus[line.apparatus].care.rank for line in lines), default=0)
    gains = sum(line.count for line in lines) > sum(line.count for line in was.units)
    return not had or (gains and has <= had)


def _rank(was: int, now: int) -> Reason:
    if was == now:
        return Reason(Direction.CHANGED, f"Rank stays {was}")
    if now > was:
        return Reason(Direction.DOWNGRADE, f"Rank falls from {was} to {now}")
    return Reason(Direction.UPGRADE, f"Rank rises from {was} to {now}")
