"""Numbers with a decimal point or a decimal comma, and which of the two a file uses."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any, NamedTuple

from agencies.evidence.calls.cells import Odd, read_count, read_fact
from agencies.matrix.document import Fact
from protocols.text import plain

MARKS = {"point": "a decimal point", "comma": "a decimal comma"}
_FORMS = {
    mark: re.compile(
        rf"([+-]?)(\d{{0,15}}|[1-9]\d{{0,2}}([{between}'’ ])\d{{3}}(?:\3\d{{3}}){{0,3}})"
        rf"(?:[{sign}](\d{{0,17}}))?([Ee][+-]?\d\d?)?",
        re.ASCII,
    )
    for mark, sign, between in (("point", ".", ","), ("comma", ",", "."))
}
_MOST_CALLS = 10**9


class EitherMark(NamedTuple):
    """A cell like 1,250, read both ways until the file shows which is meant.

    `usual` is the reading where it never does, for a file whose separator is not a semicolon.
    """

    point: Any
    comma: Any
    usual: Any


def readings(text: str) -> dict[str, Decimal]:
    """The number under each mark that fits the text."""
    found = {mark: form.fullmatch(text) for mark, form in _FORMS.items()}
    return {
        mark: Decimal(f"{f[1]}0{re.sub('[^0-9]', '', f[2])}.{f[4] or 0}{f[5] or ''}")
        for mark, f in found.items()
        if f and (f[2] or f[4])
    }


class NumberReader:
    """`given` is the mark that the person named, if any."""

    def __init__(self, given: str = "") -> None:
        self.given = given
        self.seen: set[str] = set()

    @property
    def mark(self) -> str:
        return self.given or (next(iter(self.seen)) if len(self.seen) == 1 else "")

    def count(self, cell: str) -> Any:
        def whole(number: Decimal) -> int | Odd:
            return int(number) if 0 <= number < _MOST_CALLS and not number % 1 else Odd.UNREADABLE

        values = self.values(plain(cell), whole)
        if len(set(values.values())) > 1:
            point, comma = values["point"], values["comma"]
            # 25.000 is as likely to be thousands as a count with three decimals.
            usual = Odd.AMBIGUOUS if "." in cell and point is not Odd.UNREADABLE else point
            return values.get(self.given, EitherMark(point, comma, usual))
        return next(iter(values.values())) if values else read_count(cell)

    def fact(self, fact: Fact, cell: str) -> Any:
        text = plain(cell)
        values = self.values(text, lambda number: read_fact(fact, _spelled(number)))
        if not values:
            return read_fact(fact, cell)
        point, comma = (values.get(mark, Odd.AMBIGUOUS) for mark in MARKS)
        if set(values.values()) == {Odd.UNREADABLE}:
            # It may still be one of the fact's names.
            return read_fact(fact, cell)
        if "comma" not in values or point == comma:
            return point
        # Beside decimal points, 34,36 may as well be two patients' ages.
        return EitherMark(point, comma, Odd.AMBIGUOUS if "," in text else point)

    def values(self, text: str, read: Callable[[Decimal], Any]) -> dict[str, Any]:
        values = {mark: read(number) for mark, number in readings(text).items()}
        # A workbook's own numbers come with an exponent, and say nothing about its text.
        if len(values) == 1 and not text.endswith("e0") and Odd.UNREADABLE not in values.values():
            self.seen.update(values)
        return values

    def settle(self, either: EitherMark, is_count: bool, semicolons: bool) -> Any:
        if self.mark:
            return getattr(either, self.mark)
        if not semicolons and not self.seen:
            return either.usual
        possible = {either.point, either.comma} - {Odd.UNREADABLE}
        return possible.pop() if is_count and len(possible) == 1 else Odd.AMBIGUOUS


def _spelled(number: Decimal) -> str:
    whole, _, decimals = f"{number:f}".partition(".")
    return f"{whole}.{decimals[:12]}"
