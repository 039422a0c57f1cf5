"""Dates and times in one spelling, however a workbook stores them."""

import re
from datetime import datetime, timedelta

from openpyxl.utils.datetime import WINDOWS_EPOCH, from_excel

from agencies.spreadsheets.reading.sheet import Moment, moment_text

LAST_DAY = 2_958_466
# Beyond this many days, what shows as a time of day is a date that its format leaves out.
_LONGEST_SPAN = 1000
_DAY = timedelta(days=1)
_SPAN = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_HALF_A_MILLISECOND = timedelta(microseconds=500)


def from_days(days: float, epoch: datetime = WINDOWS_EPOCH, is_clock: bool = False) -> str:
    """Excel's count of days. `is_clock` says that its format shows no date."""
    if days < 1 or (is_clock and days < _LONGEST_SPAN):
        minutes, seconds = divmod(round(abs(days) * 86_400_000) // 1000, 60)
        return Moment(f"{'-' * (days < 0)}{minutes // 60:02}:{minutes % 60:02}:{seconds:02}")
    return moment_text(from_excel(days, epoch))


def from_iso(text: str, is_clock: bool = False) -> str:
    """A date, a time or a duration. Anything else is a `ValueError`."""
    text = text.strip()
    if span := _SPAN.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in span.groups()[1:])
        length = timedelta(days, seconds, hours=hours, minutes=minutes) / _DAY
        return from_days(-length if span[1] else length, is_clock=True)
    if ":" in text[:4]:
        text = f"1899-12-31T{text.removeprefix('T')}"
    moment = datetime.fromisoformat(text).replace(tzinfo=None) + _HALF_A_MILLISECOND
    if moment.year == 1899 and moment >= WINDOWS_EPOCH:
        return moment_text(moment.time())
    if is_clock and moment.year == 1900:
        return from_days((moment - WINDOWS_EPOCH) / _DAY - (moment.month < 3), is_clock=True)
    return moment_text(moment)
