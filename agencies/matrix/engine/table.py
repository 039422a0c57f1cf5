"""Rows indexed by scope, packed so that a worker can keep hundreds of matrices compiled."""

import itertools
import sys
from array import array
from collections.abc import Iterable, Iterator

import msgspec

from agencies.matrix.document import Line, Row


class Response(msgspec.Struct, frozen=True, cache_hash=True):
    """The part of a row that decides what is sent. Most rows share one with many others."""

    when: str
    dispatch_code: str
    units: tuple[Line, ...]
    notes: tuple[str, ...]

    def sends_as(self, other: "Response") -> bool:
        return (self.dispatch_code, self.units) == (other.dispatch_code, other.units)


class Detail(msgspec.Struct, frozen=True, array_like=True, omit_defaults=True):
    """The part of a row that only describes it."""

    wording: str = ""
    labels: dict[str, str] = {}
    warnings: tuple[str, ...] = ()


_DETAILS = msgspec.msgpack.Decoder(tuple[Detail, ...])
# Tables share these number objects, each of which would otherwise weigh as much as its entry.
_PLACES = tuple(range(4096))


def rows_by_code(rows: Iterable[Row]) -> dict[str, tuple[Row, ...]]:
    """In tuples, which the garbage collector stops watching."""
    groups: dict[str, tuple[Row, ...]] = {}
    for row in rows:
        code = row.code
        groups[code] = (*groups[code], row) if code in groups else (row,)
    return groups


class RowTable:
    """Each scope has a place in arrays: the number of its shared responses, and its details.

    A few large blocks take less memory than an object for each row, and are given back whole.
    """

    def __init__(self, rows: Iterable[Row]) -> None:
        by_scope = rows_by_code(rows)
        numbers: dict[tuple[Response, ...], int] = {}
        self._numbers, self._ends = array("I"), array("I", [0])
        packed, pack = bytearray(), msgspec.msgpack.Encoder().encode_into
        for group in by_scope.values():
            responses, details = [], []
            for row in group:
                responses.append(Response(row.when, row.dispatch_code, row.units, row.notes))
                details.append(Detail(row.wording, row.labels, row.warnings))
            self._numbers.append(numbers.setdefault(tuple(responses), len(numbers)))
            pack(details, packed, -1)
            self._ends.append(len(packed))
        places = itertools.chain(_PLACES, itertools.count(len(_PLACES)))
        self._places = dict(zip(map(sys.intern, by_scope), places, strict=False))
        self._details = bytes(packed)
        self.groups = tuple(numbers)
        blocks = (self._places, self._numbers, self._ends, self._details)
        self.size = sum(map(sys.getsizeof, blocks)) + 32 * max(0, len(by_scope) - len(_PLACES))

    def __contains__(self, code: str) -> bool:
        return code in self._places

    def __iter__(self) -> Iterator[str]:
        return iter(self._places)

    def items(self) -> Iterator[tuple[str, tuple[Response, ...]]]:
        """Each code, with its responses."""
        return zip(self._places, map(self.groups.__getitem__, self._numbers), strict=True)

    def group_of(self, code: str) -> int | None:
        """The place of a code's responses among the `groups`, if it has a row."""
        place = self._places.get(code)
        return None if place is None else self._numbers[place]

    def responses(self, code: str) -> tuple[Response, ...]:
        return self.groups[self._numbers[self._places[code]]]

    def details(self, code: str) -> tuple[Detail, ...]:
        place = self._places[code]
        return _DETAILS.decode(self._details[self._ends[place] : self._ends[place + 1]])
