"""Rows and columns are worked out from where the letters and lines stand."""

import pytest

from tests.spreadsheets.files import imported, responses
from tests.spreadsheets.reading.documents.drawing import LEFT, PITCH, TOP, at, grid, pdf, write
from tests.spreadsheets.reading.documents.reading import left, only, sheets, texts
from tests.spreadsheets.reading.documents.writers import RUNNING_HEAD, Look, as_pdf

HEAD = ["Code", "Response"]
ROWS = [HEAD, ["1-A-1", "BLS"], ["1-C-1", "ALS"], ["9-E-1", "CPR"]]
WRITER = "LibreOffice 7.4"
either_way = pytest.mark.parametrize("ruled", [True, False])


@either_way
def test_pages_are_joined_without_their_headers_and_furniture(ruled):
    rows = [[f"{protocol}-D-{n}", "ALS"] for protocol in range(1, 21) for n in range(1, 5)]
    content = as_pdf([[HEAD, *rows]], Look(ruled, repeat=1, furniture=True))
    assert responses(imported(content)) == dict(rows)
    sheet = only(content)
    furniture = {text for _, text, is_furniture in sheet.outside if is_furniture}
    assert furniture == {RUNNING_HEAD, "Page 1", "Page 2", "Page 3"}


@either_way
def test_a_row_is_named_by_its_page(ruled):
    sheet = only(pdf(grid(ROWS, ruled=ruled), grid([HEAD, ["9-E-2", "CPR"]], ruled=ruled)))
    number = next(number for number, cells in sheet.rows if cells[0] == "9-E-2")
    assert str(sheet.at(number, 1)) == "page 2, row 2, column 2"


@either_way
def test_tables_under_headings_stay_apart(ruled):
    found = sheets(as_pdf(["North", ROWS, "South", ROWS[:3]], Look(ruled)))
    assert [(s.heading, texts(s)) for s in found] == [("North", ROWS), ("South", ROWS[:3])]


@either_way
def test_a_running_head_that_changes_is_a_heading(ruled):
    def page(area, number):
        rows = [HEAD, [f"{number}-A-1", "BLS"], [f"{number}-A-2", "ALS"]]
        return grid(rows, write(LEFT, 750, area), ruled=ruled)

    content = pdf(page("North", 1), page("North", 2), page("South", 3), page("South", 4))
    assert [(s.heading, s.place.sheet) for s in sheets(content)] == [
        ("North", "pages 1–2"),
        ("South", "pages 3–4"),
    ]


@either_way
def test_a_row_that_a_page_cuts_is_mended(ruled):
    first = grid([*ROWS, ["9-E-2", "Engine and Medic and"]], ruled=ruled, width=110)
    second = grid([HEAD, ["", "Chief"], ["9-E-3", "CPR"]], ruled=ruled, width=110)
    sheet = only(pdf(first, second))
    assert texts(sheet)[4:] == [["9-E-2", "Engine and Medic and Chief"], HEAD, ["9-E-3", "CPR"]]
    assert left(sheet) == [("continued_row", 5, 1, "Chief")]


def test_a_last_page_may_hold_only_the_headers_and_the_rest_of_a_row():
    first = grid([*ROWS, ["9-E-2", "Engine and Medic and"]], ruled=False)
    sheet = only(pdf(first, grid([HEAD, ["", "Chief"]], ruled=False, pitch=28)))
    assert texts(sheet)[4] == ["9-E-2", "Engine and Medic and Chief"]


def test_a_code_at_the_top_of_a_page_is_never_the_rest_of_a_row():
    sheet = only(
        pdf(grid([*ROWS, ["10-D-11 ", "ALS"]], width=52), grid([["10-D-12", ""]], width=52))
    )
    assert texts(sheet)[4:] == [["10-D-11", "ALS"], ["10-D-12"]]


def test_a_last_page_with_one_tall_row_keeps_it_whole():
    tall = ["2-A-1\n2-A-2\n2-A-3", "Medic\nEngine\nChief"]
    assert texts(only(pdf(grid(ROWS), grid([tall], pitch=44)))) == [*ROWS, tall]


@pytest.mark.parametrize(
    ("producer", "width", "lines", "text", "is_sure"),
    [
        ("", 100, "Medic\nEngine", "Medic\nEngine", True),
        ("", 50, "Medic or\nEngine", "Medic or Engine", True),
        ("", 40, "10-D-\n12", "10-D-12", True),
        ("", 40, "Fall -\nminor", "Fall - minor", True),
        ("", 33, "10-D\n-12", "10-D-12", True),
        ("", 38, "26-A-1\n2", "26-A-12", False),
        ("", 48, "Ambulan\nce", "Ambulance", False),
        ("", 56, "Abdominal\nPain", "Abdominal Pain", True),
        ("", 56, "Rescue/\nBLS", "Rescue/ BLS", True),
        (WRITER, 56, "Rescue/\nEngine", "Rescue/Engine", True),
        (WRITER, 45, "Rescue/\nBLS", "Rescue/BLS", False),
        (WRITER, 56, "Medic\nEngine", "Medic\nEngine", True),
    ],
)
def test_a_wrapped_cell_is_put_together_and_a_guess_is_reported(
    producer, width, lines, text, is_sure
):
    rows = [["Call", "Unit"], [lines, "1"], ["Burn", "2"]]
    sheet = only(pdf(grid(rows, width=width, pitch=30), producer=producer))
    assert texts(sheet)[1] == [text, "1"]
    assert left(sheet) == ([] if is_sure else [("wrapped_word", 2, 0, text)])


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
@pytest.mark.parametrize("shown", [0, 90])
def test_a_turned_page_reads_the_same(turn, shown):
    def draw(canvas):
        canvas.translate(300, 300)
        canvas.rotate(turn)
        canvas.translate(-LEFT, -TOP)
        grid(ROWS)(canvas)
        canvas.setPageRotation(shown)

    assert texts(only(pdf(draw))) == ROWS


def test_headers_may_stand_upright():
    def headers(canvas):
        canvas.rotate(90)
        for column, text in enumerate(["Medic", "Engine"], 1):
            canvas.drawString(TOP - 38, -(LEFT + 50 * column + 25), text)

    rows = [["Call", "", ""], ["Fall", "1", ""], ["Burn", "", "2"]]
    sheet = only(pdf(grid(rows, headers, width=50, pitch=44)))
    assert texts(sheet) == [["Call", "Medic", "Engine"], ["Fall", "1"], ["Burn", "", "2"]]


def flat_lines(canvas):
    for row in range(5):
        canvas.line(LEFT, TOP - row * PITCH, LEFT + 200, TOP - row * PITCH)


def upright_lines(canvas):
    canvas.grid([LEFT, LEFT + 100, LEFT + 200], [TOP, TOP - PITCH, TOP - 4 * PITCH])


def thin_bars(canvas):
    for row in range(5):
        canvas.rect(LEFT, TOP - row * PITCH, 200, 0.5, stroke=0, fill=1)
    for column in range(3):
        canvas.rect(LEFT + 100 * column, TOP, 0.5, -4 * PITCH, stroke=0, fill=1)


def spaced_boxes(canvas):
    for row in range(4):
        for column in range(2):
            canvas.rect(LEFT + 100 * column + 1, TOP - row * PITCH - 1, 98, 2 - PITCH)


def page_border(canvas):
    canvas.rect(30, 30, 550, 730)


@pytest.mark.parametrize("lines", [flat_lines, upright_lines, thin_bars, spaced_boxes, page_border])
def test_any_style_of_lines_gives_the_same_rows(lines):
    sheet = only(pdf(grid(ROWS, lines, ruled=False)))
    assert (texts(sheet), left(sheet), sheet.marks.merged) == (ROWS, [], [])


def test_rows_that_are_ruled_off_only_in_groups_are_parted():
    rows = [
        ["Title", *HEAD],
        ["Fall", "17-A-1\n17-D-1", "BLS\nALS"],
        ["Burn", "7-A-1\n7-E-1", "BLS\nCPR"],
    ]
    sheet = only(pdf(grid(rows, pitch=30)))
    assert [cells[1:] for cells in texts(sheet)[1:3]] == [["17-A-1", "BLS"], ["17-D-1", "ALS"]]
    assert left(sheet) == [("split_row", 2, 1, "17-A-1 17-D-1"), ("split_row", 4, 1, "7-A-1 7-E-1")]


def test_codes_that_share_a_response_stay_one_row():
    rows = [HEAD, ["17-A-1\n17-A-2", "BLS"], ["7-D-1\n7-D-2", "Medic\nEngine"], ["9-E-1", "CPR"]]
    assert texts(only(pdf(grid(rows, pitch=30)))) == rows


@either_way
def test_cells_that_all_but_touch_are_parted(ruled):
    rows = [["Call", "Unit"], ["Fall", "1"], ["Burn", "2"], ["", "3"]]

    def tight(canvas):
        x, y = at(3, 1)
        canvas.drawRightString(x - 1, y, "Bite - animal - minor")

    found = texts(only(pdf(grid(rows, tight, ruled=ruled))))
    assert found[3] == ["Bite - animal - minor", "3"]


def test_numbers_set_right_belong_under_headers_set_left():
    def counts(canvas):
        for row, column in [(1, 1), (2, 2), (3, 1), (3, 2)]:
            x, y = at(row, column)
            canvas.drawRightString(x + 92, y, str(column))

    rows = [["Call", "Medic", "Engine"], ["Fall"], ["Burn"], ["Crash"]]
    found = texts(only(pdf(grid(rows, counts, ruled=False))))
    assert found[1:] == [["Fall", "1"], ["Burn", "", "2"], ["Crash", "1", "2"]]


@either_way
def test_columns_printed_on_a_later_page_join_their_rows(ruled):
    calls = [["Call", "Medic"], *([f"Call {n}", "1"] for n in range(8))]
    more = [["Engine", "Chief"], *([str(n % 2 or ""), "1"] for n in range(8))]
    sheet = only(pdf(grid(calls, ruled=ruled, width=230), grid(more, ruled=ruled, width=230)))
    assert texts(sheet) == [one + other for one, other in zip(calls, more, strict=True)]
    assert [kind for kind, *_ in left(sheet)] == ["pages_across"]


@either_way
def test_a_row_that_is_written_as_one_string_is_parted(ruled):
    def rows(canvas):
        for row, (code, response) in enumerate(ROWS):
            text = canvas.beginText(*at(row, 0))
            text.setWordSpace(45 - canvas.stringWidth(f"{code} "))
            text.textOut(f"{code} {response}")
            canvas.drawText(text)

    assert texts(only(pdf(grid([["", ""]] * 4, rows, ruled=ruled, width=45)))) == ROWS
