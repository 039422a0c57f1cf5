"""What was read from each page of a PDF, to be shown beside the page's picture."""

from collections import defaultdict
from collections.abc import Iterator

from msgspec import Struct

from agencies.spreadsheets.reading.loading import Grid

_LONGEST = 400
_MOST_ROWS = 300
_MOST_COLUMNS = 30


class PageTable(Struct, frozen=True):
    """`rows` pairs each row's number on the page with its cells."""

    label: str
    rows: list[tuple[int, list[str]]]


class PageReading(Struct, frozen=True):
    """`upload` is the file's place among those of the import. `outside` was not read."""

    upload: int
    file: str
    number: int
    tables: list[PageTable]
    outside: list[str]


def page_readings(grids: list[Grid]) -> Iterator[PageReading]:
    files: dict[int, list[Grid]] = defaultdict(list)
    for grid in grids:
        if any(page.number for page in grid.sheet.pages):
            files[grid.upload].append(grid)
    for upload, own in files.items():
        tables: dict[int, list[PageTable]] = defaultdict(list)
        outside: dict[int, list[str]] = defaultdict(list)
        for grid in own:
            for number, table in _by_page(grid):
                tables[number].append(table)
            for passage in grid.sheet.outside:
                outside[passage.page].append(passage.text[:_LONGEST])
        for number in range(1, max([*tables, *outside]) + 1):
            yield PageReading(
                upload,
                own[0].sheet.place.file,
                number,
                tables[number],
                outside[number][:_MOST_ROWS],
            )


def _by_page(grid: Grid) -> Iterator[tuple[int, PageTable]]:
    rows: dict[str, list[tuple[int, list[str]]]] = defaultdict(list)
    width = min(max((len(cells) for _, cells in grid.rows), default=0), _MOST_COLUMNS)
    for number, cells in grid.rows:
        place = grid.sheet.at(number)
        shown = [str(cell[:_LONGEST]) for cell in (cells + [""] * width)[:width]]
        rows[place.sheet].append((place.row or 0, shown))
    for label, number in dict.fromkeys((page.label, page.number) for page in grid.sheet.pages):
        yield number, PageTable(label, rows[label][:_MOST_ROWS])
