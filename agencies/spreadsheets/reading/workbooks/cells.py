"""Put what a cell shows into its row, and what it does not show into the sheet's marks."""

from agencies.spreadsheets.reading.sheet import Marks, NumberedRow, Shown


def put(
    marks: Marks, row: NumberedRow, column: int, shown: str, struck: bool, held: str = ""
) -> None:
    """`held` is the text before its format was applied. A number brings its own."""
    number, cells = row
    if isinstance(shown, Shown) and not shown:
        held = shown.plain
    if held.strip() not in shown:
        marks.leave("hidden_text", number, column, held)
    if not shown:
        return
    cells += [""] * (column + 1 - len(cells))
    if cells[column]:
        raise ValueError("The cell is there twice, and nobody can say which one shows.")
    cells[column] = shown
    if struck:
        marks.struck.add((number, column))
