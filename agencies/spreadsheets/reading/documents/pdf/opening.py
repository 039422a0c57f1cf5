"""Open a PDF, and give its pages. Refuse one whose tables would have to be guessed."""

import io
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

from pdfminer.pdfdocument import PDFDocument, PDFEncryptionError
from pdfminer.pdfinterp import PDFResourceManager
from pdfminer.pdfpage import PDFPage
from pdfminer.pdfparser import PDFParser
from pdfminer.pdftypes import resolve1
from pdfminer.utils import decode_text

from agencies.spreadsheets.problems import Place, Unreadable
from agencies.spreadsheets.reading.documents.pdf.habits import Habits, habits_of
from agencies.spreadsheets.reading.documents.pdf.ink import UNKNOWN_SIGN, Crowded, Ink
from agencies.spreadsheets.reading.documents.pdf.page import Page
from agencies.spreadsheets.reading.documents.pdf.painting import Painter
from agencies.spreadsheets.reading.documents.pdf.seeing import page_of
from agencies.spreadsheets.reading.documents.tables import THE_ORIGINAL
from agencies.spreadsheets.reading.sheet import Limits, Outside, locked, too_large

_NO_MARKUP = ("Link", "Popup")
_FEW_LETTERS = 200


class Opened(NamedTuple):
    """`scans` are the pages that are only a picture. `marked` have a reviewer's marks or a form."""

    pages: list[Page]
    outside: list[Outside]
    scans: list[int]
    marked: list[tuple[int, str]]
    habits: Habits


def open_pages(content: bytes, place: Place, limits: Limits) -> Opened:
    try:
        document = PDFDocument(PDFParser(io.BytesIO(content)))
        sources = list(itertools.islice(PDFPage.create_pages(document), limits.pages + 1))
        if len(sources) > limits.pages:
            raise too_large(place, f"{limits.pages} pages")
        names = (_text(info.get(key)) for info in document.info for key in ("Creator", "Producer"))
        opened = Opened([], [], [], [], habits_of(" ".join(names)))
        resources = PDFResourceManager()
        interpreter = Painter(resources, ink := Ink(resources))
        for number, source in enumerate(sources, 1):
            interpreter.process_page(source)
            _add_page(opened, number, ink, place._replace(sheet=f"page {number}"))
            opened.marked.extend((number, text) for text in _markup(source))
    except (Unreadable, MemoryError):
        raise
    except Crowded as error:
        raise too_large(place._replace(sheet=f"page {number}"), str(error)) from error
    except PDFEncryptionError as error:
        raise locked(place) from error
    # On a damaged file pdfminer raises whatever it runs into.
    except Exception as error:
        raise _damaged(place) from error
    if not sources:
        raise _damaged(place)
    return opened


def scan_refusal(place: Place, scans: list[int]) -> Unreadable:
    return place._replace(sheet=f"page {scans[0]}").unreadable(
        "This is a scan: a picture of a page, with no text or with text that a program guessed "
        "from it. One misread digit would send the wrong help.",
        THE_ORIGINAL,
    )


def _damaged(place: Place) -> Unreadable:
    remedy = "Save it again, or copy its table and paste it into the import page's box."
    return place.unreadable("This PDF is damaged, or was cut short.", remedy)


def _add_page(opened: Opened, number: int, ink: Ink, place: Place) -> None:
    seen = max(len(ink.glyphs) - ink.buried - ink.unpainted, 0)
    is_picture = ink.covered > 0.3 and (seen < _FEW_LETTERS / 4 or ink.unpainted > seen)
    is_picture = is_picture or (ink.covered > 0.8 and ink.buried > seen)
    # Some printers turn every letter into curves.
    if is_picture or (not seen and ink.curves > _FEW_LETTERS):
        opened.scans.append(number)
        ink.glyphs, ink.pictures = [], []
    elif sum(glyph.text == UNKNOWN_SIGN for glyph in ink.glyphs) > len(ink.glyphs) / 3:
        raise place.unreadable("Its fonts do not say which letters they draw.", THE_ORIGINAL)
    page, loose = page_of(number, ink, opened.habits)
    opened.pages.append(page)
    opened.outside.extend(Outside(number, text) for text in loose)


def _markup(page: Any) -> Iterator[str]:
    for annotation in map(resolve1, resolve1(page.annots) or ()):
        kind = getattr(resolve1(annotation.get("Subtype")), "name", "") if annotation else ""
        if kind and kind not in _NO_MARKUP:
            yield _text(annotation.get("Contents") or annotation.get("V")) or str(kind)


def _text(value: object) -> str:
    value = resolve1(value)
    return decode_text(value).encode(errors="replace").decode() if isinstance(value, bytes) else ""
