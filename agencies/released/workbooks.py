"""A cell's style as the first release had it, before fonts and number formats changed the text."""

from typing import NamedTuple

from agencies.spreadsheets.reading.workbooks.number_formats import Kind, kind_of


class Style(NamedTuple):
    struck: bool = False
    date: bool = False
    scientific: bool = False

    @classmethod
    def of(cls, struck: bool, number_format: str) -> "Style":
        kind = kind_of(number_format)
        return cls(struck, kind in (Kind.DATE, Kind.CLOCK), kind is Kind.SCIENTIFIC)
