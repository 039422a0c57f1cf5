"""A grid with a column for each apparatus type, holding counts or marks."""

from collections.abc import Iterator

from msgspec.structs import replace

from agencies.matrix.document import MAX_COUNT, Line, Row
from agencies.spreadsheets.layouts.entries import Entries, Entry
from agencies.spreadsheets.layouts.leftovers import flag_footnote, flag_unused, unmarked
from agencies.spreadsheets.options import Role
from agencies.spreadsheets.problems import shown
from agencies.spreadsheets.spelling.marks import read_mark
from agencies.spreadsheets.spelling.plans import ReadPlan
from agencies.spreadsheets.tables.table import Table

_MOST_BELIEVED = 2
_OPTIONAL = "(optional)"
_DOUBT = "The imported grid reads "


class GridReader:
    def __init__(self, table: Table, entries: Entries) -> None:
        self.table, self.entries = table, entries
        self.columns: list[tuple[int, str, str | None]] = []
        self.optional: set[int] = set()
        for column in table.columns(Role.APPARATUS):
            place = table.place(table.header_row, column)
            name = unmarked(entries, place, table.header(column))
            if name.lower().endswith(_OPTIONAL) and not entries.vocabulary.known(name):
                name = name[: -len(_OPTIONAL)].strip()
                self.optional.add(column)
            slug = entries.vocabulary.resolve(name, place, likely=True)
            if slug and any(slug == other for _, _, other in self.columns):
                message = f"{shown(name)} has two columns."
                entries.notices.refuse(place, message, "Delete one, or give it its own name.")
            self.columns.append((column, name, slug))
        self.counted = frozenset(slug for _, _, slug in self.columns if slug)
        for number, cells in table.above:
            if is_staffing(cells):
                self.read_staffing(cells, number)

    def read_staffing(self, cells: list[str], number: int | None = None) -> None:
        types = self.entries.vocabulary.types
        for column, _, slug in self.columns:
            text, place = "".join(cells[column : column + 1]), self.table.place(number, column)
            mark = read_mark(unmarked(self.entries, place, text))
            if slug and mark and 1 <= mark.units <= MAX_COUNT:
                types[slug] = replace(types[slug], staffing=mark.units)
            elif slug and text and not mark:
                flag_unused(self.entries, place, text, "minimum staffing is one whole number")

    def read(self, entry: Entry, number: int, cells: list[str]) -> None:
        units, notes, doubts = [], [], []
        for column, name, slug in self.columns:
            if not (text := cells[column]):
                continue
            place, mark = self.table.place(number, column), read_mark(text)
            if mark is None or (mark.insisted and mark.units > MAX_COUNT):
                message = f"{shown(text)} is neither a count nor a mark."
                self.entries.notices.refuse(
                    place, message, "Write a whole number or X, or clear it."
                )
                continue
            mark = mark._replace(optional=mark.optional or column in self.optional)
            if mark.footnote:
                flag_footnote(self.entries, place, text)
            if mark.units > _MOST_BELIEVED and not mark.insisted:
                doubts.append((slug, name, mark.units))
                self.entries.notices.flag(
                    "large_count",
                    place,
                    f"{shown(cells[entry.place.column or 0])} has {text} under {shown(name)}. "
                    f"That is doubtful, and adds no unit. If meant, write “{mark.units} units”.",
                )
            elif mark.units and slug:
                units.append(mark.line(slug))
            elif mark.units:
                notes.append(mark.in_words(name))
        entry.fields |= {"dispatch_code": "", "units": tuple(units)}
        entry.counted, entry.doubts = self.counted, tuple(doubts)
        counts = [f"{n} {name}" for _, name, _ in self.columns for n in (1, 2)]
        entry.prose = ReadPlan(notes=tuple(notes), parts=tuple(counts))


def is_staffing(cells: list[str]) -> bool:
    return any("staffing" in cell.lower() for cell in cells[:3])


def over_row(entry: Entry, old: Row) -> dict[str, object]:
    """Other apparatus, and what a grid does not say of a unit, stay as they were."""
    doubts = [_doubt(name, count) for _, name, count in entry.doubts if not _told(old, name, count)]
    warnings = entry.fields.get("warnings", old.warnings)
    still = [_doubt(name, count) for _, name, count in entry.doubts]
    kept = [text for text in warnings if text in still or not text.startswith(_DOUBT)]
    agreed = [
        _doubt(name, count) for slug, name, count in entry.doubts if _count(old, slug) == count
    ]
    added = [text for text in doubts if text not in kept and text not in agreed]
    return {"units": tuple(_units(entry, old)), "warnings": (*kept, *added)}


def _doubt(name: str, count: int) -> str:
    return f"{_DOUBT}{count} for {name}, which is doubtful, so none is counted."


def _told(row: Row, name: str, count: int) -> bool:
    return any(name.lower() in text.lower() and str(count) in text for text in row.warnings)


def _count(row: Row, slug: str | None) -> int:
    return sum(line.count for line in row.units if line.apparatus == slug)


def _units(entry: Entry, old: Row) -> Iterator[Line]:
    given = {line.apparatus: line for line in entry.fields["units"]}
    agreed = {slug for slug, _, count in entry.doubts if _count(old, slug) == count}
    for line in old.units:
        if (
            line.alarm > 1
            or line.apparatus in agreed
            or line.apparatus not in (entry.counted or ())
        ):
            yield line
        elif new := given.pop(line.apparatus, None):
            run = new if new.mode else line
            yield replace(
                line, count=new.count, optional=new.optional, mode=run.mode, mode_word=run.mode_word
            )
    yield from given.values()
