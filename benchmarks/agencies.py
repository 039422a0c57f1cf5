"""Lookups and memory with 500 agencies of 3,000 rows, against five.

Run `python -m benchmarks.agencies`. It needs Linux and wrk.

Every agency has a different matrix, with about 45 characters of its own wording on each row. Each
site has one `serve` with default settings on SQLite, pinned to the same core.

- Warm: after one lookup in every agency, wrk asks for 10,000 random codes spread over all of
  them. The sites take turns, and the ratio is the median of the rounds' ratios.
- Memory: the worker's peak resident size, after all that.
- Cold: a server whose cache holds a single matrix is asked about one agency after another, so
  each lookup reads, checks and compiles a document. It is compared with asking about one agency
  again and again. Both are medians of single requests.
"""

import os
import random
import re
import statistics
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.matrices import generate
from benchmarks.serving_load import Load, meets, pin, requests_a_second
from benchmarks.serving_site import cores, new_site
from tests.servers import Server, Site

FEW, MANY, ROWS = 5, 500, 3000
ROUNDS, SECONDS = 9, 2
CODES = [row.code for row in generate(ROWS).rows]


def path(agency: int, code: str = CODES[0]) -> str:
    return f"/api/v1/agencies/agency-{agency}/lookup/?code={code}"


def milliseconds(server: Server, agencies: list[int]) -> float:
    times = []
    for agency in agencies:
        start = time.perf_counter()
        status, body = server.get(path(agency))
        times.append((time.perf_counter() - start) * 1000)
        assert status == 200, body
    return statistics.median(times)


def warmed(server: Server, agencies: int) -> Load:
    milliseconds(server, list(range(agencies)))
    chance = random.Random(0)
    load = Load(server.url, [path(n % agencies, chance.choice(CODES)) for n in range(10_000)])
    requests_a_second(load, SECONDS)
    return load


def peak_megabytes(server: Server) -> float:
    status = Path(f"/proc/{server.workers()[0]}/status").read_text()
    return int(re.findall(r"VmHWM:\s+(\d+) kB", status)[0]) * 1024 / 1e6


def main() -> int:
    core, others = cores()
    os.sched_setaffinity(0, others)
    with tempfile.TemporaryDirectory() as folder:
        small, large = (pin(new_site(Path(folder, str(n)), n, ROWS), core) for n in (FEW, MANY))
        with small.serve() as few, large.serve() as many:
            loads = warmed(few, FEW), warmed(many, MANY)
            rounds = [[requests_a_second(load, SECONDS) for load in loads] for _ in range(ROUNDS)]
            memory = peak_megabytes(few), peak_megabytes(many)
        with pin(Site(large.folder, DISPATCHMATRIX_CACHE_MB="1"), core).serve() as server:
            cold, warm = milliseconds(server, list(range(100))), milliseconds(server, [0] * 100)
    for place, count in enumerate((FEW, MANY)):
        rate = statistics.median(one[place] for one in rounds)
        print(f"{count} agencies: {rate:,.0f} requests a second, worker {memory[place]:.0f} MB")
    print(f"One lookup: {cold:.1f} ms cold, {warm:.1f} ms warm, a ratio of {cold / warm:.0f}")
    ratio = statistics.median(with_many / with_few for with_few, with_many in rounds)
    met = [
        meets(f"Warm lookups, {MANY} agencies / {FEW}", ratio, least=0.9),
        meets(f"A worker with {MANY} agencies, in MB", memory[1], most=300),
    ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
