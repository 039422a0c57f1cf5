"""Every query that either of two matrices tells apart, with what it names in each."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

from agencies.matrix.engine.matrix import Case, Matrix
from agencies.matrix.engine.probes import crossings, probes
from agencies.matrix.engine.resolve import Target, find_target, scope_target
from protocols.codes import POLICE_PROTOCOLS, Scope, parse_code
from protocols.levels import LEVEL_NAMES
from protocols.text import fold_loosely


class Query(NamedTuple):
    """`code` stands for a whole scope, and `text` is one real query among its calls."""

    code: str
    text: str
    was: Target | None
    now: Target | None

    @property
    def cases(self) -> tuple[Case | None, Case | None]:
        return self.was.case if self.was else None, self.now.case if self.now else None


class Queries:
    def __init__(self, old: Matrix, new: Matrix) -> None:
        self.old, self.new = old, new
        self.scopes = probes(old, new)
        # A name comes before a broader row, so it can take a code's spelling away from that.
        self._coded = [name for name in self._names(old) + self._names(new) if parse_code(name)]

    @cached_property
    def _numbered(self) -> set[tuple[object, ...]]:
        return {scope[:3] for scope in self.scopes}

    @staticmethod
    def _names(matrix: Matrix) -> list[str]:
        tables = matrix.call_types, matrix.aliases, matrix.plan_names
        return [name for table in tables for name, _ in table.pairs]

    def of_scopes(self, skip: Callable[[str], bool] | None = None) -> Iterator[Query]:
        """Codes, broader scopes and call types, in natural order.

        `skip` is asked about each full code that no name can take the place of.
        """
        scopes = dict.fromkeys(self.scopes)
        for scope, parent in crossings(self.scopes):
            if scope not in scopes and self._covering(scope).cases != self._covering(parent).cases:
                scopes[scope] = None
        is_whole = len(scopes) == len(self.scopes)
        for scope in scopes if is_whole else sorted(scopes, key=lambda scope: scope.sort_key):
            plain = scope.number is not None and not self._coded
            if plain and skip and skip(str(scope)):
                continue
            if scope.call_type:
                yield self._typed(scope.call_type)
            elif (query := self._covering(scope)).was or query.now:
                yield query if plain else self._real(scope, query)

    def of_names(self) -> Iterator[Query]:
        """Aliases and dispatch codes, and any name that means something else without its signs."""
        old, new = self.old, self.new
        renamed = (old.call_types.pairs, old.aliases.pairs) != (
            new.call_types.pairs,
            new.aliases.pairs,
        )
        names = [*old.plans, *new.plans]
        # In a first matrix, an alias is just part of its new row.
        if old.rows.groups and (renamed or self._coded or old.plans.keys() != new.plans.keys()):
            names = self._names(old) + self._names(new)
        for name in dict.fromkeys(names):
            query = self._typed(name)
            if name not in old.rows and name not in new.rows:
                yield query
            loose = self._typed(fold_loosely(name))
            if not parse_code(loose.text) and _ends(loose) != _ends(query):
                yield loose

    def _typed(self, text: str) -> Query:
        was, now = find_target(self.old, text), find_target(self.new, text)
        code = parse_code(text)
        by_code = code and any(one and one.scope == code for one in (was, now))
        return Query(str(code) if by_code else text, text, was, now)

    def _covering(self, scope: Scope) -> Query:
        code = str(scope)
        was = scope_target(self.old, scope) if self.old.rows.groups else None
        return Query(code, code, was, scope_target(self.new, scope))

    def _real(self, scope: Scope, query: Query) -> Query:
        """With a text that gets just what the scope does. If none does, what its own text gets."""
        for text in self._spellings(scope):
            if self._typed(text).cases == query.cases:
                return query._replace(text=text)
        return self._typed(query.code)._replace(code=query.code)

    def _spellings(self, scope: Scope) -> Iterator[str]:
        yield str(scope)
        for protocol in [scope.protocol] if scope.protocol else range(1, POLICE_PROTOCOLS.stop):
            for level in scope.level or LEVEL_NAMES:
                free = (n for n in range(1, 100) if (protocol, level, n) not in self._numbered)
                number = next(free, 0) if scope.number is None else scope.number
                yield str(Scope(protocol, level, number, scope.suffix))
                yield f"{protocol:03}{level}{number:02}{scope.suffix}"


def _ends(query: Query) -> list[object]:
    return [one and (one.code, one.scope) for one in (query.was, query.now)]
