"""Turn counted rows into the totals that are kept, and say what was odd about them."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from agencies.evidence.calls.cells import Odd, may_keep
from agencies.evidence.calls.columns import FACT, ROLES
from agencies.evidence.calls.counting import Counted, Readers, SheetCounter
from agencies.evidence.calls.dates import UNDATED, Period
from agencies.evidence.policies import Policies
from agencies.evidence.sent import SentCheck
from agencies.evidence.totals import NOT_KEPT, Calls, FactValues, Rate, Total

_FLAGS = ("intervention", "outcome")


class Summing:
    """With `private`, unmatched text that could be about a person is left out."""

    def __init__(self, policies: Policies, readers: Readers, private: bool) -> None:
        self.policies, self.readers, self.private = policies, readers, private
        self.sums: dict[tuple[str, FactValues, str], list[int]] = defaultdict(lambda: [0] * 6)
        self.sent: SentCheck | None = None
        self.notices: list[str] = []
        self.unordered = 0

    def calls(self, sheets: Sequence[SheetCounter], reading: list[str]) -> Calls:
        for sheet in sheets:
            self.add_sheet(sheet)
        if self.unordered:
            self.notices.append(
                f"Calls whose date could be month first or day first: {self.unordered:,}. They are "
                "counted, but as undated. To date them, say which order the file uses."
            )
        if self.private:
            self.leave_out_text()
        totals = [
            Total(*key, calls, Rate(a, b), Rate(c, d), critical)
            for key, (calls, a, b, c, d, critical) in sorted(self.sums.items())
            if calls
        ]
        return Calls(totals, reading, self.notices, self.sent.report() if self.sent else None)

    def add_sheet(self, sheet: SheetCounter) -> None:
        roles = list(sheet.columns.roles)
        marks = {
            role: {key[roles.index(role)] for key in sheet.keys} for role in _FLAGS if role in roles
        }
        # Some exports mark only the calls that are a yes.
        blank_is_no = {
            r for r, seen in marks.items() if seen >= {True, Odd.BLANK} and False not in seen
        }
        self.notices += [
            f"{ROLES[role]}: no call is marked no, so empty cells are read as no."
            for role in sorted(blank_is_no)
        ]
        if "sent" in roles:
            self.sent = self.sent or SentCheck(self.policies)
            if "date" not in roles:
                self.notices.append("With no dates, what was sent is compared with today's matrix.")
        unreadable: Counter[str] = Counter()
        for row in sheet.counted():
            values = row._asdict() | {FACT + key: value for key, value in row.facts.items()}
            for role in sheet.first_unreadable:
                unreadable[role] += row.calls * (values[role] is Odd.UNREADABLE)
            flags = [
                False if values[r] is Odd.BLANK and r in blank_is_no else values[r] for r in _FLAGS
            ]
            self.add(row, flags)
        self.notices += [
            f"{ROLES.get(role, role)}: could not be read for {calls:,} of the calls, first at "
            f"{sheet.first_unreadable[role]}. Those calls are counted, with this left unknown."
            for role, calls in unreadable.items()
        ]
        if sheet.skipped:
            self.notices.append(f"Repeated headers and rows of totals left out: {sheet.skipped:,}.")

    def add(self, row: Counted, flags: list[object]) -> None:
        facts = tuple(sorted((k, v) for k, v in row.facts.items() if isinstance(v, str)))
        period = self.period(row)
        sums = self.sums[row.code, facts, period.month if period else ""]
        yes = [flag is True for flag in flags]
        known = [isinstance(flag, bool) for flag in flags]
        for place, counts in enumerate((True, yes[0], known[0], yes[1], known[1], any(yes))):
            sums[place] += row.calls * counts
        if self.sent and row.sent is not None:
            self.sent.add(row.code, facts, period, row.sent, row.calls)

    def period(self, row: Counted) -> Period | None:
        if row.date is None:
            return None
        if isinstance(row.date, Odd):
            return UNDATED
        period = self.readers.dates.settle(row.date)
        self.unordered += row.calls * (period is None)
        return period or UNDATED

    def leave_out_text(self) -> None:
        texts = set(self.readers.codes.texts.values())
        calls: Counter[str] = Counter()
        for (code, *_), sums in self.sums.items():
            calls[code] += sums[0]
        for key in [key for key in self.sums if key[0] in texts]:
            if not may_keep(key[0], calls[key[0]]):
                rest = self.sums[NOT_KEPT, key[1], key[2]]
                rest[:] = map(sum, zip(rest, self.sums.pop(key), strict=True))
