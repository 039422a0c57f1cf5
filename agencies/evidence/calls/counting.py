"""Count a sheet's rows by what they say. A batch of rows at a time, a column at a time."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from operator import itemgetter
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
from agencies.evidence.calls.columns import FACT, Columns
from agencies.evidence.calls.dates import PREFIX, DateReader, EitherOrder, Period
from agencies.evidence.policies import Policies
from agencies.evidence.totals import NO_CODE
from agencies.refusal import Refusal
from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.sheet import NumberedRow
from protocols.text import fold, tidy

MOST_COMBINATIONS = 500_000
_TOTAL_ROWS = frozenset({"total", "totals", "total:", "grand total", "subtotal", "sum"})
# In place of a code: a repeated header, or a row of totals.
_NOT_A_CALL = ""
_cells, _prefix = itemgetter(1), itemgetter(PREFIX)


class Counted(NamedTuple):
    """Rows that say the same. A role that the sheet lacks is None."""

    calls: int
    code: str
    facts: dict[str, str | Odd]
    date: Period | EitherOrder | Odd | None
    sent: str | tuple[str, ...] | Odd | None
    intervention: bool | Odd | None
    outcome: bool | Odd | None


class Readers:
    """What the sheets of one file share."""

    def __init__(self, policies: Policies, date_order: str) -> None:
        self.codes, self.dates = CodeReader(policies), DateReader(policies, date_order)
        self.by_role: dict[str, Callable[[str], Any]] = {
            "count": read_count,
            "sent": SentReader(policies).read,
            "intervention": read_flag,
            "outcome": read_flag,
            "date": self.dates.by_prefix,
            **{FACT + key: partial(read_fact, fact) for key, fact in policies.facts().items()},
        }


class SheetCounter:
    def __init__(self, place: Place, columns: Columns, readers: Readers) -> None:
        self.place, self.columns, self.readers = place, columns, readers
        self.width = max(columns.roles.values()) + 1
        reads = readers.by_role | {"code": self.read_code}
        self.memos = {role: Memo(reads[role]) for role in columns.roles}
        self.whole_dates = Memo(readers.dates.read)
        self.keys: Counter[tuple[Any, ...]] = Counter()
        self.skipped = 0
        # For each role, the first cell that could not be read.
        self.first_unreadable: dict[str, Place] = {}

    def read_code(self, cell: str) -> str:
        header, word = self.columns.header, fold(cell)
        if word in _TOTAL_ROWS or (header and word == fold(header[self.columns.roles["code"]])):
            return _NOT_A_CALL
        return self.readers.codes.read(cell)

    def add(self, batch: Sequence[NumberedRow]) -> None:
        rows = list(map(_cells, batch))
        if min(map(len, rows)) < self.width:
            rows = [row + [""] * (self.width - len(row)) for row in rows]
        codes = self.column("code", rows)
        if _NOT_A_CALL in codes or NO_CODE in codes:
            kept = [i for i, code in enumerate(codes) if self.is_call(code, rows[i])]
            batch, rows = [batch[i] for i in kept], [rows[i] for i in kept]
            codes = [codes[i] for i in kept]
        values = [codes]
        for role in list(self.columns.roles)[1:]:
            values.append(self.dates(rows) if role == "date" else self.column(role, rows))
            if role not in self.first_unreadable and Odd.UNREADABLE in set(values[-1]):
                number, cells = batch[values[-1].index(Odd.UNREADABLE)]
                self.note_unreadable(role, number, cells)
        self.keys.update(zip(*values, strict=True))
        if len(self.keys) > MOST_COMBINATIONS:
            raise Refusal(
                f"The calls fall into more than {MOST_COMBINATIONS:,} combinations of code, facts "
                "and month. Round a fact such as age, leave one out, or split the file by year."
            )

    def is_call(self, code: str, row: list[str]) -> bool:
        if code not in (_NOT_A_CALL, NO_CODE):
            return True
        if code == NO_CODE and not tidy("".join(row)):
            return False
        is_total = code == _NOT_A_CALL or any(fold(cell) in _TOTAL_ROWS for cell in row[:2])
        self.skipped += is_total
        return not is_total

    def column(self, role: str, rows: list[list[str]]) -> list[Any]:
        cells = map(itemgetter(self.columns.roles[role]), rows)
        return list(map(self.memos[role].__getitem__, cells))

    def dates(self, rows: list[list[str]]) -> list[Any]:
        """A timestamp is new on every row, but its first ten characters are not."""
        cells = list(map(itemgetter(self.columns.roles["date"]), rows))
        order = self.readers.dates.order
        periods = list(map(self.memos["date"].__getitem__, map(_prefix, cells)))
        if not all(periods):
            whole = self.whole_dates
            periods = [
                p or whole[cell] or Odd.UNREADABLE for p, cell in zip(periods, cells, strict=True)
            ]
        if order != self.readers.dates.order:
            self.memos["date"].clear()
            self.whole_dates.clear()
        return periods

    def note_unreadable(self, role: str, number: int, cells: list[str]) -> None:
        place = self.place._replace(row=number, column=self.columns.roles[role])
        self.first_unreadable[role] = place
        if role == "count":
            raise place.unreadable("This is not a whole number of calls.", "Correct it.")
        cell = cells[self.columns.roles[role]]
        if role in ("intervention", "outcome") and read_count(cell) is not Odd.UNREADABLE:
            raise place.unreadable(
                "This column takes yes or no for each row, not a number of calls.",
                "Give the calls marked yes and those marked no a row each.",
            )

    def counted(self) -> Iterator[Counted]:
        """Empties the counter as it goes, so that the two are never in memory together."""
        roles = list(self.columns.roles)
        while self.keys:
            key, rows = self.keys.popitem()
            values = dict(zip(roles, key, strict=True))
            yield Counted(
                rows * values.get("count", 1),
                values["code"],
                {role.removeprefix(FACT): values[role] for role in roles if role.startswith(FACT)},
                *map(values.get, ("date", "sent", "intervention", "outcome")),
            )
