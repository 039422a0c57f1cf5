"""Hold every row that has an incident number, in a few bytes, until the file ends."""

import bisect
import re
import secrets
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import Any

from agencies.evidence.calls.cells import Memo, is_blank
from agencies.evidence.calls.columns import Columns
from agencies.evidence.calls.counting import Counted, Readers, SheetCounter
from agencies.evidence.calls.dates import NO_TIME
from agencies.evidence.calls.stamps import NO_DATES, UNREADABLE, Dated, Stamps
from agencies.evidence.calls.units import UnitReader
from agencies.evidence.policies import Policies
from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading import Sheet
from agencies.spreadsheets.reading.sheet import NumberedRow
from protocols.text import fold

# Rows are sorted into this many piles by their hash, so that one pile at a time is grouped.
_PILES = 256
_ORDINARY = re.compile(r"[1-9][0-9]*|(?=.*[1-9])[0-9]*[A-Z-][A-Z0-9-]*")
_FIGURES = re.compile(r"([0-9]+|[0-9]{1,3}(?:[,.' ][0-9]{3})+)(?:[.,]00?)?")
# Excel has cut a long number to 2.6E+11, or shows an error.
_DAMAGED = re.compile(r"[0-9](?:[.,][0-9]+)?e\+[0-9]+|#\D*|#div/0!|err:[0-9]+|[\W0]*")


def incident_key(cell: str) -> str:
    """The form in which two cells are the same number. It is empty for no number."""
    if _ORDINARY.fullmatch(cell):
        return cell
    text = fold(cell).removeprefix("'")
    if is_blank(text) or _DAMAGED.fullmatch(text):
        return ""
    figures = _FIGURES.fullmatch(text)
    return re.sub(r"\D", "", figures[1]).lstrip("0") if figures else text.upper()


class Ledger:
    """The rows of every sheet, in arrays. A number is held only as a salted hash."""

    def __init__(self, policies: Policies, stamps: Stamps) -> None:
        self.stamps, self.dates, self.unit_reader = stamps, stamps.dates, UnitReader(policies)
        self.salt = secrets.token_hex(16)
        self.piles = [(array("q"), array("I")) for _ in range(_PILES)]
        self.kinds, self.whens, self.units = array("I"), array("I"), array("I")
        self.seconds = array("i")
        self.unnumbered = array("I")
        self.unit_of = Memo(self.unit_reader.number)
        self.sheets: list[IncidentCounter] = []
        # For each batch: its first row's place in the arrays, its sheet, and its rows' numbers.
        self.batches: list[tuple[int, IncidentCounter, Sequence[int]]] = []

    def add_numbers(self, cells: Sequence[str]) -> None:
        salt, piles = self.salt, self.piles
        for index, key in enumerate(map(incident_key, cells), len(self.kinds)):
            if key:
                digest = hash(salt + key)
                digests, indexes = piles[digest % _PILES]
                digests.append(digest)
                indexes.append(index)
            else:
                self.unnumbered.append(index)

    def repeated(self) -> Iterator[list[int]]:
        """The rows of each number that is on several, in the file's order. It empties the piles."""
        while self.piles:
            digests, indexes = self.piles.pop()
            if len(set(digests)) < len(digests):
                groups = defaultdict(list)
                for digest, index in zip(digests, indexes, strict=True):
                    groups[digest].append(index)
                yield from (group for group in groups.values() if len(group) > 1)

    def place(self, index: int, role: str) -> Place:
        found = bisect.bisect(self.batches, index, key=itemgetter(0))
        first, sheet, numbers = self.batches[found - 1]
        return sheet.at(numbers[index - first], sheet.columns.roles.get(role))


class IncidentCounter(SheetCounter):
    """A sheet with an incident column. It has no calls until the ledger's rows are gathered."""

    def __init__(self, sheet: Sheet, columns: Columns, readers: Readers, ledger: Ledger) -> None:
        super().__init__(sheet.place, columns, readers, sheet)
        self.ledger = ledger
        # Kinds of row are numbered through all the sheets.
        self.first_kind = sum(len(earlier.kinds) for earlier in ledger.sheets) - 1
        ledger.sheets.append(self)
        # For each kind of call: its number among the sheet's, and its calls on each date.
        self.calls: dict[tuple[tuple[str, Any], ...], tuple[int, Counter[Dated]]] = {}

    def tally(self, batch: Sequence[NumberedRow], rows: list[list[str]], kinds: list[int]) -> None:
        ledger, roles = self.ledger, self.columns.roles

        def column(role: str) -> list[str]:
            return list(map(itemgetter(roles[role]), rows)) if role in roles else [""] * len(rows)

        span = range(batch[0][0], batch[-1][0] + 1)
        numbers = span if len(span) == len(batch) else array("I", map(itemgetter(0), batch))
        ledger.batches.append((len(ledger.kinds), self, numbers))
        incidents = column("incident")
        if "count" in roles:
            # A row that stands for several calls is not one incident.
            counts = map(self.cells[self.roles.index("count")].__getitem__, column("count"))
            incidents = [cell * (n == 1) for cell, n in zip(incidents, counts, strict=True)]
        ledger.add_numbers(incidents)
        ledger.kinds.extend(map(self.first_kind.__add__, kinds))
        units = map("\0".join, zip(column("unit"), column("unit_type"), strict=True))
        ledger.units.extend(map(ledger.unit_of.__getitem__, units))
        stamps = [(NO_DATES, NO_TIME)] * len(rows)
        if "date" in roles:
            stamps = list(map(ledger.stamps.stamp, self.date_cells(rows)))
        whens = list(map(itemgetter(0), stamps))
        if UNREADABLE in whens:
            self.note_unreadable("date", batch[whens.index(UNREADABLE)][0], "")
        ledger.whens.extend(whens)
        ledger.seconds.extend(map(itemgetter(1), stamps))

    def combinations(self) -> int:
        return len(self.kinds)

    def counted(self) -> Iterator[Counted]:
        for values, (_, dates) in self.calls.items():
            yield Counted(dict(values), list(dates.items()))
