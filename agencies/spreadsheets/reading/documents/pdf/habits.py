"""How the program that made a PDF wraps and cuts its text."""

import re
from typing import NamedTuple


class Habits(NamedTuple):
    """`keeps_spaces`: it writes the space at which it wraps a line, if there is room for it.

    `breaks_after` are the signs at which it wraps without a space. `shortens`: of text that is too
    wide for its cell it writes only about as much as shows. `closes_cut_cells`: it cuts a
    merged cell at a page's end, and rules off both halves.
    """

    keeps_spaces: bool = False
    breaks_after: str = "-–"
    breaks_words: bool = True
    shortens: bool = False
    closes_cut_cells: bool = True


_KNOWN = {
    "Calc (?:Libre|Open)Office": Habits(True, "-–/", shortens=True),
    "LibreOffice|OpenOffice": Habits(True, "-–/"),
    "Microsoft.{0,3} Word": Habits(keeps_spaces=True),
    "Skia/PDF": Habits(breaks_words=False, closes_cut_cells=False),
    "ReportLab": Habits(breaks_after="", closes_cut_cells=False),
}


def habits_of(program: str) -> Habits:
    """`program` is the file's creator, and then its producer."""
    return next((own for name, own in _KNOWN.items() if re.search(name, program)), Habits())
