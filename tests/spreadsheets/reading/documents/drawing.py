"""PDFs in which every letter and line is placed by hand."""

import io

from reportlab.pdfgen.canvas import Canvas

LEFT, TOP, PITCH = 72, 700, 18


def pdf(*pages, creator="", producer="Unknown", **options):
    """Each page is a function that draws on the canvas."""
    canvas = Canvas(content := io.BytesIO(), (612, 792), **options)
    canvas.setCreator(creator)
    canvas.setProducer(producer)
    for draw in pages:
        canvas.setFont("Helvetica", 10)
        draw(canvas)
        canvas.showPage()
    canvas.save()
    return content.getvalue()


def at(row, column, width=100):
    """Where a cell's text begins."""
    return LEFT + column * width + 4, TOP - row * PITCH - 13


def grid(rows, *more, ruled=True, width=100, pitch=PITCH):
    """A page with a table, on which `more` then draw."""

    def draw(canvas):
        if ruled:
            xs = [LEFT + n * width for n in range(len(rows[0]) + 1)]
            canvas.grid(xs, [TOP - n * pitch for n in range(len(rows) + 1)])
        for row, texts in enumerate(rows):
            for column, text in enumerate(texts):
                for number, line in enumerate(text.split("\n")):
                    y = TOP - row * pitch - 13 - 12 * number
                    canvas.drawString(at(row, column, width)[0], y, line)
        for other in more:
            other(canvas)

    return draw


def write(x, y, text):
    return lambda canvas: canvas.drawString(x, y, text)
