"""Web pages and XML, whatever their name says."""

import email
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading import documents
from agencies.spreadsheets.reading.delimited import LEGACY, STRAY_BYTES, decode, detect_encoding
from agencies.spreadsheets.reading.sheet import SAVE_AGAIN, Limits, Sheet
from agencies.spreadsheets.reading.workbooks import ods, spreadsheetml
from agencies.spreadsheets.reading.workbooks.package import Package

_START = re.compile(
    r"\s*<(?:\?|!|(?:html|head|body|meta|link|title|style|script|table|div|(?:\w+:)?workbook)[\s>/])",
    re.IGNORECASE,
)
_TAG, _TABLE = re.compile(r"\s*<[A-Za-z]"), re.compile(r"<table[\s>]", re.IGNORECASE)
_WEB_ARCHIVE = re.compile(
    r"(?=[\w-]+: ).{0,1000}^Content-Type: multipart/related", re.IGNORECASE | re.DOTALL | re.M
)
_ROOT = re.compile(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)")
_PROLOGUE = re.compile(r"^\s*<\?xml[^>]*>")
_WESTERN_OR_UNICODE = re.compile(r"utf.*|windows-1252|iso-8859-1|us-ascii", re.IGNORECASE)
_CHARSET = re.compile(r"<(?:meta|\?xml)\b[^>]{0,200}?(?:charset|encoding) ?= ?[\"']?([\w-]+)", re.I)


def is_markup(head: bytes) -> bool:
    text = decode(head, detect_encoding(head))
    holds_table = _TAG.match(text) and _TABLE.search(text)
    return bool(_START.match(text) or holds_table or _WEB_ARCHIVE.match(text))


def read(content: bytes, place: Place, limits: Limits, encoding: str) -> Iterator[Sheet]:
    if _WEB_ARCHIVE.match(decode(content[:2000], LEGACY)):
        parts = email.message_from_bytes(content).walk()
        pages = (p.get_payload(decode=True) for p in parts if p.get_content_type() == "text/html")
        content = b"".join(page for page in pages if isinstance(page, bytes))
    text, guessed = _decoded(content, encoding)
    root = found[1] if (found := _ROOT.search(text, 0, 10_000)) else ""
    content = _PROLOGUE.sub("", text).encode(errors="replace")
    if root == "Workbook":
        sheets = spreadsheetml.read(Package.of_one_part(spreadsheetml.PART, content, place, limits))
    elif root == "document" and "opendocument.spreadsheet" in text[:10_000]:
        sheets = ods.read(Package.of_one_part("content.xml", content, place, limits))
    elif _TABLE.search(text) or root.lower() == "html":
        sheets = documents.read(documents.WEB, content, place, limits)
    else:
        raise place.unreadable("This is a web page or XML that holds no table.", SAVE_AGAIN)
    return (replace(sheet, encoding=guessed) for sheet in sheets)


def _decoded(content: bytes, given: str) -> tuple[str, str]:
    """The text, and the encoding where the file itself does not show it."""
    detected = detect_encoding(content)
    if detected not in (LEGACY, "utf-8"):
        return decode(content, detected), detected
    # Pages often declare one encoding and are saved in UTF-8, which nothing else is taken for.
    with suppress(UnicodeDecodeError):
        return content.decode(), "utf-8"
    declared = _CHARSET.search(decode(content[:4000], LEGACY))
    for name in (given, declared[1] if declared else ""):
        if name and not _WESTERN_OR_UNICODE.fullmatch(name):
            with suppress(LookupError, ValueError):
                return decode(content, name), ""
    if declared and "utf" not in declared[1].lower() and _WESTERN_OR_UNICODE.fullmatch(declared[1]):
        return decode(content, LEGACY), ""
    return content.decode(errors=STRAY_BYTES), detected
