"""Make one table of its parts."""

from agencies.spreadsheets.reading.documents.pdf.bands import split_bands
from agencies.spreadsheets.reading.documents.pdf.breaks import mend_breaks
from agencies.spreadsheets.reading.documents.pdf.cells import Part, same_columns
from agencies.spreadsheets.reading.documents.pdf.habits import Habits
from agencies.spreadsheets.reading.documents.pdf.wrapping import Unwrapper
from agencies.spreadsheets.reading.documents.tables import Cell, Table
from agencies.spreadsheets.reading.sheet import Limits


def fit_columns(table: Part, part: Part) -> bool:
    """Whether a part goes on with a table. It then takes the table's numbers for its columns.

    A title, or a page on which two columns are always merged, gives a part other edges.
    """
    if same_columns(table, part):
        return True
    places = [[n for n, edge in enumerate(table.edges) if abs(edge - x) < 2] for x in part.edges]
    if not places or not all(places) or places[0] != [0] or places[-1] != [len(table.edges) - 1]:
        return False
    for box in part.boxes:
        first, end = places[box.column][0], places[box.column + box.across][0]
        box.column, box.across = first, end - first
    return True


def joined(parts: list[Part], heading: str, habits: Habits, limits: Limits) -> Table:
    first, last = parts[0].page.number, parts[-1].page.number
    table = Table(f"page {first}" if first == last else f"pages {first}–{last}", heading)
    split_bands(parts)
    mend_breaks(parts, habits)
    unwrapper = Unwrapper((b for part in parts for b in part.boxes), habits, bool(parts[0].edges))
    for part in parts:
        cells = [
            Cell(box.row, box.column, unwrapper.writing(box), box.down, box.across)
            for box in part.boxes
        ]
        table.add_part(f"page {part.page.number}", part.page.number, cells, limits)
        for number in part.page.beside:
            table.marks.leave(
                "pages_across", 0, 0, f"Page {number}, beside page {part.page.number}"
            )
    return table
