"""What it costs to gather a file's rows into calls by their incident number.

The calls are those of `benchmarks.replay`. One file has a row for each call. The other has two, a
row for each unit, and they lie half the file apart. Time is one run's CPU time, against reading the
same file with no incident column. Memory is the growth in a fresh process's peak from one million
rows to three million, for each row added. The larger file has the same year under new numbers.
"""

import csv
import multiprocessing
import resource
import tempfile
import time
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

from agencies.evidence.calls.reading import CallOptions, read_calls
from agencies.evidence.policies import Approved, Policies
from agencies.matrix.engine.matrix import Matrix
from benchmarks.replay import OLD, ROWS
from benchmarks.timing import conclude
from dispatchmatrix.synthetic_calls import HEADER, generate_calls

MOST_BYTES = 40


def write_file(path: Path, units: int, times: int) -> None:
    header, types = [*HEADER[:2], *HEADER[3:]], [kind.name for kind in OLD.apparatus]
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["Incident", *header, "Unit ID", "Unit type", "Address"])
        for turn in range(times * units):
            copy, unit = divmod(turn, units)
            writer.writerows(
                [
                    f"E{copy}-{n:08}",
                    *row[:2],
                    *row[3:],
                    f"U{unit}{n % 40}",
                    types[unit],
                    "1 Main St",
                ]
                for n, row in enumerate(generate_calls(OLD, ROWS // units, 2025))
            )


def measure(path: Path, calls: int, columns: dict[str, str]) -> tuple[float, int]:
    """CPU seconds, and the peak in bytes."""
    approved = Approved(1, datetime(2020, 1, 1, tzinfo=UTC), Matrix(OLD))
    policies, start = Policies(ZoneInfo("America/New_York"), (approved,)), time.process_time()
    with path.open("rb") as file:
        if read_calls(file, path.name, policies, CallOptions(columns)).count != calls:
            raise AssertionError(f"{path.name} should hold {calls} calls.")
    return time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024


def main() -> None:
    targets = {}
    fresh = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
    with fresh, tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "calls.csv")
        for units, shape in ((1, "A row for each call"), (2, "A row for each unit")):
            fresh.apply(write_file, (path, units, 1))
            without, _ = fresh.apply(measure, (path, ROWS, {"incident": "-"}))
            seconds, small = fresh.apply(measure, (path, ROWS // units, {}))
            fresh.apply(write_file, (path, units, 3))
            _, large = fresh.apply(measure, (path, 3 * ROWS // units, {}))
            print(f"{shape}: {seconds:.1f} s, against {without:.1f} s with no incident column.")
            print(
                f"Peak: {small / 2**20:.0f} MB for one million rows, {large / 2**20:.0f} for three."
            )
            each = (large - small) / (2 * ROWS)
            targets[f"{shape}: {each:.0f} bytes a row (at most {MOST_BYTES})"] = each <= MOST_BYTES
    conclude(targets)


if __name__ == "__main__":
    main()
