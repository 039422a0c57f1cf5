"""What each dispatch code sends, in words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import msgspec

from agencies.matrix.document import Instruction, InstructionKind, Line, Plan
from agencies.matrix.document.plan_text import PlanSpelling
from agencies.matrix.engine.answer import Status
from agencies.matrix.engine.words import STATUS_WORDS
from agencies.models import PlanInstruction, PlanLine, Revision

_SLUGS = {"apparatus": "apparatus__slug", "substitute": "substitute__slug"}


class Sends(NamedTuple):
    """`dispatches`: a row's extra units go too. They are not added to no plan, or to no EMS.

    `instructions` follow the units. A plan with nothing else has them as its `words`.
    """

    words: str
    dispatches: bool
    instructions: str = ""


def sends_of(plans: Iterable[Plan], spelling: PlanSpelling) -> dict[str, Sends]:
    return {plan.name: _sends(plan, spelling) for plan in plans}


def _sends(plan: Plan, spelling: PlanSpelling) -> Sends:
    told = "; ".join(instruction.text for instruction in plan.instructions)
    if plan.no_ems:
        return Sends(STATUS_WORDS[Status.NO_DISPATCH], False, told)
    if plan.units:
        return Sends(spelling.spell(plan.units), True, told)
    return Sends(told or STATUS_WORDS[Status.UNDEFINED], plan.defined)


def stored_plans(revision: Revision) -> Iterator[Plan]:
    """Only what `sends_of` reads. Building models for 400 plans would double the grid's time."""
    lines: dict[int, list[dict[str, Any]]] = defaultdict(list)
    names = Line.__struct_fields__
    stored: Any = PlanLine.objects.filter(dispatch_code__revision=revision)
    for code, *values in stored.values_list("dispatch_code", *(_SLUGS.get(n, n) for n in names)):
        line = dict(zip(names, values, strict=True))
        lines[code].append(line | {"mode": line["mode"] or None})
    told: dict[int, list[Instruction]] = defaultdict(list)
    instructions = PlanInstruction.objects.filter(dispatch_code__revision=revision)
    for code, kind, text in instructions.values_list("dispatch_code", "kind", "text"):
        told[code].append(Instruction(InstructionKind(kind), text))
    for pk, name, no_ems in revision.dispatch_codes.values_list("pk", "name", "no_ems"):
        units = msgspec.convert(lines[pk], tuple[Line, ...])
        yield Plan(name, no_ems=no_ems, units=units, instructions=tuple(told[pk]))
