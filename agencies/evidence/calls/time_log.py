"""Hold each row's minute beside its kind, in six bytes, until the file ends."""

import struct
from array import array
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from operator import itemgetter

from agencies.evidence.calls.dates import ORDERS
from agencies.evidence.calls.stamps import Stamps
from agencies.evidence.clock_cases import MINUTES_A_DAY
from agencies.evidence.totals import Day, packed

MOST_TIMES = 2_000_000
_Block = tuple["array[int]", "array[int]"]


def _block() -> _Block:
    return array("H"), array("I")


def _native(kinds: Sequence[int]) -> bytes:
    """Several times quicker than an array's own way with a list."""
    return struct.pack(f"{len(kinds)}I", *kinds)


class TimeLog:
    """Past `room` rows it lets all go, since the times of only some calls would mislead."""

    def __init__(self, stamps: Stamps, room: float) -> None:
        self.stamps, self.room = stamps, room
        # By sheet and the number of a `When`.
        self.blocks: dict[tuple[object, int], _Block] = defaultdict(_block)

    def add(self, sheet: object, when: int, minutes: Sequence[int], kinds: list[int]) -> None:
        if self._admits(when, len(kinds)):
            block = self.blocks[sheet, when]
            block[0].extend(minutes)
            block[1].frombytes(_native(kinds))

    def add_one(self, sheet: object, when: int, minute: int, kind: int) -> None:
        if self._admits(when, 1):
            minutes, kinds = self.blocks[sheet, when]
            minutes.append(minute)
            kinds.append(kind)

    def _admits(self, number: int, rows: int) -> bool:
        when = self.stamps.whens[number]
        if not (when.starts or when.timed):
            return False
        self.room -= rows
        if self.room < 0:
            self.blocks.clear()
        return self.room >= 0

    def days(self, numbers: Mapping[object, Sequence[int]]) -> Iterator[Day]:
        """`numbers` gives the stored kind for each of a sheet's own. It empties the log."""
        days: dict[tuple[int, bool], _Block] = defaultdict(_block)
        while self.blocks:
            (sheet, number), (minutes, own) = self.blocks.popitem()
            table, (first, shift, timed) = numbers[sheet], self._start(number)
            kinds = itemgetter(*own)(table) if len(own) > 1 else [table[own[0]]]
            if shift:
                for minute, kind in zip(minutes, kinds, strict=True):
                    later, minute = divmod(minute + shift, MINUTES_A_DAY)
                    block = days[first and first + later, True]
                    block[0].append(minute)
                    block[1].append(kind)
            elif first or timed:
                days[first, timed][0].extend(minutes if timed else ())
                days[first, timed][1].frombytes(_native(kinds))
        for key in sorted(days):
            minutes, own = days.pop(key)
            yield Day(date.fromordinal(key[0]) if key[0] else None, packed(minutes), packed(own))

    def _start(self, number: int) -> tuple[int, int, bool]:
        """The day's ordinal or 0, the minutes to add, and whether the time of day is known."""
        when, order = self.stamps.whens[number], self.stamps.dates.order
        starts = set(when.starts)
        if len(starts) > 1 and order:
            starts = {when.starts[list(ORDERS).index(order)]}
        shifts = {start % MINUTES_A_DAY for start in starts} or {0}
        if len(shifts) > 1:
            return 0, 0, False
        return starts.pop() // MINUTES_A_DAY if len(starts) == 1 else 0, shifts.pop(), when.timed
