"""Undo some of the edits to a document, and keep the rest."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from msgspec.structs import replace

from agencies.matrix.diff.edits.finding import FACETS, Edit, facet_key
from agencies.matrix.diff.edits.keys import ORDERED, PARTS, keyed
from agencies.matrix.diff.edits.references import Dangling, dangling
from agencies.matrix.document import SETTINGS, Document, Plan
from agencies.matrix.document.canonical import canonical


class Need(NamedTuple):
    """A further edit that must be undone, and why."""

    edit: Edit
    reason: str


class Undone(NamedTuple):
    """`document` has the `needs` undone too."""

    document: Document
    needs: list[Need]


def undo(old: Document, new: Document, edits: Sequence[Edit], keys: Collection[str]) -> Undone:
    """`keys` are among the `edits` between the two. No part is left naming one that is gone.

    Raises `DocumentError` if the rest cannot stand with what is put back.
    """
    known, chosen = {edit.key: edit for edit in edits}, set(keys)
    # What either document lacks already is for the checks to tell.
    lacked = {*dangling(old), *dangling(new)}
    needs: dict[str, Need] = {}
    while True:
        document, count = _restored(old, new, chosen), len(needs)
        for one in dangling(document, chosen):
            if one not in lacked and (need := _need(one, known, chosen)):
                needs.setdefault(need.edit.key, need)
        if len(needs) == count:
            return Undone(canonical(document), list(needs.values()))
        chosen |= needs.keys()


def _need(reference: Dangling, known: dict[str, Edit], chosen: set[str]) -> Need | None:
    """The part that holds a reference is as it was, or else what it names is. Undo the other."""
    holder, wanted = known.get(reference.holder), reference.wanted
    # A zone's cards for single apparatus types have keys that begin with the zone's own.
    cards = [f"{key} (" for key in wanted if key.startswith("run_cards:")]
    typed = [key for card in cards for key in known if key.startswith(card)]
    targets = [known[key] for key in (*wanted, *typed) if key in known]
    if holder and holder.key not in chosen:
        named = next((edit.phrase for edit in targets if edit.key in chosen), "a part")
        return Need(holder, f"It needs {named} as it is in the draft.")
    rest = sorted((e for e in targets if e.key not in chosen), key=lambda edit: not edit.before)
    name = holder.name if holder else "Another part"
    return Need(rest[0], f"{name} needs it as it was approved.") if rest else None


def _restored(old: Document, new: Document, keys: set[str]) -> Document:
    fields = {name: getattr(old, name) for name in SETTINGS if f"setting:{name}" in keys}
    named = {word for key in keys for word in key.split(":", 2)[:2]}
    for field in named & PARTS.keys():
        was, now = keyed(old, field), keyed(new, field)
        parts = {key: was.get(key, []) if key in keys else now.get(key, []) for key in now | was}
        if field == "dispatch_codes":
            parts |= {k: [_plan(was[k][0], now[k][0], k, keys)] for k in now if k in was}
        order = list(parts)
        if field in ORDERED:
            order = _in_order(was, now, keys, f"order:{field}" in keys)
        fields[field] = tuple(part for key in order for part in parts[key])
    return replace(new, **fields)


def _plan(was: Plan, now: Plan, key: str, keys: set[str]) -> Plan:
    facets = {
        name: getattr(was if facet_key(facet, now.name) in keys else now, name)
        for facet, names in FACETS.items()
        for name in names
    }
    return replace(was if key in keys else now, **facets)


def _in_order(
    was: dict[str, Any], now: dict[str, Any], keys: set[str], as_it_was: bool
) -> list[str]:
    """A part that comes back goes straight after the last of those that it followed."""
    shared = iter([key for key in was if key in now])
    order = [next(shared) if as_it_was and key in was else key for key in now]
    earlier: set[str] = set()
    for key in was:
        if key in keys and key not in now:
            last = max((place for place, one in enumerate(order) if one in earlier), default=-1)
            order.insert(last + 1, key)
        earlier.add(key)
    return order
