"""Read a call export."""

import io
import itertools
from collections.abc import Mapping
from typing import Any, NamedTuple

from agencies.evidence.calls.columns import ROLES, find_columns
from agencies.evidence.calls.counting import Readers, SheetCounter
from agencies.evidence.calls.dates import ORDERS
from agencies.evidence.calls.summing import Summing
from agencies.evidence.policies import Policies
from agencies.evidence.totals import Calls
from agencies.matrix.checks.finding import some
from agencies.progress import Report, Step, unreported
from agencies.refusal import Refusal
from agencies.spreadsheets.problems import Place, column_letters
from agencies.spreadsheets.reading import Limits, Sheet, read_sheets
from agencies.spreadsheets.reading.sheet import MEGABYTE
from protocols.text import tidy

TEXT_LIMITS = Limits(file_bytes=2048 * MEGABYTE, rows=20_000_000)
# A workbook cannot be read from front to back, so it is held in memory.
WORKBOOK_LIMITS = Limits(50 * MEGABYTE, 500 * MEGABYTE, rows=1_048_576, cells=20_000_000)
_WORKBOOKS = (b"PK", b"\xd0\xcf")
_SAMPLE_ROWS = 300
# Small enough to stay in the processor's cache, and to leave the garbage collector idle.
_BATCH_ROWS = 256
_BATCHES_A_REPORT = 400


class CallOptions(NamedTuple):
    """`columns` maps a role to its header. `private` is for totals that will be stored."""

    columns: Mapping[str, str] = {}
    date_order: str = ""
    encoding: str = ""
    private: bool = True


def read_calls(
    file: "io.BufferedReader[Any]",
    name: str,
    policies: Policies,
    options: CallOptions | None = None,
    report: Report = unreported,
) -> Calls:
    """Raises a `Refusal` for a file that cannot be read."""
    options = options or CallOptions()
    limits = WORKBOOK_LIMITS if file.peek(2).startswith(_WORKBOOKS) else TEXT_LIMITS
    readers = Readers(policies, options.date_order)
    counters, reading = [], []
    for sheet in read_sheets(file, name, limits, options.encoding):
        counter = None if sheet.hidden else _count(sheet, policies, options, readers, report)
        why = "it is hidden" if sheet.hidden else "it has no column of codes"
        reading.append(_how_read(counter) if counter else f"{sheet.place}: not read, since {why}.")
        counters += [counter] if counter else []
    if not counters:
        named = options.columns.get("code")
        raise Place(name).unreadable(
            f"It has no column “{named}”."
            if named
            else "No column of codes or call types is clear.",
            "Give the header of the column that holds them, or head that column “Code”.",
        )
    for role, header in options.columns.items():
        if not any(role in counter.columns.roles for counter in counters):
            raise Place(name).unreadable(f"It has no column “{header}”.", "Check the header.")
    if readers.dates.order:
        reading.append(f"Dates in figures are read {ORDERS[readers.dates.order]}.")
    calls = Summing(policies, readers, options.private).calls(counters, reading)
    if not calls.totals:
        raise Refusal(f"{name}: It has a header, but no calls.")
    return calls


def _count(
    sheet: Sheet, policies: Policies, options: CallOptions, readers: Readers, report: Report
) -> SheetCounter | None:
    sample = list(itertools.islice(sheet.rows, _SAMPLE_ROWS))
    columns = find_columns([cells for _, cells in sample], policies, options.columns)
    if columns is None:
        return None
    counter = SheetCounter(sheet.place, columns, readers)
    rows = itertools.chain(sample[columns.first :], sheet.rows)
    for number in itertools.count(1):
        if not (batch := list(itertools.islice(rows, _BATCH_ROWS))):
            break
        counter.add(batch)
        if number % _BATCHES_A_REPORT == 0:
            report(Step(f"Read {batch[-1][0]:,} rows"))
    return counter


def _how_read(counter: SheetCounter) -> str:
    """A header that was not recognized is not quoted: it may be a row of a caller's details."""
    roles = counter.columns.roles
    used = [
        f"{ROLES.get(role, role).lower()} in column {column_letters(i)}"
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
