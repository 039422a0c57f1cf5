"""Peak memory of `import_matrix` on awkward and on large workbooks.

    python -m benchmarks.imports_memory

Each import is the whole command, in a process of its own, into an agency with no revisions. Its
peak resident memory is what the system reports for that process. The wide workbook has 3,000 rows
under a header row that runs on for 16,382 columns, as one published matrix does. The far corner
has one stray cell at XFD1048576. Both are compared with the same rows in a plain workbook.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import xlsxwriter

from benchmarks.matrices import generate

MANAGE = Path(__file__).resolve().parent.parent / "manage.py"
AWKWARD_OVER_PLAIN = 1.2
MOST_MEGABYTES = 500
_UNIT = 2**20 if sys.platform == "darwin" else 2**10


def write(path: Path, rows: int, shape: str) -> None:
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        spare = [f"Column {number}" for number in range(16_379 * (shape == "wide"))]
        sheet.write_row(0, 0, ["Code", "Response", "Wording", *spare])
        for number, row in enumerate(generate(rows, wording=True).rows, 1):
            sheet.write_row(number, 0, [row.code, row.dispatch_code, row.wording])
        if shape == "far corner":
            sheet.write("XFD1048576", "stray")


def peak_megabytes(rows: int, shape: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        environment = {key: value for key, value in os.environ.items() if key != "DATABASE_URL"}
        environment["DISPATCHMATRIX_DATA"] = folder
        path, manage = f"{folder}/matrix.xlsx", [sys.executable, str(MANAGE)]
        # A child starts with its parent's peak, so the parent must stay small.
        subprocess.check_call([sys.executable, "-m", __spec__.name, path, str(rows), shape])
        subprocess.check_output([*manage, "create_agency", "county"], env=environment)
        command = [*manage, "import_matrix", "county", path]
        with subprocess.Popen(command, env=environment, stdout=subprocess.DEVNULL) as process:
            _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"The import of the {shape} workbook failed.")
    return usage.ru_maxrss / _UNIT


def main() -> int:
    plain = peak_megabytes(3000, "plain")
    print(f"3,000 rows, plain: {plain:.0f} MB")
    ratios = []
    for shape in ("wide", "far corner"):
        ratios.append(peak_megabytes(3000, shape) / plain)
        print(f"  {shape}: {ratios[-1]:.2f}× that (target: at most {AWKWARD_OVER_PLAIN}×)")
    largest = peak_megabytes(100_000, "plain")
    print(f"100,000 rows: {largest:.0f} MB (target: under {MOST_MEGABYTES} MB)")
    return 0 if max(ratios) <= AWKWARD_OVER_PLAIN and largest < MOST_MEGABYTES else 1


if __name__ == "__main__":
    if len(sys.argv) == 4:
        write(Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3])
    else:
        sys.exit(main())
