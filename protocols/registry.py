"""Find or create the protocols and determinants that scopes name, in a few queries."""

import itertools
from collections.abc import Collection
from typing import NamedTuple

from protocols.bulk import insert_rows
from protocols.codes import Scope
from protocols.models import Determinant, Protocol
from protocols.titles import MPDS_TITLES

_NAMES_PER_QUERY = 900


class Identity(NamedTuple):
    protocol_id: int | None
    determinant_id: int | None


def identify(scopes: Collection[Scope]) -> dict[Scope, Identity]:
    protocols = _protocols(scopes)
    keys = [
        (protocols.get(protocol or call_type), level, number, suffix)
        for protocol, level, number, suffix, call_type in scopes
    ]
    determinants = _determinants([key for key in keys if key[0] and key[2] is not None])
    return {
        scope: Identity(key[0], determinants.get(key))
        for scope, key in zip(scopes, keys, strict=True)
    }


def _protocols(scopes: Collection[Scope]) -> dict[int | str, int]:
    numbers = sorted({scope.protocol for scope in scopes if scope.protocol})
    names = sorted({scope.call_type for scope in scopes if scope.call_type})
    wanted = [Protocol(number=n, title=MPDS_TITLES.get(n, f"Protocol {n}")) for n in numbers]
    wanted += [Protocol(title=name) for name in names]
    Protocol.objects.bulk_create(wanted, ignore_conflicts=True)
    numbered = Protocol.objects.filter(number__in=numbers).values_list("number", "pk")
    found: dict[int | str, int] = {number: pk for number, pk in numbered if number}
    remaining = iter(names)
    while batch := list(itertools.islice(remaining, _NAMES_PER_QUERY)):
        found.update(
            Protocol.objects.filter(number=None, title__in=batch).values_list("title", "pk")
        )
    return found


_Key = tuple[int | None, str, int | None, str]


def _determinants(codes: Collection[_Key]) -> dict[_Key, int]:
    def stored() -> dict[_Key, int]:
        rows = Determinant.objects.filter(protocol__in={code[0] for code in codes}).order_by()
        columns = rows.values_list("protocol", "level", "number", "suffix", "pk")
        return {row[:4]: row[4] for row in columns}

    known = stored()
    missing = sorted({code for code in codes if code not in known})
    if not missing:
        return known
    insert_rows(Determinant, ("protocol", "level", "number", "suffix"), missing, skip_existing=True)
    return stored()
