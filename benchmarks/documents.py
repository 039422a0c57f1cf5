"""How reading a PDF grows from 20 pages to 200.

    python -m benchmarks.documents

Each PDF is one table of 40 rows a page, with a repeated header, a running head, page numbers and
a wrapped cell in every fifth row. It is read with ruled lines and without. The reader runs in this
process, since starting its own would add the same to both times and flatter the ratio. Each time is
a median of CPU time over interleaved rounds. Ten times the pages may take 12 times as long.
"""

import io
from collections.abc import Callable
from functools import partial

from reportlab.pdfgen.canvas import Canvas

from agencies.spreadsheets.problems import Place
from agencies.spreadsheets.reading import Limits
from agencies.spreadsheets.reading.documents import pdf
from benchmarks.timing import conclude, medians

ROWS_A_PAGE = 40
EDGES = (72, 150, 330, 540)
WRAPPED = "(1) Engine + (1) Ambulance + (1) Medic +\n(1) Supervisor"


def write(pages: int, ruled: bool) -> bytes:
    canvas = Canvas(content := io.BytesIO(), (612, 792))
    for page in range(pages):
        canvas.setFont("Helvetica", 9)
        canvas.drawString(72, 760, "County response matrix")
        canvas.drawString(290, 24, f"Page {page + 1}")
        rows = [("Code", "Description", "Response")] + [
            (f"{page % 33 + 1}-D-{n + 1}", f"Call {page}.{n}", "ALS" if n % 5 else WRAPPED)
            for n in range(ROWS_A_PAGE)
        ]
        tops = [720]
        for row in rows:
            for left, text in zip(EDGES, row, strict=False):
                for depth, line in enumerate(text.splitlines(), 1):
                    canvas.drawString(left + 4, tops[-1] - 10 * depth, line)
            tops.append(tops[-1] - 14 - 10 * row[-1].count("\n"))
        if ruled:
            canvas.grid(EDGES, tops)
        canvas.showPage()
    canvas.save()
    return content.getvalue()


def read(content: bytes, pages: int) -> None:
    (table,) = pdf.read(content, Place(), Limits()).tables
    if len(table.rows) != pages * (ROWS_A_PAGE + 1):
        raise SystemExit(f"{pages} pages were misread as {len(table.rows)} rows.")


def main() -> None:
    work: dict[str, Callable[[], object]] = {
        f"{name} {pages}": partial(read, write(pages, name == "ruled"), pages)
        for name in ("ruled", "unruled")
        for pages in (20, 200)
    }
    seconds = medians(work, rounds=5)
    targets = {}
    for name in ("ruled", "unruled"):
        small, large = seconds[f"{name} 20"], seconds[f"{name} 200"]
        print(f"{name}: {small:.2f} s for 20 pages, {large:.2f} s for 200")
        targets[f"{name} grows {large / small:.1f}× (at most 12×)"] = large / small <= 12
    conclude(targets)


if __name__ == "__main__":
    main()
