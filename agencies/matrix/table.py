"""Rows indexed by scope, packed so that a worker can keep hundreds of matrices compiled."""

import sys
from collections import defaultdict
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


_NUMBER_BYTES = 3
_DICT_ENTRY_BYTES = 40
_DETAILS = msgspec.msgpack.Decoder(tuple[Detail, ...])


class RowTable:
    """Each scope maps to bytes: the number of its shared responses, then its rows' details."""

    def __init__(self, rows: Iterable[Row]) -> None:
        by_scope: dict[str, list[Row]] = defaultdict(list)
        for row in rows:
            by_scope[row.code].append(row)
        numbers: dict[tuple[Response, ...], int] = {}
        shared: dict[bytes, bytes] = {}
        self._packed: dict[str, bytes] = {}
        for code, group in by_scope.items():
            responses = tuple(Response(r.when, r.dispatch_code, r.units, r.notes) for r in group)
            number = numbers.setdefault(responses, len(numbers))
            details = [Detail(row.wording, row.labels, row.warnings) for row in group]
            packed = number.to_bytes(_NUMBER_BYTES) + msgspec.msgpack.encode(details)
            self._packed[sys.intern(code)] = shared.setdefault(packed, packed)
        self.groups = tuple(numbers)
        self.size = len(self._packed) * _DICT_ENTRY_BYTES + sum(map(sys.getsizeof, shared))

    def __contains__(self, code: str) -> bool:
        return code in self._packed

    def __iter__(self) -> Iterator[str]:
        return iter(self._packed)

    def responses(self, code: str) -> tuple[Response, ...]:
        return self.groups[int.from_bytes(self._packed[code][:_NUMBER_BYTES])]

    def details(self, code: str) -> tuple[Detail, ...]:
        return _DETAILS.decode(self._packed[code][_NUMBER_BYTES:])
