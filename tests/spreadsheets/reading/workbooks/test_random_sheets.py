"""Random sheets, whose readers are held to what was written, to LibreOffice and to openpyxl."""

import csv
import io
import random
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

import openpyxl
import pytest

from agencies.spreadsheets.reading.sheet import Failed, Moment, Number
from tests.spreadsheets.reading.workbooks.books import (
    FORMULAS,
    Cell,
    Error,
    Model,
    Run,
    as_xls,
    as_xlsx,
    as_xml,
    sheets_of,
    texts,
)

SEED, ROWS, COLUMNS = 12, 70, 11
WORDS = ["26-A-1", "10-D-2", "ALS", "1 Medic + 1 Engine", "Übel & <kalt>", "救急車", "a\nb", "007"]
MARKS = {"2": "²", "13": "¹³", "a": "ᵃ", "1,2": "¹,²", "*": "*", "see B": "⁽see B⁾"}
# Each format, and the same said in Python, for numbers that are not negative.
FORMATS = {
    "General": lambda n: f"{n:.10g}",
    '"Card "000': lambda n: f"Card {n:03.0f}",
    "00-0": lambda n: f"{round(n) // 10:02}-{round(n) % 10}",
    '0"-D-"0': lambda n: f"{round(n) // 10}-D-{round(n) % 10}",
    '"Med;day "0': lambda n: f"Med;day {n:.0f}",
    "0\\ \\m\\i\\n": lambda n: f"{n:.0f} min",
    "0%": lambda n: f"{n * 100:.0f}%",
    "0.0": lambda n: f"{n:.1f}",
    "#,##0.00": lambda n: f"{n:,.2f}",
    "0,000": lambda n: f"{n:05,.0f}",
    "#,##0_);[Red](#,##0)": lambda n: f"{n:,.0f}",
    '0.0,"k"': lambda n: f"{(n + 0.001) / 1000:.1f}k",
    '[$€-407]0.00;-0;"none"': lambda n: f"€{n:.2f}" if n else "none",
    '[>99]"Zone "0;000': lambda n: f"Zone {n:.0f}" if n > 99 else f"{n:03.0f}",
    'General" units"': lambda n: f"{n:.10g} units",
    ";;;": lambda n: "",
}
DATES = ["yyyy-mm-dd hh:mm:ss", "d-mmm", "m/d/yy", "[$-409]mmmm d, yyyy;@"]


class Drawn(NamedTuple):
    cell: Cell
    shown: str
    kind: type = str


def draw(chance):
    word, other = chance.sample(WORDS, 2)
    struck, mark = chance.random() < 0.15, chance.choice(list(MARKS))
    number = chance.choice([0, chance.randrange(10), chance.randrange(10 ** chance.randint(2, 7))])
    number += chance.choice([0, 0, 0.21, 0.78])
    code = chance.choice(list(FORMATS))
    day = datetime(1990, 1, 1) + timedelta(chance.randrange(20_000))
    minutes = chance.randrange(1, 1440)
    clock, error = timedelta(minutes=minutes), chance.choice(list(FORMULAS))
    spelled = f"{minutes // 60:02}:{minutes % 60:02}:00"
    long = f"{minutes // 60 + 48}:{minutes % 60:02}:00"
    choices = [
        *[Drawn(Cell(word, struck=struck), word)] * 3,
        *[Drawn(Cell(number, code, struck), FORMATS[code](number), Number)] * 6,
        Drawn(Cell(-1 - number, "0.0;(0.0)"), f"({1 + number:.1f})", Number),
        Drawn(Cell("Old", ";;;", struck), ""),
        Drawn(Cell("D-2", '"10-"@', struck), "10-D-2"),
        Drawn(Cell(word, code if code != ";;;" else "@"), word),
        Drawn(Cell([Run(word), Run(mark, struck, True)]), word + MARKS[mark]),
        Drawn(Cell([Run(mark, raised=True), Run(word, struck)]), MARKS[mark] + word),
        Drawn(Cell([Run(word, struck), Run(other, not struck)]), word + other),
        Drawn(Cell("ALS²"), "ALS²"),
        Drawn(Cell("26-A-1", raised=True), "26-A-1"),
        Drawn(Cell(Error(error)), error, Failed),
        Drawn(Cell(day, chance.choice(DATES), struck), f"{day:%Y-%m-%d}", Moment),
        Drawn(Cell(day + clock, DATES[0]), f"{day:%Y-%m-%d} {spelled}", Moment),
        Drawn(Cell(clock, chance.choice(["hh:mm:ss", "h:mm AM/PM"])), spelled, Moment),
        Drawn(Cell(clock + timedelta(2), "[h]:mm:ss"), long, Moment),
    ]
    return chance.choice(choices)


@cache
def drawn():
    """The model, what each of its cells should give, and the places that merged cells cover."""
    chance, cells, merged, taken = random.Random(SEED), {}, [], set()
    for row in range(ROWS):
        if row and chance.random() < 0.1:
            cells |= {(row, c): cell for (r, c), cell in list(cells.items()) if r == row - 1}
            continue
        for column in range(COLUMNS):
            if chance.random() < 0.85:
                again = chance.random() < 0.15 and cells.get((row, column - 1))
                cells[row, column] = again or draw(chance)
    for top, first in chance.sample(sorted(cells), ROWS // 2):
        bottom, last = top + chance.randrange(3), first + chance.randrange(3)
        area = {(r, c) for r in range(top, bottom + 1) for c in range(first, last + 1)}
        if len(area) > 1 and not area & taken:
            merged.append((top, bottom, first, last))
            taken |= area
    covered = taken - {(top, first) for top, _, first, _ in merged}
    return Model({at: one.cell for at, one in cells.items()}, merged), cells, covered


def kind_of(text):
    return next(kind for kind in (Failed, Moment, Number, str) if isinstance(text, kind))


def is_struck(cell):
    return any(run.struck for run in cell.value) if isinstance(cell.value, list) else cell.struck


def assert_as_drawn(content):
    (sheet,), (model, cells, covered) = sheets_of(content), drawn()
    seen = {at: one for at, one in cells.items() if at not in covered and one.shown}
    read = {at: (text, kind_of(text)) for at, text in texts(sheet).items()}
    assert read == {at: (one.shown, one.kind) for at, one in seen.items()}
    struck = {(row - 1, column) for row, column in sheet.marks.struck}
    assert struck == {at for at, one in seen.items() if is_struck(one.cell)}
    merged = [(top - 1, bottom - 1, *columns) for top, bottom, *columns in sheet.marks.merged]
    assert sorted(merged) == sorted(model.merged)
    # Every cell that is not read is accounted for.
    left = {(row - 1, column): kind for kind, row, column, _ in sheet.marks.left}
    assert left.keys() == cells.keys() - seen.keys()
    assert {left[at] for at in left.keys() - covered} == {"hidden_text"}
    assert "covered_value" in left.values()


WRITERS = {
    "xlsx": as_xlsx,
    "xlsx with inline text": lambda model: as_xlsx(model, inline=True),
    "xlsx from 1904": lambda model: as_xlsx(model, in_1904=True),
    "xls": as_xls,
    "xls from 1904": lambda model: as_xls(model, in_1904=True),
    "xml": as_xml,
}


@pytest.mark.parametrize("writer", WRITERS)
def test_a_sheet_is_read_as_it_was_written(writer):
    assert_as_drawn(WRITERS[writer](drawn()[0]))


@pytest.mark.slow
@pytest.mark.parametrize("extension", ["xlsx", "xls", "ods", "fods"])
def test_a_sheet_is_read_the_same_once_libreoffice_has_saved_it(libreoffice, extension):
    assert_as_drawn(libreoffice({"a.xlsx": as_xlsx(drawn()[0])}, extension)["a.xlsx"])


@pytest.mark.slow
def test_each_cell_is_the_text_that_libreoffice_shows(libreoffice):
    model, cells, covered = drawn()
    files = {"a.xlsx": as_xlsx(model), "b.xls": as_xls(model), "c.xml": as_xml(model)}
    as_shown = "csv:Text - txt - csv (StarCalc):44,34,76,1,,1033,false,true,true"
    for name, export in libreoffice(files, as_shown).items():
        rows = enumerate(csv.reader(io.StringIO(export.decode(), newline="")))
        theirs = {(r, c): text.strip() for r, row in rows for c, text in enumerate(row)}
        ours = texts(sheets_of(files[name])[0])
        # Its export lowers what is raised, keeps what is covered and spells dates as formatted.
        places = [
            at
            for at, (cell, shown, kind) in cells.items()
            if at not in covered and kind is not Moment and not set(shown) & set("¹²ᵃ⁽")
        ]
        if name == "c.xml":  # Here it drops errors, and all runs of a text but one.
            places = [at for at in places if not isinstance(cells[at].cell.value, list | Error)]
        differing = {
            (repr(cells[at].cell[:2]), ours.get(at, ""), theirs.get(at, ""))
            for at in places
            if ours.get(at, "") != theirs.get(at, "")
        }
        assert (name, differing) == (name, set())


@pytest.mark.filterwarnings("ignore:Cell .* is marked as a date")
def test_the_values_behind_the_text_are_those_that_openpyxl_reads():
    content = as_xlsx(drawn()[0])
    theirs = openpyxl.load_workbook(io.BytesIO(content), data_only=True).active
    for (row, column), text in texts(sheets_of(content)[0]).items():
        cell = theirs.cell(row + 1, column + 1)
        # It takes the format with a semicolon in quotes for a date's.
        if ";day" in cell.number_format:
            continue
        assert isinstance(text, Failed) == (cell.data_type == "e")
        if isinstance(text, Moment) and isinstance(cell.value, datetime):
            assert datetime.fromisoformat(text) == cell.value
        elif isinstance(text, Number):
            assert float(getattr(text, "plain", text)) == pytest.approx(cell.value, rel=1e-14)
