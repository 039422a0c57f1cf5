"""What a cell shows is the same in every format."""

from datetime import datetime, timedelta

import pytest

from agencies.spreadsheets.reading.runs import Height, spell_runs
from agencies.spreadsheets.reading.sheet import Failed, Moment
from agencies.spreadsheets.reading.workbooks.styles import Font, Style
from agencies.spreadsheets.spelling.cells import clean
from tests.spreadsheets.reading.workbooks.books import (
    Cell,
    Error,
    Model,
    Run,
    as_xls,
    as_xlsx,
    as_xml,
    column_of,
    left,
    sheets_of,
    texts,
)

each_format = pytest.mark.parametrize("write", [as_xlsx, as_xls, as_xml])


def shown(write, *cells):
    return list(texts(sheets_of(write(column_of(*cells)))[0]).values())


@each_format
def test_a_raised_mark_is_never_a_digit(write):
    assert shown(
        write,
        Cell([Run("26-A-1"), Run("2", raised=True)]),
        Cell([Run("1", raised=True), Run("2 Medic")]),
        Cell([Run("3"), Run("rd", raised=True), Run(" alarm")]),
        Cell("26-A-1²"),
        Cell(2, raised=True),
        Cell("26-A-1", raised=True),
    ) == ["26-A-1²", "¹2 Medic", "3rd alarm", "26-A-1²", "²", "26-A-1"]


@pytest.mark.parametrize(("mark", "text"), [("2¶", "⁽2¶⁾"), ("２", "⁽２⁾"), ("¹²³", "¹²³")])
def test_a_mark_without_a_raised_form_is_set_apart(mark, text):
    assert spell_runs([("1", Height.LEVEL), (mark, Height.RAISED)]) == f"1{text}"


@each_format
def test_a_cell_is_struck_if_any_of_its_words_is(write):
    model = column_of(
        Cell("ALS", struck=True),
        Cell([Run("1 Ambulance"), Run(" + 1 Medic", struck=True)]),
        Cell([Run("1 Medic", struck=True), Run(" 1 Engine")]),
        Cell([Run("1"), Run(" ", struck=True), Run("Medic")]),
        Cell(7, struck=True),
    )
    assert sheets_of(write(model))[0].marks.struck == {(1, 0), (2, 0), (3, 0), (5, 0)}


@each_format
def test_errors_dates_and_booleans_are_told_from_text(write):
    cells = shown(
        write,
        Cell(Error("#DIV/0!")),
        Cell(datetime(2026, 1, 2), "d-mmm"),
        Cell(timedelta(hours=5), "h:mm AM/PM"),
        Cell(timedelta(hours=36), "[h]:mm"),
        Cell("2026-01-02"),
        Cell(True),
    )
    assert cells == ["#DIV/0!", "2026-01-02", "05:00:00", "36:00:00", "2026-01-02", "TRUE"]
    assert list(map(type, cells)) == [Failed, Moment, Moment, Moment, str, str]


@each_format
def test_what_a_format_or_a_merged_cell_hides_is_reported(write):
    cells = [Cell("ALS"), Cell("BLS", struck=True), Cell(7, ";;;"), Cell("Old", '0;0;0;"n/a"')]
    (sheet,) = sheets_of(write(Model(column_of(*cells).cells, [(0, 1, 0, 0)])))
    assert texts(sheet) == {(0, 0): "ALS", (3, 0): "n/a"}
    assert not sheet.marks.struck
    assert left(sheet) == [
        ("covered_value", 2, 0, "BLS"),
        ("hidden_text", 3, 0, "7"),
        ("hidden_text", 4, 0, "Old"),
    ]


@each_format
def test_joiners_inside_a_word_or_an_emoji_stay(write):
    words = ["می\u200cخواهم", "👩\u200d🚒"]
    cells = shown(write, *map(Cell, words), Cell([Run("🚑"), Run("1", raised=True)]))
    assert list(map(clean, cells))[:2] == words


@pytest.mark.parametrize(
    ("value", "code", "text"),
    [
        (7, '"Card "000', "Card 007"),
        (261, "00-0", "26-1"),
        (5551234, "000\\-0000", "555-1234"),
        (2.5, "0", "3"),
        (1.005, "0.00", "1.01"),
        (0.5, "#.##", ".5"),
        (0.256, "0.0%", "25.6%"),
        (1234567, "#,##0", "1,234,567"),
        (1234567, '0.0,,"M"', "1.2M"),
        (1234567, "#,##0,.0", "1,234.6"),
        (-1234.5, "#,##0.00", "-1,234.50"),
        (-3, '0;"minus "0', "minus 3"),
        (0, '0;-0;"none"', "none"),
        (0, "0;-0;;@", ""),
        (1, '"Yes";;"No"', "Yes"),
        (0, '_(* #,##0_);_(* \\(#,##0\\);_(* "-"_);_(@_)', "-"),
        (1.5, "# ?/?", "1 1/2"),
        (2, '[=1]0" Medic";0" Medics"', "2 Medics"),
        (12, '[>100]"high";"minus "0;"low "0', "low 12"),
        (3, '"CODE+0"0', "CODE+03"),
        (90, "0.00E+00", "9.00E+01"),
        (-1, "yyyy-mm-dd", "-1"),
    ],
)
def test_a_number_is_the_text_that_its_format_shows(value, code, text):
    number = Style.of(Font(), code).number(float(value))
    assert number == text
    assert float(getattr(number, "plain", number)) == value


@pytest.mark.parametrize(
    ("code", "text"),
    [('"10-"@', "10-D"), ("0.00", "D"), ('0;0;0;@" only"', "D only"), ("0;0;0;General", "D")],
)
def test_text_is_what_its_format_shows(code, text):
    assert Style.of(Font(), code).text("D") == text
