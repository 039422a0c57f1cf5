"""Find a thing by a name as people type it."""

from collections import defaultdict
from collections.abc import Iterable

from protocols.text import fold, fold_loosely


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
