"""How the diff and the checks grow from 3,000 rows to 30,000.

The two revisions are assigned at random, so four rows in five change. Each time includes compiling
the documents, and is a median of CPU time over interleaved rounds. Ten times the rows should take
about ten times as long: the target allows 13 times, for sorting and for the processor's cache.
"""

from collections.abc import Callable
from functools import partial

from agencies.matrix.checks import check
from agencies.matrix.diff import diff
from benchmarks.matrices import generate
from benchmarks.timing import conclude, medians


def main() -> None:
    work: dict[str, Callable[[], object]] = {}
    for rows in (3000, 30_000):
        old, new = generate(rows), generate(rows, seed=1)
        work[f"diff {rows}"] = partial(diff, old, new)
        work[f"checks {rows}"] = partial(check, new, old)
    seconds = medians(work, rounds=7)
    targets = {}
    for name in ("diff", "checks"):
        small, large = seconds[f"{name} 3000"], seconds[f"{name} 30000"]
        print(f"{name}: {small:.3f} s at 3,000 rows, {large:.3f} s at 30,000")
        targets[f"{name} grows {large / small:.1f}× (at most 13×)"] = large / small <= 13
    conclude(targets)


if __name__ == "__main__":
    main()
