"""CSV and TSV, in the encoding and with the separator that the first block shows."""

import codecs
import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from typing import IO, Any

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading.sheet import (
    MEGABYTE,
    SAVE_AGAIN,
    Limits,
    NumberedRow,
    Sheet,
    megabytes,
    too_large,
    too_many_rows,
)

LEGACY = "windows-1252"
# The name of the way to decode what is not UTF-8 in a file that otherwise is.
STRAY_BYTES = "dispatchmatrix.legacy"
SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars"}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n?|\n)', re.IGNORECASE)
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)
_BINARY = re.compile("[\0-\x08\x0e-\x19]")
# Western text has an accent here and there. Other scripts have whole words of such bytes.
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4,}|(?:[\x81-\x9f\xe0-\xea][\x40-\xfc]){4,}")
_ASCII = bytes(range(128))
_LONGEST_LINE = 4 * MEGABYTE
_BLOCK = 256 * 1024


def _as_legacy(error: UnicodeError) -> tuple[str, int]:
    """A file that begins in plain ASCII may show only much later that it is not UTF-8."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode(LEGACY, "replace"), error.end


codecs.register_error(STRAY_BYTES, _as_legacy)


def detect_encoding(head: bytes) -> str:
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    start = head[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    text = codecs.getincrementaldecoder("utf-8")("ignore").decode(head)
    return LEGACY if text.isascii() and not head[:-3].isascii() else "utf-8"


def is_in_another_script(head: bytes) -> bool:
    """Whether it is evidently neither UTF-8 nor Windows-1252, as GBK and Shift-JIS are."""
    high = len(head.translate(None, _ASCII))
    if (len(head) - len(head.decode(errors="ignore").encode())) * 4 <= high or high < 4:
        return False
    words = [word for word in _OTHER_SCRIPT.findall(head) if len(set(word)) > 1]
    return len(b"".join(words).translate(None, _ASCII)) * 3 > high * 2


def decode(content: bytes, encoding: str) -> str:
    return content.decode(encoding, "replace").lstrip("\ufeff")


def detect_separator(text: str) -> str:
    """The one that splits the most rows, and splits them most evenly."""

    def score(separator: str) -> tuple[int, int]:
        widths: Counter[int] = Counter()
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
        try:
            widths.update(len(row) for row in itertools.islice(rows, 300) if len(row) > 1)
        except csv.Error:
            return 0, 0
        return widths.total() + max(widths.values(), default=0), separator == "\t"

    best = max(SEPARATORS, key=score)
    lines = sum(bool(line.strip()) for line in text.splitlines()[:300])
    # In a single column of prose, a few rows have commas. A tab then splits none of them.
    return best if score(best)[0] * 2 >= lines or '"' in text else "\t"


def read(head: bytes, rest: IO[bytes], place: Place, limits: Limits, encoding: str) -> Sheet:
    detected, is_named = detect_encoding(head), bool(encoding)
    if not encoding or head.startswith(tuple(mark for mark, _ in _MARKS)):
        encoding = detected
    try:
        start = decode(head, encoding)
    except (LookupError, UnicodeError) as error:
        remedy = "Name one such as utf-8, windows-1252, cp850 or mac-roman."
        raise place.unreadable(f"There is no encoding “{encoding}”.", remedy) from error
    if not start.strip():
        raise place.unreadable("It is empty.", "Choose the file that holds the table.")
    if len(_BINARY.findall(start[:4000])) > 2:
        raise place.unreadable("This is not a spreadsheet or a text file.", SAVE_AGAIN)
    if not is_named and detected in (LEGACY, "utf-8") and is_in_another_script(head):
        raise place.unreadable(
            "Its text is neither UTF-8 nor Western European, and does not say what it is.",
            "Save it as CSV UTF-8, or name its encoding, such as gbk, shift-jis or windows-1251.",
        )
    if _MARKUP.match(start):
        raise place.unreadable("This is a web page or XML, whatever its name says.", SAVE_AGAIN)
    declared = _DECLARED.match(start)
    separator = declared[1] if declared and declared[1] in SEPARATORS else detect_separator(start)
    lines = io.TextIOWrapper(
        io.BufferedReader(_Rejoined(head, rest, place, limits), _BLOCK),
        encoding,
        "strict" if "16" in encoding or "32" in encoding else STRAY_BYTES,
        newline="",
    )
    rows = _rows(lines, bool(declared), separator, place, limits)
    kind = "TSV" if separator == "\t" else "CSV"
    return Sheet(place, kind, rows, encoding=encoding.removesuffix("-sig"), separator=separator)


def _rows(
    lines: IO[str], declared: bool, separator: str, place: Place, limits: Limits
) -> Iterator[NumberedRow]:
    numbers = itertools.count(1)
    try:
        if declared:
            lines.readline()
        # Strict, or a quote that is never closed would swallow the rows after it.
        reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
        yield from zip(numbers, itertools.islice(reader, limits.rows), strict=False)
        if any(map(any, reader)):
            raise too_many_rows(place, limits)
    except csv.Error as error:
        raise place._replace(row=next(numbers) - 1).unreadable(
            "A quotation mark (\") that opens a cell here does not close at the cell's end.",
            "Remove it, or close it.",
        ) from error
    except UnicodeError as error:
        raise place.unreadable("Its text is damaged, or was cut short.", SAVE_AGAIN) from error


class _Rejoined(io.RawIOBase):
    """The first block and then the rest, counted against the limits."""

    def __init__(self, head: bytes, rest: IO[bytes], place: Place, limits: Limits) -> None:
        self.head, self.rest, self.place, self.limits = head, rest, place, limits
        self.size = self.line = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        block, self.head = self.head[: len(buffer)], self.head[len(buffer) :]
        block = block or self.rest.read(len(buffer))
        self.size += len(block)
        self.line = 0 if b"\n" in block or b"\r" in block else self.line + len(block)
        if self.size > self.limits.file_bytes:
            raise too_large(self.place, f"{megabytes(self.limits.file_bytes)} a file")
        if self.line > _LONGEST_LINE:
            raise too_large(self.place, f"{megabytes(_LONGEST_LINE)} a line")
        buffer[: len(block)] = block
        return len(block)
