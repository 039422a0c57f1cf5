"""A file's bytes go in, and sheets of cells come out, as a person sees them.

The content decides the format, never the file's name.
"""

import io
import zipfile
from collections.abc import Iterator
from typing import IO

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading import delimited, ods, xls, xlsx
from agencies.spreadsheets.reading.package import Package
from agencies.spreadsheets.reading.sheet import (
    SAVE_AGAIN,
    Limits,
    Number,
    Sheet,
    megabytes,
    too_large,
)

__all__ = ["Limits", "Number", "Sheet", "read_sheets"]

PASTE = (
    "Open it, select the table, copy it, and paste it into the import page's box. "
    "Or paste it into a spreadsheet, and import that."
)
_FIRST_BLOCK = 256 * 1024
_OLE = b"\xd0\xcf\x11\xe0"
_DOCUMENTS = {b"%PDF": "a PDF", b"{\\rtf": "a Word document"}
_PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8")


def read_sheets(
    file: IO[bytes], name: str, limits: Limits | None = None, encoding: str = ""
) -> Iterator[Sheet]:
    """Stream a file's sheets. This, or reading a sheet's rows, may raise `Unreadable`.

    A text file is one sheet, is read in constant memory and need not be seekable.
    """
    place, limits = Place(name), limits or Limits()
    seekable = hasattr(file, "seekable") and file.seekable()
    if seekable:
        _require_size(file.seek(0, io.SEEK_END), place, limits)
        file.seek(0)
    head = _read_up_to(file, _FIRST_BLOCK)
    for start, kind in _DOCUMENTS.items():
        if head.lstrip()[:8].startswith(start):
            raise place.unreadable(f"This is {kind}, whose tables cannot be read safely.", PASTE)
    if head.startswith(_PICTURES):
        raise place.unreadable("This is a picture.", "Import the spreadsheet that it shows.")
    if not head.startswith((b"PK\x03\x04", _OLE)):
        yield delimited.read(head, file, place, limits, encoding)
        return
    if not seekable:
        content = head + _read_up_to(file, limits.file_bytes)
        _require_size(len(content), place, limits)
        file = io.BytesIO(content)
    file.seek(0)
    sheets = _ole(file, place, limits) if head.startswith(_OLE) else _zip(file, place, limits)
    for count, sheet in enumerate(sheets, 1):
        if count > limits.sheets:
            raise too_large(place, f"{limits.sheets} sheets")
        yield sheet


def _require_size(size: int, place: Place, limits: Limits) -> None:
    if size > limits.file_bytes:
        raise too_large(place, f"{megabytes(limits.file_bytes)} a file")


def _read_up_to(file: IO[bytes], size: int) -> bytes:
    content = bytearray()
    while len(content) < size and (block := file.read(size - len(content))):
        content += block
    return bytes(content)


def _ole(file: IO[bytes], place: Place, limits: Limits) -> Iterator[Sheet]:
    content = file.read()

    def holds(stream: str) -> bool:
        return f"{stream}\0".encode("utf-16-le") in content

    if holds("EncryptedPackage"):
        raise place.unreadable("It is protected by a password.", "Save a copy without one.")
    if holds("WordDocument") and not holds("Workbook"):
        raise place.unreadable("This is a Word document.", PASTE)
    return xls.read(content, place, limits)


def _zip(file: IO[bytes], place: Place, limits: Limits) -> Iterator[Sheet]:
    try:
        package = Package(zipfile.ZipFile(file), place, limits)
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
        raise place.unreadable("It is damaged, or was cut short.", SAVE_AGAIN) from error
    kind = package.media_type()
    if "word/document.xml" in package or "opendocument.text" in kind:
        raise place.unreadable("This is a Word or other text document.", PASTE)
    if "content.xml" in package:
        return ods.read(package)
    if "xl/workbook.xml" in package:
        return xlsx.read(package)
    raise place.unreadable("This is not an .xlsx, .xls or .ods workbook.", SAVE_AGAIN)
