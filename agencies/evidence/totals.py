"""All that is kept of a call export."""

import sys
from array import array
from datetime import date

from msgspec import Struct

NO_CODE = "(no code)"
NOT_KEPT = "(other text, not kept)"

FactValues = tuple[tuple[str, str], ...]


class Rate(Struct, frozen=True, array_like=True, gc=False):
    """Calls marked yes, among those marked yes or no."""

    yes: int = 0
    known: int = 0

    def __add__(self, other: "Rate") -> "Rate":
        return Rate(self.yes + other.yes, self.known + other.known)


class Total(Struct, frozen=True, array_like=True, gc=False):
    """The calls with one code, set of facts and month. `critical` counts a yes in either column."""

    code: str
    facts: FactValues
    month: str
    calls: int
    intervention: Rate
    outcome: Rate
    critical: int


class TimedKind(Struct, frozen=True, array_like=True, gc=False):
    """What is kept beside a time: all that a replay needs of a row, which stands for `calls`."""

    code: str
    facts: FactValues
    critical: bool
    calls: int


class Day(Struct, frozen=True, array_like=True, gc=False):
    """Rows of one local day, or of none that is known. Both arrays are `packed`.

    Each row has the number of its kind and, unless there are no `minutes`, its minute of the day.
    """

    day: date | None
    minutes: bytes
    kinds: bytes


class Times(Struct, frozen=True):
    """When some of the totals' calls came. A later revision may test any minute of any day."""

    kinds: list[TimedKind]
    days: list[Day]


def packed(numbers: "array[int]") -> bytes:
    """Little-endian on every machine."""
    if sys.byteorder == "big":
        numbers = numbers[:]
        numbers.byteswap()
    return numbers.tobytes()


def unpacked(typecode: str, content: bytes) -> "array[int]":
    numbers = array(typecode, content)
    if sys.byteorder == "big":
        numbers.byteswap()
    return numbers


class Disagreement(Struct, frozen=True):
    code: str
    revision: int
    expected: str
    sent: str
    months: list[str]
    calls: int


class SentReport(Struct, frozen=True):
    """What was sent against what was in force. Each call is in exactly one of these."""

    agreed: int
    disagreements: list[Disagreement]
    not_compared: dict[str, int]

    @property
    def disagreed(self) -> int:
        return sum(item.calls for item in self.disagreements)


class Calls(Struct, frozen=True):
    """`reading` says which columns were used, and `notices` what was odd about the file."""

    totals: list[Total]
    reading: list[str] = []
    notices: list[str] = []
    sent: SentReport | None = None
    times: Times | None = None

    @property
    def count(self) -> int:
        return sum(total.calls for total in self.totals)
