"""The matrices that calls are read against."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from agencies.matrix.document import Fact
from agencies.matrix.document.conditions import Value
from agencies.matrix.engine.answer import BadQuery
from agencies.matrix.engine.facts import read_value
from agencies.matrix.engine.matrix import Matrix


class Approved(NamedTuple):
    number: int
    start: datetime
    matrix: Matrix


@dataclass(frozen=True)
class Policies:
    """`approved` holds the revisions that have started, earliest first."""

    zone: ZoneInfo
    approved: tuple[Approved, ...]
    proposed: tuple[Matrix, ...] = ()

    def matrices(self) -> Iterator[Matrix]:
        """The newest first."""
        yield from self.proposed
        yield from (revision.matrix for revision in reversed(self.approved))

    def facts(self) -> dict[str, Fact]:
        return {k: f for matrix in list(self.matrices())[::-1] for k, f in matrix.facts.items()}

    def between(self, first: datetime, last: datetime) -> tuple[int, ...]:
        """The numbers of the revisions in force at some moment from `first` to `last`."""
        before = [revision.number for revision in self.approved if revision.start <= first]
        during = [r.number for r in self.approved if first < r.start <= last]
        return (*before[-1:], *during)


def known_facts(matrix: Matrix, recorded: Mapping[str, str]) -> dict[str, Value]:
    """The recorded facts that this matrix has, and can read."""
    facts = {}
    for key, text in recorded.items():
        if key in matrix.facts:
            try:
                facts[key] = read_value(matrix.facts[key], text, key in matrix.may_be_unknown)
            except BadQuery:
                continue
    return facts
