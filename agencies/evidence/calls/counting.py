"""Count a sheet's rows by what they say. A batch of rows at a time."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import compress, groupby
from operator import getitem, itemgetter
from typing import Any, NamedTuple

from agencies.evidence.calls.cells import (
    CodeReader,
    Memo,
    Odd,
    SentReader,
    read_count,
    read_fact,
    read_flag,
)
from agencies.evidence.calls.columns import FACT, UNIT_ROLES, Columns
from agencies.evidence.calls.dates import DateReader
from agencies.evidence.calls.decimals import EitherMark, NumberReader
from agencies.evidence.calls.stamps import UNREADABLE, Dated, Stamps
from agencies.evidence.calls.time_column import Joiner
from agencies.evidence.calls.time_log import MOST_TIMES, TimeLog
from agencies.evidence.policies import Policies
from agencies.evidence.totals import NO_CODE
from agencies.matrix.document import FactKind
from agencies.refusal import Refusal
from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.sheet import NumberedRow, Sheet
from protocols.text import fold, tidy

MOST_COMBINATIONS = 500_000
FLAGS = ("intervention", "outcome")
SAY_THE_MARK = "say whether the file uses a decimal point or a decimal comma"
_NOT_IN_A_KIND = ("date", "time", "incident", *UNIT_ROLES)
_BETWEEN = "\0"
_FOOTER = re.compile(
    r"(grand |sub)?totals?\b[a-z :=]{0,12}[0-9,. ]*|sum|\(?[0-9,]+ rows?\b.*|```\w*"
)
# A rule of dashes, or what the columns are measured in: (kg).
_UNDER_HEADER = re.compile(r"(?:[-= ]|[(\[][^()\[\]0-9]{1,12}[)\]])+")
# In place of a code: a repeated header, or a row of totals.
_NOT_A_CALL = ""
_cells = itemgetter(1)
_FEW_DAYS = 8


class Counted(NamedTuple):
    """Rows that say the same, by role, and their number of calls on each date."""

    values: dict[str, Any]
    dates: list[tuple[Dated, int]]


class Readers:
    """What the sheets of one file share."""

    def __init__(
        self, policies: Policies, date_order: str, decimal: str = "", most_times: float = MOST_TIMES
    ) -> None:
        self.numbers = NumberReader(decimal)
        self.codes, self.dates = CodeReader(policies), DateReader(policies, date_order)
        self.stamps, self.joiner = Stamps(self.dates), Joiner(self.dates)
        self.times = TimeLog(self.stamps, most_times)
        self.by_role: dict[str, Callable[[str], Any]] = {
            "count": self.numbers.count,
            "sent": SentReader(policies).read,
            "intervention": read_flag,
            "outcome": read_flag,
        }
        for key, fact in policies.facts().items():
            read = self.numbers.fact if fact.kind is FactKind.NUMBER else read_fact
            self.by_role[FACT + key] = partial(read, fact)


def require_few(combinations: int) -> None:
    if combinations > MOST_COMBINATIONS:
        raise Refusal(
            f"The calls fall into more than {MOST_COMBINATIONS:,} combinations of code, facts "
            "and month. Round a fact such as age, leave one out, or split the file by year."
        )


class SheetCounter:
    """Numbers each distinct kind of row, and counts those numbers for each period.

    A row seen before then costs a few dictionary lookups, and no Python call.
    """

    def __init__(
        self, place: Place, columns: Columns, readers: Readers, sheet: Sheet | None = None
    ) -> None:
        sheet = sheet or Sheet(place, "CSV", iter(()))
        self.at, self.semicolons = sheet.at, sheet.separator == ";"
        self.records_sent = "sent" in columns.roles
        self.place, self.columns, self.readers = place, columns, readers
        self.width = max(columns.roles.values()) + 1
        self.roles = [role for role in columns.roles if role not in _NOT_IN_A_KIND]
        self.pick = itemgetter(*(columns.roles[role] for role in self.roles))
        self.picks_last = any(columns.roles[role] == self.width - 1 for role in self.roles)
        reads = readers.by_role | {"code": self.read_code}
        self.cells = [Memo(reads[role]) for role in self.roles]
        self.kinds: dict[tuple[Any, ...], int] = {}
        self.kind_of = Memo(self.quick_kind)
        self.counts: dict[Dated, Counter[int]] = defaultdict(Counter)
        self.skipped = 0
        # For each role, the first cell that could not be read.
        self.first_unreadable: dict[str, Place] = {}
        self.first_ambiguous: dict[str, Place] = {}
        # The first row with each number whose decimal mark is open.
        self.open_numbers: dict[tuple[str, EitherMark], int] = {}

    def read_code(self, cell: str) -> str:
        header, word = self.columns.header, fold(cell)
        if _FOOTER.fullmatch(word) or (header and word == fold(header[self.columns.roles["code"]])):
            return _NOT_A_CALL
        return self.readers.codes.read(cell) if word.strip("-=") else NO_CODE

    def quick_kind(self, joined: str) -> int:
        """0 for a row that needs a closer look."""
        cells = joined.split(_BETWEEN)
        values = tuple(map(getitem, self.cells, cells))
        odd = len(cells) != len(self.roles) or values[0] in (_NOT_A_CALL, NO_CODE)
        unclear = Odd.UNREADABLE in values or EitherMark in map(type, values)
        if odd or (unclear and values not in self.kinds):
            return 0
        return self.kind(values)

    def kind(self, values: tuple[Any, ...]) -> int:
        return self.kinds.setdefault(values, len(self.kinds) + 1)

    def add(self, batch: Sequence[NumberedRow]) -> None:
        rows = list(map(_cells, batch))
        try:
            kinds = self.quick_kinds(rows)
        except IndexError:
            rows = [row + [""] * (self.width - len(row)) for row in rows]
            kinds = self.quick_kinds(rows)
        if not all(kinds):
            kinds = [kind or self.look_closer(batch[i][0], rows[i]) for i, kind in enumerate(kinds)]
            batch, rows = list(compress(batch, kinds)), list(compress(rows, kinds))
            kinds = list(filter(None, kinds))
        if kinds:
            self.tally(batch, rows, kinds)
        require_few(self.combinations())

    def quick_kinds(self, rows: list[list[str]]) -> list[int]:
        """A row that is too short raises `IndexError`."""
        if not self.picks_last and min(map(len, rows)) < self.width:
            raise IndexError
        picked = map(self.pick, rows)
        joined = map(_BETWEEN.join, picked) if len(self.roles) > 1 else picked
        return list(map(self.kind_of.__getitem__, joined))

    def tally(self, batch: Sequence[NumberedRow], rows: list[list[str]], kinds: list[int]) -> None:
        if "date" in self.columns.roles:
            self.count_by_date(batch, rows, kinds)
        else:
            self.counts[None].update(kinds)

    def combinations(self) -> int:
        return sum(map(len, self.counts.values()))

    def look_closer(self, number: int, row: list[str]) -> int:
        """The row's kind, or 0 if it is not a call."""
        cells = [row[self.columns.roles[role]] for role in self.roles]
        values = tuple(map(getitem, self.cells, cells))
        if values[0] == NO_CODE and not tidy("".join(row)):
            return 0
        sums_up = values[0] == NO_CODE and any(_FOOTER.fullmatch(fold(cell)) for cell in row[:2])
        subheads = values[0] == NO_CODE and _UNDER_HEADER.fullmatch(tidy("".join(row)))
        if sums_up or subheads or values[0] == _NOT_A_CALL:
            self.skipped += 1
            return 0
        for role, cell, value in zip(self.roles, cells, values, strict=True):
            if value is Odd.UNREADABLE:
                self.note_unreadable(role, number, cell)
            elif isinstance(value, EitherMark):
                self.open_numbers.setdefault((role, value), number)
        self.kind_of.pop(_BETWEEN.join(cells), None)
        return self.kind(values)

    def count_by_date(
        self, batch: Sequence[NumberedRow], rows: list[list[str]], kinds: list[int]
    ) -> None:
        stamps, times = self.readers.stamps, self.readers.times
        whens, minutes = stamps.column(self.date_cells(rows))
        distinct = whens[:1] if whens.count(whens[0]) == len(whens) else set(whens)
        if UNREADABLE in distinct:
            self.note_unreadable("date", batch[whens.index(UNREADABLE)][0], "")
        judged = self.records_sent and stamps.circumstantial
        if judged or len(distinct) > _FEW_DAYS:
            for when, minute, kind in zip(whens, minutes, kinds, strict=True):
                date = stamps.judged(when, minute) if judged else stamps.plain[when]
                self.counts[date][kind] += 1
                times.add_one(self, when, minute, kind)
        elif len(distinct) == 1:
            self.count_day(whens[0], minutes, kinds)
        else:
            end = 0
            for when, run in groupby(whens):
                start, end = end, end + len(list(run))
                self.count_day(when, minutes[start:end], kinds[start:end])

    def count_day(self, when: int, minutes: Sequence[int], kinds: list[int]) -> None:
        self.counts[self.readers.stamps.plain[when]].update(kinds)
        self.readers.times.add(self, when, minutes, kinds)

    def date_cells(self, rows: list[list[str]]) -> list[str]:
        """Each row's date, with its time of day where that is in another column."""
        roles, joiner = self.columns.roles, self.readers.joiner
        dates = list(map(itemgetter(roles["date"]), rows))
        if "time" in roles:
            dates = [""] * len(rows) if roles["time"] == roles["date"] else dates
            return list(map(joiner.join, dates, map(itemgetter(roles["time"]), rows)))
        if self.columns.midnights:
            return list(map(joiner.without_midnight.__getitem__, dates))
        return dates

    def note_unreadable(self, role: str, number: int, cell: str) -> None:
        place = self.at(number, self.columns.roles[role])
        self.first_unreadable.setdefault(role, place)
        if role == "count":
            raise place.unreadable("This is not a whole number of calls.", "Correct it.")
        is_number = read_count(cell) is not Odd.UNREADABLE
        if role in FLAGS and is_number and "count" in self.roles:
            raise place.unreadable(
                "This column takes yes or no for each row, not a number of calls.",
                "Give the calls marked yes and those marked no a row each.",
            )

    def seen(self, role: str) -> set[object]:
        """The values that a column holds."""
        return set(map(itemgetter(self.roles.index(role)), self.kinds))

    def settled(self) -> Iterator[dict[str, Any]]:
        """Each kind's values by role, once the whole file has shown its decimal mark."""
        numbers = {key: self.settle(*key, row) for key, row in self.open_numbers.items()}
        for values in self.kinds:
            pairs = zip(self.roles, values, strict=True)
            yield (
                {pair[0]: numbers.get(pair, pair[1]) for pair in pairs} if numbers else dict(pairs)
            )

    def settle(self, role: str, either: EitherMark, number: int) -> Any:
        value = self.readers.numbers.settle(either, role == "count", self.semicolons)
        place = self.at(number, self.columns.roles[role])
        if role == "count" and value is Odd.AMBIGUOUS:
            raise place.unreadable(
                f"This may be {either.point} or {either.comma} calls.",
                f"Write it without a separator, or {SAY_THE_MARK}.",
            )
        if role == "count" and value is Odd.UNREADABLE:
            raise place.unreadable(
                "This is not a whole number of calls.", f"Correct it, or {SAY_THE_MARK}."
            )
        if isinstance(value, Odd):
            firsts = self.first_ambiguous if value is Odd.AMBIGUOUS else self.first_unreadable
            firsts.setdefault(role, place)
        return value

    def counted(self) -> Iterator[Counted]:
        counts = list(self.counts.items())
        for kind, named in enumerate(self.settled(), 1):
            each = named.get("count", 1)
            yield Counted(
                named, [(date, rows[kind] * each) for date, rows in counts if kind in rows]
            )
