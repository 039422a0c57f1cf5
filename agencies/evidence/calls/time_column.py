"""A column that holds the time of day apart from the date."""

import re
from collections.abc import Sequence

from agencies.evidence.calls.cells import Memo, is_blank
from agencies.evidence.calls.clock import read_clock
from agencies.evidence.calls.dates import DateReader
from protocols.text import plain

# So many calls at exactly midnight, and none at another time, are dates.
_MIDNIGHTS = 10
# The days that databases put before a time that has no date.
_NO_DAY = re.compile(
    r"(?:1899-12-3[01]|19[07]0-01-01|12/3[01]/1899|3[01][/.]12[/.]1899|0?1/0?1/19[07]0)[ T]"
)
_WHOLE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d{2,4}[ T,].*:")
_CLOCK_START = re.compile(r"\d\d?(?::\d\d|[.h]\d\d(?![.\d])| ?[ap])", re.IGNORECASE)
_FIGURES = re.compile(r"(\d\d?)(\d\d)|(\d\d)(\d\d)(\d\d)", re.ASCII)
_FRACTION = re.compile(r"0?[.,](\d{3,20})", re.ASCII)


def time_text(cell: str) -> str:
    """2215, 0.927 of a day and 1899-12-30 22:15 are each written with colons."""
    text = plain(cell)
    if found := _FIGURES.fullmatch(text):
        return ":".join(filter(None, found.groups()))
    if found := _FRACTION.fullmatch(text):
        minutes, seconds = divmod(round(float(f"0.{found[1]}") * 86_400), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    found = _NO_DAY.match(text)
    return text[found.end() :] if found else "" if is_blank(text) else text


def holds_times(cells: Sequence[str], whole: bool) -> bool:
    """Whether most are times of day. With `whole`, they may have their dates too."""
    texts = list(filter(None, map(time_text, cells)))
    times = (whole if _WHOLE.match(text) else _is_time(text) for text in texts)
    return 2 * sum(times) > len(texts)


def _is_time(text: str) -> bool:
    """Dates such as 15.01.2026 and 2026/1/15 would pass for times in some odd zone."""
    return bool(_CLOCK_START.match(text) and read_clock(f" {text}"))


def seconds_in(cells: Sequence[str], dates: DateReader) -> list[int]:
    """The times of day that these dates are written with."""
    return [second for _, second in map(dates.wall_time, cells) if second >= 0]


def only_midnights(seconds: Sequence[int]) -> bool:
    return len(seconds) >= _MIDNIGHTS and not any(seconds)


class Joiner:
    """Writes a date and a time as one cell."""

    def __init__(self, dates: DateReader) -> None:
        self.dates = dates
        self.day_of, self.time_of = Memo(self.day_text), Memo(time_text)
        self.without_midnight = Memo(self.bare_if_midnight)

    def day_text(self, cell: str) -> str:
        """Empty where the cell names no day."""
        days = self.dates.parts(plain(cell))[0]
        if len(days) > 1:
            return f"{days['mdy']:%m/%d/%Y}"
        return next((day.isoformat() for day in days.values()), "")

    def bare_if_midnight(self, cell: str) -> str:
        return self.day_text(cell) if self.dates.wall_time(cell)[1] == 0 else cell

    def join(self, date: str, time: str) -> str:
        if ":" not in time[1:3]:
            time = self.time_of[time]
            if _WHOLE.match(time):
                return time
        if day := self.day_of[date]:
            return f"{day} {time}" if time else day
        return date if date.strip() or ":" not in time[:3] else time
