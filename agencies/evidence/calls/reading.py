"""Read a call export."""

import io
import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from agencies.evidence.calls.columns import NO_COLUMN, ROLES, UNIT_ROLES, Columns, find_columns
from agencies.evidence.calls.counting import Readers, SheetCounter
from agencies.evidence.calls.dates import ORDERS
from agencies.evidence.calls.decimals import MARKS
from agencies.evidence.calls.formatted import Unformatting, unmerged
from agencies.evidence.calls.gathering import Gathering
from agencies.evidence.calls.incidents import IncidentCounter, Ledger
from agencies.evidence.calls.summing import Summing
from agencies.evidence.calls.time_log import MOST_TIMES
from agencies.evidence.policies import Policies
from agencies.evidence.totals import Calls
from agencies.matrix.checks.finding import some
from agencies.progress import Report, Step, unreported
from agencies.refusal import Refusal
from agencies.spreadsheets.problems import Place, PrintedPlace, column_letters
from agencies.spreadsheets.reading import Limits, Sheet, is_streamed, read_sheets
from agencies.spreadsheets.reading.delimited import LEGACY
from agencies.spreadsheets.reading.sheet import MEGABYTE, NumberedRow
from protocols.text import tidy

TEXT_LIMITS = Limits(file_bytes=2048 * MEGABYTE, rows=20_000_000)
# A workbook or a document cannot be read from front to back, so it is held in memory.
WORKBOOK_LIMITS = Limits(50 * MEGABYTE, 500 * MEGABYTE, rows=1_048_576, cells=20_000_000)
_HEAD = 256 * 1024
_SAMPLE_ROWS = 300
# Small enough to stay in the processor's cache, and to leave the garbage collector idle.
_BATCH_ROWS = 256
_BATCHES_A_REPORT = 400


class CallOptions(NamedTuple):
    """`columns` maps a role to its header. `private` is for totals that will be stored.

    Without `times`, nothing finer than a call's month is kept.
    """

    columns: Mapping[str, str] = {}
    date_order: str = ""
    encoding: str = ""
    private: bool = True
    decimal: str = ""
    times: bool = True


def read_calls(
    file: "io.BufferedReader[Any]",
    name: str,
    policies: Policies,
    options: CallOptions | None = None,
    report: Report = unreported,
) -> Calls:
    """Raises a `Refusal` for a file that cannot be read."""
    options = options or CallOptions()
    streamed = is_streamed(_head(file))
    limits = TEXT_LIMITS if streamed else WORKBOOK_LIMITS
    sheets = _Sheets(policies, options, streamed, report)
    reading = [sheets.count(sheet) for sheet in read_sheets(file, name, limits, options.encoding)]
    counters, readers = sheets.counters, sheets.readers
    if not counters:
        named = options.columns.get("code")
        raise Place(name).unreadable(
            f"It has no column “{named}”."
            if named
            else "No column of codes or call types is clear.",
            "Give the header of the column that holds them, or head that column “Code”.",
        )
    for role, header in options.columns.items():
        found = any(role in counter.columns.roles for counter in counters)
        if not found and header.strip() != NO_COLUMN:
            raise Place(name).unreadable(f"It has no column “{header}”.", "Check the header.")
    if readers.dates.order:
        reading.append(f"Dates in figures are read {ORDERS[readers.dates.order]}.")
    if readers.numbers.mark == "comma" or options.decimal:
        reading.append(f"Numbers are read with {MARKS[readers.numbers.mark]}.")
    summing = Summing(policies, readers, options.private)
    summing.notices += sheets.notices
    if sheets.ledger.sheets:
        gathering = Gathering(sheets.ledger, options.private)
        gathering.gather()
        reading += gathering.reading()
        summing.notices += gathering.notices()
    if options.times and readers.times.room < 0 and options.private:
        summing.notices.append(
            f"The file has more than {MOST_TIMES:,} dated rows, so only their months are kept. To "
            "replay conditions on the clock, split the file and add its parts together."
        )
    calls = summing.calls(counters, reading)
    if not calls.totals:
        raise Refusal(f"{name}: It has a header, but no calls.")
    return calls


def _most_times(policies: Policies, options: CallOptions) -> float:
    """What is stored has a limit. What is replayed at once has none, if it needs the times."""
    if not options.times:
        return 0
    needed = not options.private and any(matrix.clock for matrix in policies.matrices())
    return math.inf if needed else MOST_TIMES


def _head(file: "io.BufferedReader[Any]") -> bytes:
    if not file.seekable():
        return file.peek(_HEAD)
    head = file.read(_HEAD)
    file.seek(0)
    return head


class _Sheets:
    """The sheets of one file, counted one after another."""

    def __init__(
        self, policies: Policies, options: CallOptions, streamed: bool, report: Report
    ) -> None:
        self.policies, self.options, self.streamed, self.report = (
            policies,
            options,
            streamed,
            report,
        )
        most = _most_times(policies, options)
        self.readers = Readers(policies, options.date_order, options.decimal, most)
        self.ledger = Ledger(policies, self.readers.stamps)
        self.counters: list[SheetCounter] = []
        self.notices: list[str] = []

    def count(self, sheet: Sheet) -> str:
        """Gives a line about how the sheet was read."""
        if sheet.hidden:
            return f"{sheet.place}: not read, since it is hidden."
        rows = sheet.rows if self.streamed else unmerged(sheet, WORKBOOK_LIMITS)
        sample = list(itertools.islice(rows, _SAMPLE_ROWS))
        columns = find_columns([cells for _, cells in sample], self.policies, self.options.columns)
        if columns is None:
            return f"{sheet.place}: not read, since it has no column of codes."
        counter = self.counter(sheet, columns)
        rows = itertools.chain(sample[columns.first :], rows)
        if self.streamed:
            self.add(counter, rows)
            if not self.options.encoding and sheet.encoding == LEGACY:
                self.note_encoding()
        else:
            unformatting = Unformatting(sheet, columns, self.policies, sample)
            self.add(counter, unformatting.rows(rows))
            self.notices += unformatting.notices()
        self.counters.append(counter)
        return _how_read(counter)

    def note_encoding(self) -> None:
        if not all(map(str.isascii, self.readers.codes.texts.values())):
            self.notices.append(
                f"The file does not show its encoding, and is read as {LEGACY}. If unmatched "
                "call types look garbled, name the right one, or save the file as UTF-8."
            )

    def counter(self, sheet: Sheet, columns: Columns) -> SheetCounter:
        if "incident" in columns.roles:
            return IncidentCounter(sheet, columns, self.readers, self.ledger)
        units = [role for role in UNIT_ROLES if columns.roles.pop(role, None) is not None]
        if units and "count" not in columns.roles:
            self.notices.append(
                f"{sheet.place} has a column of units, but none of incident numbers, so each row "
                "counts as a call. If a call has a row for each unit, name the incident column."
            )
        if not self.options.columns.keys().isdisjoint(units):
            raise sheet.place.unreadable(
                "Units are gathered by incident, and it has no column of incident numbers.",
                "Give that column's header too.",
            )
        return SheetCounter(sheet.place, columns, self.readers, sheet)

    def add(self, counter: SheetCounter, rows: Iterator[NumberedRow]) -> None:
        for number in itertools.count(1):
            if not (batch := list(itertools.islice(rows, _BATCH_ROWS))):
                break
            counter.add(batch)
            if number % _BATCHES_A_REPORT == 0:
                self.report(Step(f"Read {batch[-1][0]:,} rows"))


def _how_read(counter: SheetCounter) -> str:
    """A header that was not recognized is not quoted: it may be a row of a caller's details."""
    roles = counter.columns.roles
    used = [
        f"{ROLES.get(role, role).lower().replace(' id', ' ID')} in column "
        + (str(i + 1) if isinstance(counter.at(1), PrintedPlace) else column_letters(i))
        for role, i in roles.items()
    ]
    header = counter.columns.header
    ignored = [
        tidy(cell)[:40] for i, cell in enumerate(header) if tidy(cell) and i not in roles.values()
    ]
    names = some(ignored, 30) if counter.columns.recognized else f"{len(ignored)} more"
    rest = f" Columns ignored: {names}." if ignored else ""
    headed = "" if counter.columns.header else " It has no header."
    return f"{counter.place}: {'; '.join(used)}.{rest}{headed}"
