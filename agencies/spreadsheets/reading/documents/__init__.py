"""The tables of Word documents, web pages and PDFs, as sheets."""

from collections.abc import Iterator

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.documents import apart
from agencies.spreadsheets.reading.documents.apart import PDF, WEB, WORD
from agencies.spreadsheets.reading.sheet import PASTE, Limits, Sheet, within

__all__ = ["PDF", "WEB", "WORD", "page_picture", "read"]

_NOUNS = {PDF: "PDF", WORD: "Word document", WEB: "web page"}
_PICTURE_SECONDS = 20


def read(kind: str, content: bytes, place: Place, limits: Limits) -> Iterator[Sheet]:
    found = apart.run(apart.Job(kind, content, place.file, limits))
    if not found.tables:
        raise place.unreadable(f"No table was found in this {_NOUNS[kind]}.", PASTE)
    for index, table in enumerate(found.tables):
        own = place._replace(sheet=table.name)
        yield Sheet(
            own,
            kind,
            within(iter(table.rows), own, limits),
            table.marks,
            table.hidden,
            pages=table.pages,
            heading=table.heading,
            outside=() if index else found.outside,
        )


def page_picture(content: bytes, name: str, page: int) -> bytes:
    """A PDF's page as a PNG. Raises `Unreadable`."""
    if page < 1:
        raise Place(name).unreadable(f"Page {page} cannot be drawn.", "Pages count from 1.")
    return apart.run(apart.Job(PDF, content, name, Limits(seconds=_PICTURE_SECONDS), page)).picture
