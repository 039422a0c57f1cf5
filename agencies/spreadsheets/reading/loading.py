"""Bring an import's files into memory as cleaned cells, within the limits."""

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import msgspec

from agencies.matrix.document import Document
from agencies.matrix.document.canonical import DocumentError
from agencies.matrix.document.serialize import read_document
from agencies.progress import Report, Step, unreported
from agencies.spreadsheets.notices import Notices
from agencies.spreadsheets.options import MAX_BYTES, MAX_FILES, MAX_ROWS, Upload
from agencies.spreadsheets.problems import Place, Unreadable, shown
from agencies.spreadsheets.reading import FIRST_BLOCK, Limits, Sheet, read_sheets
from agencies.spreadsheets.reading.about import About, read_about
from agencies.spreadsheets.reading.delimited import LEGACY, decode, detect_encoding
from agencies.spreadsheets.reading.sheet import NumberedRow, megabytes, too_large
from agencies.spreadsheets.spelling.cells import Literal, clean, without_prefix
from agencies.spreadsheets.spelling.codes import is_code

MAX_CHARACTERS = 40_000_000
_LIMITS = Limits()
_JSON = re.compile(r'\s*(?:\[\s*)?\{\s*["}]')
_MOST_JSON_OBJECTS = 1_000_000
_TEXT_FORMULA = re.compile(r'="([^"]*)"')
_MARKDOWN = re.compile(r"```\w*|:?-{3,}:?|")
_WIDE_GAP = re.compile(" {2,}")
_WORD_WITH_ACCENT = re.compile(r"\S{0,20}[^\0-\x7f]\S{0,20}")

_Record = dict[str, str | int | float | bool | None]


@dataclass
class Grid:
    """A sheet's rows that are not empty. `ours` says that its workbook has our About sheet."""

    key: str
    sheet: Sheet
    rows: list[NumberedRow]
    ours: bool = False

    @property
    def upload(self) -> int:
        return int(self.key.partition("-")[0])


@dataclass
class Loaded:
    notices: Notices = field(default_factory=Notices)
    grids: list[Grid] = field(default_factory=list)
    documents: list[tuple[Place, Document]] = field(default_factory=list)
    abouts: list[About] = field(default_factory=list)
    cells: int = 0
    characters: int = 0


def load(uploads: Sequence[Upload], encoding: str = "", report: Report = unreported) -> Loaded:
    """A file that cannot be read leaves its problems in the notices, and the others are read."""
    loaded = Loaded()
    if len(uploads) > MAX_FILES or sum(len(upload.content) for upload in uploads) > MAX_BYTES:
        message = f"An import takes up to {MAX_FILES} files, and {megabytes(MAX_BYTES)} in all."
        loaded.notices.refuse(Place(), message, "Split it.")
        return loaded
    for index, upload in enumerate(uploads):
        report(Step(f"Reading {upload.name}"))
        try:
            grids = [
                Grid(f"{index}-{place}", sheet, _rows(sheet, loaded, report))
                for place, sheet in enumerate(_sheets(upload, encoding, loaded))
            ]
        except Unreadable as error:
            loaded.notices.add(*error.problems)
            continue
        abouts = {g.key: a for g in grids if (a := read_about(g.sheet.place, g.rows))}
        loaded.abouts += abouts.values()
        for grid in grids:
            grid.ours = bool(abouts)
            if grid.key not in abouts:
                loaded.grids.append(grid)
    return loaded


def _sheets(upload: Upload, encoding: str, loaded: Loaded) -> Iterator[Sheet]:
    place, content = Place(upload.name), upload.content
    detected = detect_encoding(content[: _LIMITS.file_bytes])
    if len(content) <= _LIMITS.file_bytes and _JSON.match(decode(content[:4000], detected)):
        if detected == LEGACY:
            _flag_legacy_text(place, content, loaded.notices)
        yield from _json(place, content, detected, loaded)
        return
    # The reader sees only the first block, which may be plain ASCII.
    further_on = detected if content[:FIRST_BLOCK].isascii() else ""
    for sheet in read_sheets(io.BytesIO(content), upload.name, _LIMITS, encoding or further_on):
        if sheet.encoding in (LEGACY, "utf-8") and not encoding:
            _flag_legacy_text(place, content, loaded.notices)
        yield sheet


def _flag_legacy_text(place: Place, content: bytes, notices: Notices) -> None:
    try:
        content.decode()
    except UnicodeDecodeError as error:
        near = decode(content[max(error.start - 20, 0) : error.end + 20], LEGACY)
        word = _WORD_WITH_ACCENT.search(near)
        notices.flag(
            "guessed_encoding",
            place,
            f"It is not UTF-8, so it was read as Windows-1252, which gives "
            f"{shown(word[0] if word else near)}. If that is wrong, save it as CSV UTF-8.",
        )


def _json(place: Place, content: bytes, encoding: str, loaded: Loaded) -> Iterator[Sheet]:
    """Our own document, or a table as a list of objects."""
    if content.count(b"{") > _MOST_JSON_OBJECTS:
        raise too_large(place, f"{MAX_ROWS:,} rows")
    remedy = "Correct it, or export it again."
    try:
        text = content.decode(encoding)
        if text.lstrip().startswith("{"):
            loaded.documents.append((place, read_document(text)))
            return
        records = msgspec.json.decode(text, type=list[_Record])
    except DocumentError as error:
        raise Unreadable(place.problem(message, remedy) for message in error.problems) from error
    except UnicodeError as error:
        raise place.unreadable("Its text is not UTF-8.", "Save it as UTF-8.") from error
    except msgspec.DecodeError as error:
        raise place.unreadable(f"It is not a list of flat objects: {error}.", remedy) from error
    headers = list(dict.fromkeys(key for record in records for key in record))[: _LIMITS.columns]
    rows = (["" if r.get(key) is None else str(r[key]) for key in headers] for r in records)
    yield Sheet(place, "JSON", _after(headers, enumerate(rows, 2)))


def _after(headers: list[str], rows: Iterator[NumberedRow]) -> Iterator[NumberedRow]:
    yield 1, headers
    yield from rows


def _rows(sheet: Sheet, loaded: Loaded, report: Report) -> list[NumberedRow]:
    rows: list[NumberedRow] = []
    widest = _LIMITS.columns
    for number, raw in sheet.rows:
        if len(raw) > widest:
            if any(raw[widest:]):
                sheet.marks.note_beyond(number, widest)
            raw = raw[:widest]
        loaded.characters += sum(map(len, raw))
        if loaded.characters > MAX_CHARACTERS:
            raise too_large(sheet.place, f"{MAX_CHARACTERS:,} characters in one import")
        cells = [cell and clean(cell) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if not cells or (sheet.separator and _is_markdown(cells)):
            continue
        loaded.cells += len(cells)
        if loaded.cells > _LIMITS.cells:
            raise too_large(sheet.place, f"{_LIMITS.cells:,} cells in one import")
        if sheet.separator:
            cells = [_unmarked(cell) if cell[:1] in ("'", "=") else cell for cell in cells]
        rows.append((number, cells))
        if len(rows) % 5000 == 0:
            report(Step(f"Reading {sheet.place}: {len(rows):,} rows"))
    if sheet.separator and all(len(cells) == 1 for _, cells in rows):
        return [(number, _split_at_spaces(cells[0])) for number, cells in rows]
    return rows


def _is_markdown(cells: list[str]) -> bool:
    """The fence around a pasted table, or the rule under its headers."""
    return bool(_MARKDOWN.fullmatch(cells[-1])) and all(map(_MARKDOWN.fullmatch, cells))


def _unmarked(cell: str) -> str:
    """Undo the two ways in which a CSV file says that a cell is text."""
    if found := _TEXT_FORMULA.fullmatch(cell):
        return Literal(found[1])
    text = without_prefix(cell)
    return cell if text is cell else Literal(text)


def _split_at_spaces(line: str) -> list[str]:
    """A table copied out of a PDF has only spaces between its columns."""
    if len(cells := _WIDE_GAP.split(line, _LIMITS.columns)) > 1:
        return cells
    first, _, rest = line.partition(" ")
    return [first, rest] if rest and is_code(first) else [line]
