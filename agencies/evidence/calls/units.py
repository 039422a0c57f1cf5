"""What a call was sent, from rows that each hold one of its units."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from agencies.evidence.calls.cells import Odd, SentReader, is_blank
from agencies.evidence.policies import Policies
from agencies.evidence.sent import Response
from agencies.refusal import Refusal
from protocols.text import fold, tidy

MOST_UNITS = 100_000
_NUMBERED = re.compile(r"(\D*[^\W\d_])[ #_.-]*\d+")


class RowUnit(NamedTuple):
    """`name` tells one unit from another, and `word` is what its type was looked up by."""

    name: str = ""
    word: str = ""
    slug: str | None = None
    by_name: bool = False


class Gathered(NamedTuple):
    """`twice` is whether a unit was listed again, and `alike` whether one may have been."""

    sent: Response | Odd
    twice: bool = False
    alike: bool = False
    used: Sequence[RowUnit] = ()


class UnitReader:
    """Numbers each distinct unit. Its type is its call sign's, or a type's name or alias."""

    def __init__(self, policies: Policies) -> None:
        self.spellings = SentReader(policies).spellings
        self.names = {
            slug: matrix.name_of(slug)
            for matrix in list(policies.matrices())[::-1]
            for slug in matrix.apparatus
        }
        self.rosters = [matrix.roster for matrix in policies.matrices() if matrix.roster.units]
        self.numbers = {RowUnit(): 0}

    def find(self, word: str) -> str | None:
        return next(filter(None, (spelling.find(word) for spelling in self.spellings)), None)

    def types_of(self, call_sign: str) -> set[str | None]:
        """All that any revision lists for it."""
        units = (r.units[sign] for r in self.rosters for sign in r.call_signs.find(call_sign))
        return {slug for unit in units for slug in unit.apparatus}

    def number(self, cells: str) -> int:
        """From a unit's ID and its type, with a null between them."""
        name, _, word = (
            "" if is_blank(cell) else tidy(cell)[:80] for cell in cells.partition("\0")
        )
        by_name = bool(name and not word)
        listed = self.types_of(name) if by_name else set()
        if listed:
            word = name
        elif by_name:
            numbered = None if self.find(name) else _NUMBERED.fullmatch(name)
            word = numbered[1] if numbered else name
        key = re.sub(r"[ _-]", "", fold(name))
        # What a unit of several types served as is not recorded.
        types = listed or {self.find(word) if word else None}
        unit = RowUnit(key, word, types.pop() if len(types) == 1 else None, by_name)
        if len(self.numbers) > MOST_UNITS:
            raise Refusal(
                f"The file names more than {MOST_UNITS:,} different units. Name the columns that "
                "hold each unit's ID and type, or give “-” for their headers."
            )
        return self.numbers.setdefault(unit, len(self.numbers))

    def gather(self, said: Sequence[Response | Odd], units: Sequence[RowUnit]) -> Gathered:
        """`said` is each row's cell of the response sent, which comes before its unit's type."""
        distinct = set(said) - {Odd.BLANK}
        if not distinct:
            return _from_units(units)
        if Odd.UNREADABLE in distinct:
            found = _from_units(units)
            return Gathered(Odd.UNREADABLE) if found.sent is Odd.BLANK else found
        slugs = {one: self.one_unit(one) for one in distinct}
        first = next(iter(distinct))
        several = len({unit.name or place for place, unit in enumerate(units)}) > 1
        if len(distinct) == 1 and not (several and slugs[first]):
            # The call's whole response, repeated on its rows.
            return Gathered(first)
        if len(distinct) == 1 and isinstance((typed := _from_units(units)).sent, tuple):
            return typed
        # Twice "ALS" may be one dispatch code or two units, where both have that name.
        if not all(slugs.values()) or (len(distinct) == 1 and isinstance(first, str)):
            return Gathered(Odd.AMBIGUOUS)
        rows = [
            unit if one is Odd.BLANK else RowUnit(unit.name, "sent", slugs[one])
            for one, unit in zip(said, units, strict=True)
        ]
        return _from_units(rows)

    def one_unit(self, sent: Response | Odd) -> str | None:
        if isinstance(sent, tuple):
            return sent[0] if len(sent) == 1 else None
        return self.find(sent) if isinstance(sent, str) else None


def _from_units(rows: Sequence[RowUnit]) -> Gathered:
    rows = [unit for unit in rows if unit.word]
    if not rows:
        return Gathered(Odd.BLANK)
    typed = {unit.name for unit in rows if not unit.by_name}
    named = {(u.name, u.slug): u for u in rows if u.name and not (u.by_name and u.name in typed)}
    nameless = [unit for unit in rows if not unit.name]
    units = [*named.values(), *nameless]
    twice = len(units) < len(rows)
    slugs = [unit.slug for unit in units if unit.slug]
    if len(slugs) < len(units):
        return Gathered(Odd.UNREADABLE, twice, used=units)
    if len({name for name, _ in named}) < len(named):
        return Gathered(Odd.AMBIGUOUS, True)
    alike = any(slugs.count(slug) > 1 for slug in {unit.slug or "" for unit in nameless})
    return Gathered(tuple(sorted(slugs)), twice, alike, units)
