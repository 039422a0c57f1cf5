"""Lookups while the same worker imports and approves a large matrix.

Run `python -m benchmarks.stall`. It needs Linux and PostgreSQL.

One `serve`, with its default settings, is pinned to one core, on each database in turn. A caller
asks for a lookup every 10 ms and times each. Meanwhile an editor uses the admin to upload,
preview and confirm a 10,000-row CSV for that same agency, and then submits it, and two approvers
sign it.

A server that stalled would hold a lookup for about as long as the step in hand. So each job's
slowest lookup is compared with the length of the job, and its median lookup with the median when
the server is idle. The approval's figures include compiling the new matrix for its first lookup.
"""

import os
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.matrices import generate
from benchmarks.serving_load import meets, pin
from benchmarks.serving_site import cores
from tests.postgres import Cluster
from tests.servers import Site
from tests.visitors import Visitor, hidden_fields, http

ROWS = 10_000
_SET_UP = """
from benchmarks.matrices import generate
from tests.people import PASSWORD, make_team
make_team("county", is_public=True).publish(generate(3000))
print(PASSWORD)
"""


def during(url: str, job: Callable[[], object]) -> tuple[float, list[float]]:
    """The job's length, and that of every lookup made meanwhile, in milliseconds."""
    done, session, times = threading.Event(), http(), list[float]()
    statuses = set()

    def call() -> None:
        while not done.wait(0.01):
            start = time.perf_counter()
            statuses.add(session.get(f"{url}/api/v1/agencies/county/lookup/?code=10D2").status_code)
            times.append((time.perf_counter() - start) * 1000)

    caller = threading.Thread(target=call)
    caller.start()
    start = time.perf_counter()
    try:
        job()
        length = (time.perf_counter() - start) * 1000
        time.sleep(0.05)
    finally:
        done.set()
        caller.join()
    assert statuses == {200}, statuses
    return length, times


def measure(name: str, site: Site) -> list[bool]:
    site.run("migrate")
    password = site.python(_SET_UP).strip()
    rows = generate(ROWS, seed=1).rows
    table = "Code,Dispatch code\n" + "".join(f"{row.code},{row.dispatch_code}\n" for row in rows)
    with site.serve() as server:
        editor, director, chief = (
            Visitor(server.url, f"county-{role}", password)
            for role in ("editor", "director", "chief")
        )
        drafts = []

        def import_it() -> None:
            drafts.append(editor.confirm(editor.upload("county", "matrix.csv", table)))

        def approve_it() -> None:
            address = f"/admin/agencies/revision/{drafts[0]}/"
            form = hidden_fields(editor.get(f"{address}review/").text)
            editor.post(f"{address}submit/", {"version": form["version"], "summary": "Larger"})
            for approver, seat in ((director, "Medical director"), (chief, "Chief")):
                form = hidden_fields(approver.get(f"{address}review/").text)
                approver.sign(drafts[0], form["sha256"], seat)

        idle = statistics.median(during(server.url, lambda: time.sleep(3))[1])
        jobs = {"import": during(server.url, import_it), "approval": during(server.url, approve_it)}
        assert b'"number":2' in server.get("/api/v1/agencies/county/lookup/?code=10D2")[1]
    met = []
    for job, (length, times) in jobs.items():
        median, tail = statistics.median(times), statistics.quantiles(times, n=100)[-1]
        print(
            f"{name}, {job} of {length / 1000:.1f} s: {len(times)} lookups, median {median:.1f} ms "
            f"(idle {idle:.1f}), 99th percentile {tail:.0f} ms, slowest {max(times):.0f} ms"
        )
        met.append(meets("  Median / idle median", median / idle, most=5))
        met.append(meets("  Slowest / the job's length", max(times) / length, most=0.1))
    return met


def main() -> int:
    core, others = cores()
    os.sched_setaffinity(0, others)
    with tempfile.TemporaryDirectory() as folder, Cluster() as cluster:
        postgresql = Site(Path(folder, "postgresql"), DATABASE_URL=cluster.new_database())
        met = measure("SQLite", pin(Site(Path(folder, "sqlite")), core))
        met += measure("PostgreSQL", pin(postgresql, core))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
