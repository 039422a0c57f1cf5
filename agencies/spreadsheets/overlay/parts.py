"""Lay the files' plans, apparatus, rules and other named parts over those of the base."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import msgspec
from msgspec.structs import replace

from agencies.matrix.document import Apparatus, Fact, Instruction, InstructionKind, Plan, Rule
from agencies.matrix.document.canonical import effect_problem, fact_problem
from agencies.spreadsheets.layouts.entries import Entry
from agencies.spreadsheets.notices import Notices
from agencies.spreadsheets.problems import shown
from agencies.spreadsheets.spelling.card_resources import CARD_RESOURCES
from agencies.spreadsheets.spelling.plans import ReadPlan
from agencies.spreadsheets.spelling.resources import PartResource
from agencies.spreadsheets.spelling.vocabulary import free_slug
from protocols.text import fold

_ORDINALS = {"2nd": "second", "3rd": "third", "4th": "fourth"}


def overlay_parts(
    resource: PartResource, base: Sequence[Any], entries: list[Entry], merge: bool, notices: Notices
) -> tuple[Any, ...]:
    """Each entry takes from the base's part of the same name what it has no column for."""
    same = fold if resource.struct is Plan or resource.part in CARD_RESOURCES else str
    old = {tuple(same(getattr(part, name)) for name in resource.identity): part for part in base}
    new: dict[tuple[str, ...], tuple[Entry, Any]] = {}
    for entry in entries:
        key = tuple(same(entry.fields.get(name) or "") for name in resource.identity)
        if (part := _build(resource, entry, old.get(key), notices)) is None:
            continue
        first, earlier = new.setdefault(key, (entry, part))
        if earlier != part:
            name = shown(entry.fields[resource.identity[0]])
            message = f"The {resource.noun} {name} is also at {first.place}, and differs."
            notices.refuse(entry.place, message, "Keep one of the two.")
    parts = {key: part for key, (_, part) in new.items()}
    return tuple((old | parts if merge else parts).values())


def give_slugs(entries: list[Entry], base: Iterable[Apparatus]) -> None:
    """An apparatus type with no slug is the base's of that name, or else a new one."""
    slugs = {fold(kind.name): kind.slug for kind in base}
    taken = {*slugs.values(), *(entry.fields.get("slug") or "" for entry in entries)}
    for fields in (entry.fields for entry in entries):
        if not fields.get("slug") and (name := fields.get("name")):
            fields["slug"] = slugs.setdefault(fold(name), free_slug(name, taken))
            taken.add(fields["slug"])


def _build(resource: PartResource, entry: Entry, old: Any, notices: Notices) -> Any:
    fields = (msgspec.structs.asdict(old) if old else {}) | entry.fields
    required = [field.name for field in msgspec.structs.fields(resource.struct) if field.required]
    if missing := [resource.fields[name].column_name for name in required if not fields.get(name)]:
        message = f"This {resource.noun} has nothing under {' or '.join(missing)}."
        notices.refuse(entry.place, message, "Fill it in, or delete the row.")
        return None
    part = resource.struct(**fields)
    if isinstance(part, Plan) and entry.prose:
        return _with_prose(part, entry, entry.prose, old)
    faults = [fact_problem(part)] if isinstance(part, Fact) else []
    faults += [effect_problem(effect) for effect in part.effects] if isinstance(part, Rule) else []
    for fault in filter(None, faults):
        notices.refuse(entry.place, fault, "Correct the row.")
    return part


def _with_prose(plan: Plan, entry: Entry, prose: ReadPlan, old: Plan | None) -> Plan:
    """The words of a plan cell that are not units become its notes."""
    kept = plan.instructions
    if old and "instructions" not in entry.fields:
        reworded = not any(item.text in prose.notes for item in kept)
        said = reworded and all(_says(old, note) for note in prose.notes)
        if plan.units and plan.units == old.units and said:
            return plan
        # The notes that an earlier import made from this cell give way to what it says now.
        whole = bool(prose.notes) or not (old.units or old.no_ems or plan.no_ems)
        kept = tuple(
            item
            for item in kept
            if item.kind is not InstructionKind.NOTE or not (whole or item.text in prose.parts)
        )
    notes = [Instruction(InstructionKind.NOTE, text) for text in prose.notes]
    return replace(plan, instructions=(*kept, *(note for note in notes if note not in kept)))


def _says(plan: Plan, note: str) -> bool:
    """Whether the plan has this remark already, perhaps in an editor's fuller words."""
    texts = [plan.description, *(item.text for item in plan.instructions)]
    return any(_words(note) <= _words(text) and _negated(note) == _negated(text) for text in texts)


def _words(text: str) -> set[str]:
    return {_ORDINALS.get(word, word) for word in re.findall(r"\w+", fold(text))}


def _negated(text: str) -> bool:
    return bool(_words(text) & {"no", "not", "never", "t"})
