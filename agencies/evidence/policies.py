"""The matrices that calls are read against."""

import bisect
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from operator import itemgetter
from typing import NamedTuple
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from agencies.matrix.document import Document, Fact
from agencies.matrix.document.conditions import Value
from agencies.matrix.document.given_facts import ZONE, facts_of
from agencies.matrix.engine.answer import BadQuery
from agencies.matrix.engine.facts import read_value
from agencies.matrix.engine.matrix import Matrix


class Approved(NamedTuple):
    number: int
    start: datetime
    matrix: Matrix


class Spell(NamedTuple):
    """A contingency's time in effect."""

    name: str
    start: datetime
    end: datetime | None


@dataclass(frozen=True)
class Policies:
    """`approved` holds the revisions that have started, earliest first, as are the `declared`."""

    zone: ZoneInfo
    approved: tuple[Approved, ...]
    proposed: tuple[Matrix, ...] = ()
    declared: tuple[Spell, ...] = ()

    def matrices(self) -> Iterator[Matrix]:
        """The newest first."""
        yield from self.proposed
        yield from (revision.matrix for revision in reversed(self.approved))

    def facts(self) -> dict[str, Fact]:
        return {k: f for matrix in list(self.matrices())[::-1] for k, f in matrix.asked.items()}

    def between(self, first: datetime, last: datetime) -> tuple[int, ...]:
        """The numbers of the revisions in force at some moment from `first` to `last`."""
        before = [revision.number for revision in self.approved if revision.start <= first]
        during = [r.number for r in self.approved if first < r.start <= last]
        return (*before[-1:], *during)

    @cached_property
    def turns(self) -> list[tuple[datetime, tuple[str, ...]]]:
        """Each moment at which other contingencies came to be on, with their names."""
        moments = sorted(
            {at for spell in self.declared for at in spell[1:] if isinstance(at, datetime)}
        )
        on: list[list[str]] = [[] for _ in moments]
        for name, start, end in self.declared:
            last = bisect.bisect_left(moments, end) if end else None
            for names in on[bisect.bisect_left(moments, start) : last]:
                names.append(name)
        return list(zip(moments, map(tuple, on), strict=True))

    def during(self, first: datetime, last: datetime) -> tuple[tuple[str, ...], ...]:
        """Each set of contingencies that was on at some moment from `first` to `last`."""
        start, end = (bisect.bisect(self.turns, at, key=itemgetter(0)) for at in (first, last))
        at_first = self.turns[start - 1][1] if start else ()
        return tuple(sorted({at_first, *(names for _, names in self.turns[start:end])}))


def without_cards(document: Document) -> Document:
    """It says what goes and not who. Its zone is a fact like any other."""
    if not document.run_cards:
        return document
    facts = (*(fact for fact in document.facts if fact.key != ZONE), facts_of(document)[ZONE])
    return replace(document, facts=facts, stations=(), units=(), run_cards=())


def known_facts(matrix: Matrix, recorded: Mapping[str, str]) -> dict[str, Value]:
    """The recorded facts that this matrix has, and can read."""
    facts = {}
    for key, text in recorded.items():
        if key in matrix.asked:
            try:
                facts[key] = read_value(matrix.facts[key], text, key in matrix.may_be_unknown)
            except BadQuery:
                continue
    return facts
