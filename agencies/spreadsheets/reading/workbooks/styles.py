"""A cell's style, as far as it changes what the cell says. Excel's three formats share it."""

from datetime import datetime
from typing import NamedTuple

from openpyxl.styles.numbers import is_date_format
from openpyxl.utils.datetime import WINDOWS_EPOCH, from_excel

from agencies.spreadsheets.reading.runs import Height, spell_runs
from agencies.spreadsheets.reading.sheet import Shown, moment_text, number_text
from agencies.spreadsheets.reading.workbooks.number_formats import show_number, show_text

_LAST_DAY = 2_957_000
_LONGEST_FORMAT = 255


class Style(NamedTuple):
    """`code` is the number format, where that changes anything."""

    struck: bool = False
    date: bool = False
    scientific: bool = False
    code: str = ""
    height: Height = Height.LEVEL

    @classmethod
    def of(cls, struck: bool, number_format: str, height: Height = Height.LEVEL) -> "Style":
        code = "" if number_format.lower() in ("general", "@") else number_format[:_LONGEST_FORMAT]
        return cls(struck, is_date_format(code), "E+0" in code.upper(), code, height)

    def number(self, value: float, epoch: datetime = WINDOWS_EPOCH) -> str:
        if self.date and 0 <= value < _LAST_DAY:
            return moment_text(from_excel(value, epoch))
        plain = number_text(value, self.scientific)
        formatted = self.code and not (self.date or self.scientific) and plain[-1].isdigit()
        text = show_number(value, self.code) if formatted else plain
        if self.height is not Height.LEVEL:
            text = spell_runs([(text, self.height)])
        return plain if text == plain else Shown(text, plain)

    def text(self, text: str) -> str:
        text = show_text(text, self.code) if self.code else text
        return text if self.height is Height.LEVEL else spell_runs([(text, self.height)])


PLAIN = Style()
