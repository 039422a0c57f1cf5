"""A replay of a million CSV rows against counting them with `csv`, and its memory at ten million.

The file is a generated year of calls over a 1,600-row matrix. Each row has a timestamp, a code, the
response sent, two outcomes, a yes/no fact, a reference and an address. The baseline only
reads it with `csv.reader` and counts the codes with a `Counter`. The replay finds the columns,
totals by code, fact and month, checks what was sent, and builds the whole report for two revisions
that differ on every tenth row. Times are medians of CPU time over interleaved rounds. Memory is
the peak of a fresh process, which reads the same year once or ten times over. No column is
read as an incident number: `benchmarks.replay_incidents` measures that.
"""

import csv
import io
import multiprocessing
import resource
import tempfile
from collections import Counter
from datetime import UTC, datetime
from operator import itemgetter
from pathlib import Path
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from agencies.evidence.calls.reading import read_calls
from agencies.evidence.handling import Handler
from agencies.evidence.policies import Approved, Policies
from agencies.evidence.replay import Source, replay
from agencies.matrix.document import Action, Effect, Fact, FactKind, Rule
from benchmarks.matrices import generate
from benchmarks.timing import conclude, medians
from dispatchmatrix.synthetic_calls import HEADER, generate_calls

ROWS = 1_000_000
OLD = replace(
    generate(1600),
    facts=(Fact("on_highway", FactKind.YES_NO, "Is it on a highway?"),),
    rules=(Rule("Highway", when="on_highway", effects=(Effect(Action.ENSURE, "engine"),)),),
)
NEW = replace(
    OLD,
    rows=tuple(r if n % 10 else replace(r, dispatch_code="BLS") for n, r in enumerate(OLD.rows)),
)


def write_files(once: Path, ten_times: Path) -> None:
    year = io.StringIO()
    csv.writer(year).writerows(
        [f"E{n:08}", *row, "N" if n % 20 else "Y", f"{n % 9000} Example Street"]
        for n, row in enumerate(generate_calls(OLD, ROWS, 2025))
    )
    header = ",".join(["Reference", *HEADER, "on_highway", "Address"]) + "\r\n"
    for path, times in ((once, 1), (ten_times, 10)):
        with path.open("w", newline="") as file:
            file.writelines([header, *[year.getvalue()] * times])


def count_with_csv(path: Path) -> int:
    with path.open(newline="") as file:
        return Counter(map(itemgetter(2), csv.reader(file))).total() - 1


def replay_file(path: Path) -> int:
    old, new = Handler(1, OLD), Handler(2, NEW)
    approved = Approved(1, datetime(2020, 1, 1, tzinfo=UTC), old.matrix)
    policies = Policies(ZoneInfo("America/New_York"), (approved,), (new.matrix,))
    with path.open("rb") as file:
        calls = read_calls(file, path.name, policies)
    return replay([Source(path.name, calls.totals, times=calls.times)], old, new).calls


def peak(path: Path, rows: int) -> float:
    if replay_file(path) != rows:
        raise AssertionError(f"{path.name} should hold {rows} calls.")
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main() -> None:
    fresh = multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1)
    with fresh, tempfile.TemporaryDirectory() as folder:
        once, ten_times = Path(folder, "once.csv"), Path(folder, "ten-times.csv")
        fresh.apply(write_files, (once, ten_times))
        small, large = fresh.apply(peak, (once, ROWS)), fresh.apply(peak, (ten_times, 10 * ROWS))
        work = {"csv": lambda: count_with_csv(once), "replay": lambda: replay_file(once)}
        baseline, ours = medians(work, rounds=5).values()
    print(f"csv: {baseline:.2f} s. Replay: {ours:.2f} s.")
    print(f"Peak memory: {small:.0f} MB for one million rows, {large:.0f} MB for ten.")
    conclude(
        {
            f"{ours / baseline:.2f}× the time of csv (at most 3×)": ours / baseline <= 3,
            f"{large / small:.2f}× the memory at ten million (the same, within 5%)": large / small
            <= 1.05,
        }
    )


if __name__ == "__main__":
    main()
