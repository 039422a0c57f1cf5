"""Find a thing by a name as people type it."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable

from agencies.matrix.document.conditions import spell_value
from agencies.matrix.document.parts import MAX_NAME, NamedNumber
from protocols.text import fold, fold_loosely

_NAMED_NUMBER = re.compile(rf"(.{{1,{MAX_NAME}}}?) ?= ?(-?[0-9]{{1,12}}(?:\.[0-9]{{1,12}})?)")


class Names:
    """Names that people type, each with the things it may stand for."""

    def __init__(self, pairs: Iterable[tuple[str, str]]) -> None:
        self.pairs = tuple(dict.fromkeys(pairs))
        self._exact: dict[str, set[str]] = defaultdict(set)
        self._loose: dict[str, set[str]] = defaultdict(set)
        for name, target in self.pairs:
            self._exact[fold(name)].add(target)
            self._loose[fold_loosely(name) or name].add(target)

    def find(self, text: str) -> set[str]:
        if not self.pairs:
            return set()
        return self._exact.get(fold(text)) or self._loose.get(fold_loosely(text)) or set()

    def only(self, text: str, exact: Container[str] = ()) -> str | None:
        """The one thing that a text stands for: itself, if it is among those spelt `exact`."""
        found = {text} if text in exact else self.find(text)
        return next(iter(found)) if len(found) == 1 else None


def spell_named_number(named: NamedNumber) -> str:
    return f"{named.name} = {spell_value(float(named.number))}"


def read_named_number(text: str) -> NamedNumber:
    if not (found := _NAMED_NUMBER.fullmatch(text)):
        raise ValueError(f"Write “{text[:60]}” as a name, an equals sign and a number.")
    return NamedNumber(found[1].strip(), float(found[2]))
