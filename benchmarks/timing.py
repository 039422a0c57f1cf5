"""Compare pieces of work within one run."""

import gc
import statistics
import sys
import time
from collections.abc import Callable, Mapping


def medians(work: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Each piece's median CPU seconds. They take turns, so that noise falls on all alike."""
    seconds: dict[str, list[float]] = {name: [] for name in work}
    for _ in range(rounds):
        for name, run in work.items():
            gc.collect()
            start = time.process_time()
            run()
            seconds[name].append(time.process_time() - start)
    return {name: statistics.median(times) for name, times in seconds.items()}


def conclude(targets: Mapping[str, bool]) -> None:
    for target, met in targets.items():
        print(f"{'met   ' if met else 'MISSED'} {target}")
    sys.exit(not all(targets.values()))
