"""Narrow a step that is about many codes down to the one that a person named."""

from collections.abc import Mapping
from contextlib import suppress

from agencies.matrix.checks.finding import some
from agencies.refusal import Refusal
from protocols.codes import canonical_scope
from protocols.text import fold


def narrowed(names: Mapping[str, str], text: str) -> list[str]:
    """The keys of all the `names`, or of the one that `text` spells."""
    if not (text and names):
        return list(names)
    spellings = [text]
    with suppress(ValueError):
        spellings.append(canonical_scope(text))
    for same in (str, fold):
        wanted = set(map(same, spellings))
        if len(found := [key for key, name in names.items() if same(name) in wanted]) == 1:
            return found
    listed = some(list(names.values()))
    raise Refusal(f"“{text[:60]}” does not name one part of that change, which is to {listed}.")
