"""Turn counted rows into the totals that are kept, and say what was odd about them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import compress
from operator import add
from typing import Any

from msgspec.structs import replace

from agencies.evidence.calls.cells import Odd, may_keep
from agencies.evidence.calls.columns import FACT, ROLES
from agencies.evidence.calls.counting import FLAGS, SAY_THE_MARK, Readers, SheetCounter
from agencies.evidence.calls.dates import UNDATED, Period
from agencies.evidence.calls.stamps import Dated
from agencies.evidence.policies import Policies
from agencies.evidence.sent import SentCheck
from agencies.evidence.totals import NOT_KEPT, Calls, FactValues, Rate, TimedKind, Times, Total
from agencies.matrix.collector import collecting_seldom


class Summing:
    """With `private`, unmatched text that could be about a person is left out."""

    def __init__(self, policies: Policies, readers: Readers, private: bool) -> None:
        self.policies, self.readers, self.private = policies, readers, private
        # By code and facts, then by month: the six numbers of a `Total`.
        self.sums: dict[tuple[str, FactValues], dict[str, list[int]]] = defaultdict(dict)
        self.sent: SentCheck | None = None
        self.notices: list[str] = []
        self.unordered = 0
        # For each sheet, what is kept beside the times of each of its kinds of row, in order.
        self.kinds: dict[object, list[TimedKind]] = defaultdict(list)

    @collecting_seldom()
    def calls(self, sheets: Sequence[SheetCounter], reading: list[str]) -> Calls:
        for sheet in sheets:
            self.add_sheet(sheet)
        if self.unordered:
            self.notices.append(
                f"Calls whose date could be month first or day first: {self.unordered:,}. They are "
                "counted, but as undated. To date them, say which order the file uses."
            )
        if self.sent and self.readers.dates.unclear_times:
            self.notices.append(
                "Some times near the start of a revision, or their zones, could not be read. "
                "Those calls may fit either revision. Write times like 20:00 or 20:00 -08:00."
            )
        if self.private:
            self.leave_out_text()
        totals = [
            Total(code, facts, month, calls, Rate(a, b), Rate(c, d), critical)
            for (code, facts), months in sorted(self.sums.items())
            for month, (calls, a, b, c, d, critical) in sorted(months.items())
            if calls
        ]
        sent = self.sent.report() if self.sent else None
        return Calls(totals, reading, self.notices, sent, self.times())

    def times(self) -> Times | None:
        if not self.readers.times.blocks:
            return None
        numbers: dict[TimedKind, int] = {}

        def number(kind: TimedKind) -> int:
            left_out = (kind.code, kind.facts) not in self.sums
            kept = replace(kind, code=NOT_KEPT) if left_out else kind
            return numbers.setdefault(kept, len(numbers))

        tables = {sheet: [0, *map(number, kinds)] for sheet, kinds in self.kinds.items()}
        return Times(list(numbers), list(self.readers.times.days(tables)))

    def add_sheet(self, sheet: SheetCounter) -> None:
        marks = {role: sheet.seen(role) for role in FLAGS if role in sheet.roles}
        # Some exports mark only the calls that are a yes.
        blank_is_no = [
            r for r, seen in marks.items() if seen >= {True, Odd.BLANK} and False not in seen
        ]
        self.notices += [
            f"{ROLES[role]}: no call is marked no, so empty cells are read as no."
            for role in blank_is_no
        ]
        if sheet.records_sent:
            self.sent = self.sent or SentCheck(self.policies)
            if "date" not in sheet.columns.roles:
                self.notices.append("With no dates, what was sent is compared with today's matrix.")
        unreadable: Counter[str] = Counter()
        ambiguous: Counter[str] = Counter()
        for values, dates in sheet.counted():
            values.update((role, False) for role in blank_is_no if values[role] is Odd.BLANK)
            for role in sheet.first_unreadable:
                lost = (n for date, n in dates if values.get(role, date) is Odd.UNREADABLE)
                unreadable[role] += sum(lost)
            for role in sheet.first_ambiguous:
                ambiguous[role] += sum(n for _, n in dates if values[role] is Odd.AMBIGUOUS)
            periods = [
                (date if type(date) is Period else self.period(date, calls), calls)
                for date, calls in dates
            ]
            self.kinds[sheet].append(self.add(values, periods))
        self.notices += [
            f"{ROLES.get(role, role)}: could not be read for {calls:,} of the calls, first at "
            f"{sheet.first_unreadable[role]}. Those calls are counted, with this left unknown."
            for role, calls in unreadable.items()
            if calls
        ]
        self.notices += [
            f"{role}: a comma or point could be read two ways for {calls:,} of the calls, first at "
            f"{sheet.first_ambiguous[role]}. Those calls are counted, with this left unknown. To "
            f"read it, {SAY_THE_MARK}."
            for role, calls in ambiguous.items()
            if calls
        ]
        if sheet.columns.midnights:
            self.notices.append(
                f"{sheet.place}: its first calls all came at 00:00, so that is read as no time."
            )
        if sheet.skipped:
            self.notices.append(f"Repeated headers and rows of totals left out: {sheet.skipped:,}.")

    def add(self, values: dict[str, Any], periods: list[tuple[Period | None, int]]) -> TimedKind:
        known = (
            (role, v) for role, v in values.items() if role.startswith(FACT) and isinstance(v, str)
        )
        code, facts = values["code"], tuple(sorted((r.removeprefix(FACT), v) for r, v in known))
        first, second = map(values.get, FLAGS)
        counts_in = [True, first is True, isinstance(first, bool), second is True]
        counts_in += [isinstance(second, bool), first is True or second is True]
        places = list(compress(range(6), counts_in))
        months = self.sums[code, facts]
        for period, calls in periods:
            month = period.month if period else ""
            sums = months.get(month) or months.setdefault(month, [0] * 6)
            for place in places:
                sums[place] += calls
        if self.sent and "sent" in values:
            self.sent.add(code, facts, values["sent"], periods)
        return TimedKind(code, facts, counts_in[-1], values.get("count", 1))

    def period(self, date: Dated, calls: int) -> Period | None:
        if date is None or isinstance(date, Period):
            return date
        if isinstance(date, Odd):
            return UNDATED
        period = self.readers.dates.settle(date)
        self.unordered += calls * (period is None)
        return period or UNDATED

    def leave_out_text(self) -> None:
        texts = set(self.readers.codes.texts.values())
        keys = [key for key in self.sums if key[0] in texts]
        calls: Counter[str] = Counter()
        for key in keys:
            calls[key[0]] += sum(sums[0] for sums in self.sums[key].values())
        for code, facts in keys:
            if not may_keep(code, calls[code]):
                for month, sums in self.sums.pop((code, facts)).items():
                    rest = self.sums[NOT_KEPT, facts].setdefault(month, [0] * 6)
                    rest[:] = map(add, rest, sums)
