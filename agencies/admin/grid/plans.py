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
    """`dispatches`: a row's extra units go too. They are not added to no plan, or to no EMS."""

    words: str
    dispatches: bool


def sends_of(plans: Iterable[Plan], spelling: PlanSpelling) -> dict[str, Sends]:
    return {plan.name: _sends(plan, spelling) for plan in plans}


def _sends(plan: Plan, spelling: PlanSpelling) -> Sends:
    if plan.no_ems or not plan.defined:
        return Sends(STATUS_WORDS[Status.NO_DISPATCH if plan.no_ems else Status.UNDEFINED], False)
    return Sends(spelling.spell(plan.units) or " + ".join(i.text for i in plan.instructions), True)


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
