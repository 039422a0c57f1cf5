"""A cell's style, as far as it changes what the cell says. The workbook formats share it."""

from collections.abc import Iterable
from datetime import datetime
from typing import NamedTuple

from openpyxl.utils.datetime import WINDOWS_EPOCH

from agencies.spreadsheets.reading.runs import Height, spell_runs
from agencies.spreadsheets.reading.sheet import Shown, number_text
from agencies.spreadsheets.reading.workbooks.moments import LAST_DAY, from_days
from agencies.spreadsheets.reading.workbooks.number_formats import (
    Kind,
    kind_of,
    show_number,
    show_text,
)

# The dates of East Asian and Thai editions, which a file names by their numbers alone.
LOCAL_DATES = (*range(27, 37), *range(50, 59), *range(71, 82))
_LONGEST_FORMAT = 255


class Font(NamedTuple):
    struck: bool = False
    height: Height = Height.LEVEL


# A piece of a cell's text. Without a font of its own, it has the cell's.
Piece = tuple[str, Font | None]


class Style(NamedTuple):
    """`code` is the number format, where that changes anything."""

    font: Font = Font()
    code: str = ""
    kind: Kind = Kind.NUMBER

    @classmethod
    def of(cls, font: Font, number_format: str) -> "Style":
        code = "" if number_format.lower() in ("general", "@") else number_format[:_LONGEST_FORMAT]
        return cls(font, code, kind_of(code))

    def number(self, value: float, epoch: datetime = WINDOWS_EPOCH) -> str:
        if self.kind in (Kind.DATE, Kind.CLOCK) and 0 <= value < LAST_DAY:
            return from_days(value, epoch, self.kind is Kind.CLOCK)
        plain = number_text(value, self.kind is Kind.SCIENTIFIC)
        formatted = self.code and self.kind is Kind.NUMBER and plain[-1].isdigit()
        text = show_number(value, self.code) if formatted else plain
        if self.font.height is not Height.LEVEL:
            text = spell_runs([(text, self.font.height)])
        return plain if text == plain else Shown(text, plain)

    def spell(self, pieces: Iterable[Piece]) -> tuple[str, bool]:
        """The text before its format is applied, and whether any of it is struck through."""
        runs = [(text, font or self.font) for text, font in pieces]
        if len(runs) == 1 and runs[0][1] == PLAIN.font:
            return runs[0][0], False
        struck = any(font.struck and text.strip() for text, font in runs)
        return spell_runs((text, font.height) for text, font in runs), struck

    def text(self, text: str) -> str:
        return show_text(text, self.code) if self.code else text


PLAIN = Style()
