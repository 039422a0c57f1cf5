"""How each part of a document is known from one version to the next."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from agencies.matrix.document import Document
from protocols.codes import code_key
from protocols.text import fold

# What people call each kind, and one part's name. A code's rows are one part, since their
# conditions only make sense together.
PARTS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "apparatus": ("Apparatus", lambda apparatus: apparatus.slug),
    "facts": ("Fact", lambda fact: fact.key),
    "dispatch_codes": ("Dispatch code", lambda plan: plan.name),
    "titles": ("Title of", lambda title: title.code),
    "rows": ("Row", lambda row: row.code),
    "rules": ("Rule", lambda rule: rule.name),
    "notes": ("Standing note", lambda note: note.title),
    "acknowledgements": (
        "Acceptance of",
        lambda ack: f"{ack.subject} ({ack.kind.replace('_', ' ')})",
    ),
    "stations": ("Station", lambda station: station.name),
    "units": ("Unit", lambda unit: unit.call_sign),
    "run_cards": (
        "Run card of",
        lambda card: card.zone + f" ({card.apparatus})" * bool(card.apparatus),
    ),
    "contingencies": ("Contingency", lambda contingency: contingency.name),
}
ORDERED = ("rules", "notes", "units", "contingencies")
_ANY_CASE = ("dispatch_codes", "stations", "units", "run_cards", "contingencies")


def key_of(field: str, name: str) -> str:
    """Call types and dispatch codes are one name in any letter case. Suffixes are not."""
    same = fold if field in _ANY_CASE else code_key if field == "rows" else str
    return f"{field}:{same(name)}"


def part_key(field: str, part: Any) -> str:
    return key_of(field, PARTS[field][1](part))


def keyed(document: Document, field: str) -> dict[str, list[Any]]:
    """The parts of one kind, in their order."""
    parts = defaultdict(list)
    for part in getattr(document, field):
        parts[part_key(field, part)].append(part)
    return dict(parts)
