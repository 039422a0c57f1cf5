"""A file's bytes go in, and sheets of cells come out, as a person sees them.

The content decides the format, never the file's name.
"""

import io
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from typing import IO

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading import delimited, documents, markup
from agencies.spreadsheets.reading.merging import uncovered
from agencies.spreadsheets.reading.sheet import (
    PASTE,
    SAVE_AGAIN,
    Limits,
    Number,
    Sheet,
    locked,
    megabytes,
    too_large,
)
from agencies.spreadsheets.reading.workbooks import ods, xls, xlsx
from agencies.spreadsheets.reading.workbooks.package import Package

__all__ = ["FIRST_BLOCK", "PASTE", "Limits", "Number", "Sheet", "is_streamed", "read_sheets"]

FIRST_BLOCK = 256 * 1024
_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_PICTURES = (b"\x89PNG", b"\xff\xd8\xff", b"GIF8", b"II*\0", b"MM\0*")
_SAVE_AS_DOCX = "Save it as .docx, or copy its table and paste it into the import page's box."


def is_streamed(head: bytes) -> bool:
    """Whether a file that begins so is delimited text, which is read in constant memory."""
    return not (head.startswith((_ZIP, _OLE)) or _is_pdf(head) or markup.is_markup(head))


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
    head = _read_up_to(file, FIRST_BLOCK)
    if head.lstrip().startswith(b"{\\rtf"):
        raise place.unreadable("This is a Word document in rich text format.", _SAVE_AS_DOCX)
    if head.startswith(_PICTURES):
        raise place.unreadable("This is a picture.", "Import the spreadsheet that it shows.")
    if is_streamed(head):
        yield delimited.read(head, file, place, limits, encoding)
        return
    content = head + _read_up_to(file, limits.file_bytes)
    _require_size(len(content), place, limits)
    for count, sheet in enumerate(_sheets(content, place, limits, encoding), 1):
        if count > limits.sheets:
            raise too_large(place, f"{limits.sheets} sheets or tables")
        yield replace(sheet, rows=uncovered(sheet, limits))


def _is_pdf(head: bytes) -> bool:
    return head[:1024].lstrip(b"\xef\xbb\xbf \t\r\n\0").startswith(b"%PDF")


def _require_size(size: int, place: Place, limits: Limits) -> None:
    if size > limits.file_bytes:
        raise too_large(place, f"{megabytes(limits.file_bytes)} a file")


def _read_up_to(file: IO[bytes], size: int) -> bytes:
    content = bytearray()
    while len(content) < size and (block := file.read(size - len(content))):
        content += block
    return bytes(content)


def _sheets(content: bytes, place: Place, limits: Limits, encoding: str) -> Iterator[Sheet]:
    if content.startswith(_ZIP):
        return _zip(content, place, limits)
    if content.startswith(_OLE):
        return _ole(content, place, limits)
    if _is_pdf(content):
        return documents.read(documents.PDF, content, place, limits)
    return markup.read(content, place, limits, encoding)


def _ole(content: bytes, place: Place, limits: Limits) -> Iterator[Sheet]:
    def holds(stream: str) -> bool:
        return f"{stream}\0".encode("utf-16-le") in content

    if holds("EncryptedPackage"):
        raise locked(place)
    if holds("WordDocument") and not holds("Workbook"):
        raise place.unreadable("This is a Word document of the older kind, .doc.", _SAVE_AS_DOCX)
    return xls.read(content, place, limits)


def _zip(content: bytes, place: Place, limits: Limits) -> Iterator[Sheet]:
    try:
        package = Package(zipfile.ZipFile(io.BytesIO(content)), place, limits)
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
        raise place.unreadable("It is damaged, or was cut short.", SAVE_AGAIN) from error
    if any(member.flag_bits & 1 for member in package.members.values()):
        raise locked(place)
    ods.require_open(package)
    if "opendocument.text" in package.media_type():
        raise place.unreadable("This is an OpenDocument text, .odt.", _SAVE_AS_DOCX)
    if "content.xml" in package:
        return ods.read(package)
    main = xlsx.main_part(package)
    root = package.root(main) if main and not main.endswith(".bin") else ""
    if root == "workbook":
        return xlsx.read(package)
    if root == "document" or "word/document.xml" in package:
        return documents.read(documents.WORD, content, place, limits)
    raise place.unreadable("This is not an .xlsx, .xls, .ods or .docx file.", SAVE_AGAIN)
