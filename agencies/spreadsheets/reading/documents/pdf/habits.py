"""How the program that made a PDF wraps and cuts its text."""

import re
from typing import NamedTuple


class Habits(NamedTuple):
    """`keeps_spaces`: it writes the space at which it wraps a line, if there is room for it.

    `breaks_after` are the signs at which it wraps without a space. `shortens`: of text that is too
    wide for its cell it writes only about as much as shows.
    """

    keeps_spaces: bool = False
    breaks_after: str = "-–"
    breaks_words: bool = True
    shortens: bool = False


_KNOWN = {
    "Calc (?:Libre|Open)Office": Habits(True, "-–/", shortens=True),
    "LibreOffice|OpenOffice": Habits(True, "-–/"),
    "Microsoft.{0,3} Word": Habits(keeps_spaces=True),
    "Skia/PDF": Habits(breaks_words=False),
    "ReportLab": Habits(breaks_after=""),
}


def habits_of(program: str) -> Habits:
    """`program` is the file's creator, and then its producer."""
    return next((own for name, own in _KNOWN.items() if re.search(name, program)), Habits())
