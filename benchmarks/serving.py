"""The API's lookups a second, against an empty Django view and against Datasette.

Run `python -m benchmarks.serving`. It needs Linux, wrk, PostgreSQL and the benchmark extra.

Every server is pinned to the same one core, while wrk and PostgreSQL have the others. wrk keeps
16 connections busy and asks in turn for each of the 3,000 codes of one generated matrix.

- dispatchmatrix: `serve` with its default settings, on each database, with and without a token.
- Stock Django: a project just as `startproject` writes it, with debug off and one view that
  returns an empty response, on Granian. It gets the better of 1 thread and `serve`'s number.
- Datasette: the same rows in an immutable SQLite file, each fetched as JSON by primary key. It
  gets the better of its row endpoint and a canned query.

The servers take turns, and each figure is the median of the rounds.
"""

import json
import os
import sqlite3
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

from benchmarks.matrices import PLANS, generate
from benchmarks.serving_load import Load, meets, pin, requests_a_second
from benchmarks.serving_site import cores, new_site
from tests.postgres import Cluster
from tests.servers import free_port, is_listening

ROWS = generate(3000, wording=True).rows
ROUNDS, SECONDS = 5, 2
STOCK_THREADS = (1, 16)
_EMPTY_VIEW = """
from django.http import HttpResponse
urlpatterns.insert(0, path("empty/", lambda request: HttpResponse()))
"""


@contextmanager
def started(core: int, folder: Path, *arguments: str) -> Iterator[str]:
    port = free_port()
    command = ["taskset", "--cpu-list", str(core), sys.executable, "-m", *arguments]
    clean = {name: value for name, value in os.environ.items() if not name.startswith("DJANGO_")}
    with (folder / f"{port}.log").open("w") as log:
        process = subprocess.Popen(
            [*command, "--port", str(port)], cwd=folder, env=clean, stdout=log, stderr=log
        )
    try:
        while not is_listening(port):
            if process.poll() is not None:
                sys.exit((folder / f"{port}.log").read_text())
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.terminate()
        process.wait()


def stock_django(stack: ExitStack, core: int, folder: Path) -> Iterator[tuple[str, Load]]:
    subprocess.run([sys.executable, "-m", "django", "startproject", "stock", folder], check=True)
    with (folder / "stock/settings.py").open("a") as settings:
        settings.write("DEBUG = False\nALLOWED_HOSTS = ['127.0.0.1']\n")
    with (folder / "stock/urls.py").open("a") as urls:
        urls.write(_EMPTY_VIEW)
    for threads in STOCK_THREADS:
        granian = ("granian", "--interface", "wsgi", "--blocking-threads", str(threads))
        url = stack.enter_context(started(core, folder, *granian, "stock.wsgi:application"))
        yield f"Stock Django, threads: {threads}", Load(url, ["/empty/"])


def datasette(stack: ExitStack, core: int, folder: Path) -> Iterator[tuple[str, Load]]:
    with closing(sqlite3.connect(folder / "matrix.db")) as database, database:
        database.execute("CREATE TABLE rows (code TEXT PRIMARY KEY, dispatch_code, plan, wording)")
        values = [(r.code, r.dispatch_code, PLANS[r.dispatch_code], r.wording) for r in ROWS]
        database.executemany("INSERT INTO rows VALUES (?, ?, ?, ?)", values)
    queries = {"queries": {"lookup": "SELECT * FROM rows WHERE code = :code"}}
    (folder / "metadata.json").write_text(json.dumps({"databases": {"matrix": queries}}))
    arguments = ("datasette", "serve", "--immutable", "matrix.db", "--metadata", "metadata.json")
    url = stack.enter_context(started(core, folder, *arguments))
    yield "Datasette, row", Load(url, [f"/matrix/rows/{row.code}.json" for row in ROWS])
    yield "Datasette, query", Load(url, [f"/matrix/lookup.json?code={row.code}" for row in ROWS])


def ours(stack: ExitStack, core: int, folder: Path) -> Iterator[tuple[str, Load]]:
    paths = [f"/api/v1/agencies/agency-0/lookup/?code={row.code}" for row in ROWS]
    postgresql = {"DATABASE_URL": stack.enter_context(Cluster()).new_database()}
    for name, environment in (("SQLite", {}), ("PostgreSQL", postgresql)):
        site = new_site(folder / name, 1, len(ROWS), **environment)
        token = site.run("create_token", "agency-0", "benchmark").stdout.strip()
        url = stack.enter_context(pin(site, core).serve()).url
        yield f"Lookup on {name}", Load(url, paths)
        yield f"Lookup on {name}, with a token", Load(url, paths, token)


def main() -> int:
    core, others = cores()
    os.sched_setaffinity(0, others)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        loads = dict(
            one for start in (stock_django, datasette, ours) for one in start(stack, core, folder)
        )
        for load in loads.values():
            requests_a_second(load, 1)
        rounds = [
            {name: requests_a_second(load, SECONDS) for name, load in loads.items()}
            for _ in range(ROUNDS)
        ]
    rates = {name: statistics.median(one[name] for one in rounds) for name in loads}
    for name, rate in rates.items():
        print(f"{name}: {rate:,.0f} requests a second")
    stock, rival = (
        max(rate for name, rate in rates.items() if name.startswith(kind))
        for kind in ("Stock", "Datasette")
    )
    met = []
    for name in (name for name in rates if name.startswith("Lookup")):
        met.append(meets(f"{name} / stock Django", rates[name] / stock, least=0.5))
        met.append(meets(f"{name} / Datasette", rates[name] / rival, least=1.8))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
