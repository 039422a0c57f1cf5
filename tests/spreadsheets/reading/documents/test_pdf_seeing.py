"""What is read is what a person sees on the page. The rest is reported."""

import io

import pytest
from PIL import Image
from reportlab.lib.utils import ImageReader

from agencies.spreadsheets.problems import Unreadable
from agencies.spreadsheets.reading.documents import page_picture
from tests.spreadsheets.reading.documents.drawing import at, grid, pdf, write
from tests.spreadsheets.reading.documents.reading import left, only, sheets, texts

ROWS = [["Code", "Response"], ["1-A-1", "BLS"], ["26-A-1", "ALS"]]
X, Y = at(2, 1)


def picture(*frame):
    return lambda canvas: canvas.drawImage(ImageReader(Image.new("L", (8, 8), 200)), *frame)


def paint(colour, alpha=1):
    def draw(canvas):
        canvas.saveState()
        canvas.setFillColor(colour, alpha)
        canvas.rect(X - 2, Y - 3, 90, 14, stroke=0, fill=1)
        canvas.restoreState()

    return draw


def in_white(canvas):
    canvas.setFillColor("white")
    canvas.drawString(X + 40, Y, "old")


def unpainted(canvas):
    canvas.drawString(X + 40, Y, "old", mode=3)


def clip(canvas):
    (path := canvas.beginPath()).rect(X - 3, Y - 4, 98, 16)
    canvas.clipPath(path, stroke=0)


SCAN = picture(0, 0, 612, 792)


def guessed_text(canvas):
    SCAN(canvas)
    for row, cells in enumerate(ROWS * 10):
        for column, text in enumerate(cells):
            canvas.drawString(*at(row, column), text, mode=3)


@pytest.mark.parametrize("scan", [SCAN, guessed_text, grid(ROWS * 10, SCAN)], ids=range(3))
def test_a_scan_is_refused_as_a_scan_even_with_guessed_text(scan):
    with pytest.raises(Unreadable, match="page 1: This is a scan"):
        sheets(pdf(scan))


def test_scanned_pages_and_pictures_of_tables_among_text_are_reported():
    content = pdf(grid(ROWS, picture(72, 300, 300, 200)), guessed_text, picture(20, 20, 40, 40))
    sheet = only(content)
    assert texts(sheet) == ROWS
    assert left(sheet) == [("scanned_page", 0, 0, "Page 2"), ("page_picture", 0, 0, "Page 1")]


def test_a_tick_that_is_drawn_and_not_written_is_reported():
    def tick(canvas):
        canvas.lines([(X + 40, Y + 4, X + 44, Y), (X + 44, Y, X + 50, Y + 9)])

    for draw in (tick, picture(X + 40, Y, 9, 9)):
        assert [entry[:3] for entry in left(only(pdf(grid(ROWS, draw))))] == [("picture", 3, 1)]
        assert left(only(pdf(grid(ROWS, draw, ruled=False)))) == [("page_picture", 0, 0, "Page 1")]


@pytest.mark.parametrize(
    "more", [[in_white], [unpainted], [clip, write(X, Y - 12, "old")]], ids=range(3)
)
def test_text_that_nobody_sees_is_left_out(more):
    sheet = only(pdf(grid(ROWS, *more)))
    assert (texts(sheet), left(sheet)) == (ROWS, [("hidden_text", 3, 1, "old")])


def test_a_cell_that_was_painted_over_reads_as_it_was_corrected():
    sheet = only(pdf(grid(ROWS, paint("white"), write(X, Y, "CPR"))))
    assert (texts(sheet)[2], left(sheet)) == (["26-A-1", "CPR"], [("hidden_text", 3, 1, "ALS")])


def test_highlighted_text_and_white_on_colour_are_read():
    assert texts(only(pdf(grid(ROWS, paint("yellow", 0.4))))) == ROWS
    rows = [*ROWS[:2], ["26-A-1", ""]]
    assert texts(only(pdf(grid(rows, paint("red"), in_white))))[2] == ["26-A-1", "old"]


def test_text_that_its_cell_cuts_off_is_reported():
    text = "Engine and Medic and Chief"
    sheet = only(pdf(grid([*ROWS[:2], ["26-A-1", ""]], clip, write(X, Y, text))))
    assert (texts(sheet)[2][1], left(sheet)) == (text, [("cut_text", 3, 1, text)])


def test_text_over_other_text_is_reported_but_bold_by_printing_twice_is_not():
    assert texts(only(pdf(grid(ROWS, write(X + 0.3, Y, "ALS"))))) == ROWS
    sheet = only(pdf(grid(ROWS, write(X + 2, Y + 1, "CPR"))))
    assert [entry[:3] for entry in left(sheet)] == [("overprinted", 3, 1)]


@pytest.mark.parametrize("rise", [2, 4])
@pytest.mark.parametrize("ruled", [True, False])
def test_a_raised_mark_that_is_drawn_later_is_no_digit(ruled, rise):
    def mark(canvas):
        x, y = at(2, 0)
        canvas.setFontSize(7)
        canvas.drawString(x + canvas.stringWidth("26-A-1", fontSize=10), y + rise, "2")

    assert texts(only(pdf(grid(ROWS, mark, ruled=ruled))))[2] == ["26-A-1²", "ALS"]


@pytest.mark.parametrize(("height", "struck"), [(3, {(3, 1)}), (-1, set())])
def test_a_line_through_text_strikes_it_and_one_under_it_does_not(height, struck):
    sheet = only(pdf(grid(ROWS, lambda canvas: canvas.line(X, Y + height, X + 19, Y + height))))
    assert (texts(sheet), left(sheet), sheet.marks.struck) == (ROWS, [], struck)


def test_a_watermark_and_a_reviewers_note_are_in_no_cell():
    def stamp(canvas):
        canvas.textAnnotation("Make this CPR", (X, Y, X + 10, Y + 10))
        canvas.translate(X - 60, Y)
        canvas.rotate(45)
        canvas.setFontSize(40)
        canvas.drawString(0, 0, "DRAFT")

    sheet = only(pdf(grid(ROWS, stamp)))
    assert (texts(sheet), sheet.outside) == (ROWS, [(1, "DRAFT", False)])
    assert left(sheet) == [("page_markup", 0, 0, "Page 1: Make this CPR")]


@pytest.mark.slow
def test_a_page_with_too_many_letters_is_refused():
    with pytest.raises(Unreadable, match="page 2: It is over the limit of 100,000 letters"):
        sheets(pdf(grid(ROWS), write(X, Y, "a" * 100_001)))


def test_a_pages_picture_is_of_that_page():
    content = pdf(paint("red"), paint("blue"))
    for number, colour in [(1, (255, 0, 0)), (2, (0, 0, 255))]:
        image = Image.open(io.BytesIO(page_picture(content, "file", number)))
        scale = image.height / 792
        point = int((X + 20) * scale), int((792 - Y - 4) * scale)
        assert (image.format, image.convert("RGB").getpixel(point)) == ("PNG", colour)


@pytest.mark.parametrize("number", [-1, 0, 2])
def test_a_page_that_is_not_there_has_no_picture(number):
    with pytest.raises(Unreadable, match="cannot be drawn"):
        page_picture(pdf(grid(ROWS)), "file", number)
