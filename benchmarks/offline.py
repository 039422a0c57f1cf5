"""What the offline file and the binder of a rich policy cost, and what new copies do to lookups.

Run `python -m benchmarks.offline`. It needs Linux and two cores.

The policy has 3,000 rows, 40 rules and 15 facts (`benchmarks/rich.py`), on SQLite.

- From cold: the import, the offline file and the binder each run in a fresh process, which first
  does the same job for a policy of one row, so that loading the code is not counted. The import is
  timed from the JSON's bytes to a committed draft. The other two are a member's whole request,
  compiling the matrix included. Times are medians of CPU time over interleaved rounds.
- Fetching: one `serve` with one worker is pinned to one core. A revision starts, and 50 signed-in
  consoles at once fetch the copy and then the page to save, from a process of their own. Like the
  real one, each asks again 0.5 to 1.5 s after a 202. A lookup starts every 20 ms, whether or not
  the last was answered, so that a stall counts for as long as it lasts. Only those that start
  before the last console has finished count, and revisions follow one another until there are 300.
  The idle lookups are made in the same way, before each revision.
"""

import os
import random
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection, HTTPResponse
from pathlib import Path

from msgspec.structs import replace

from agencies.matrix.document import Document
from agencies.matrix.document.serialize import freeze, sha256
from benchmarks.matrices import generate
from benchmarks.rich import rich_policy
from benchmarks.serving_load import meets, pin
from benchmarks.serving_site import cores
from tests.servers import Site
from tests.visitors import Visitor

RULES, ROUNDS = 40, 3
CONSOLES, LOOKUPS, MOST_REVISIONS = 50, 300, 60
BETWEEN_LOOKUPS, PATIENCE = 0.02, 120
LOOKUP = "/api/v1/agencies/county/lookup/?code=10D2"


def in_site(site: Site, call: str) -> str:
    return site.python(f"from benchmarks import offline; print(offline.{call})").strip()


def set_up() -> str:
    """Runs in the site. Returns everyone's password."""
    from tests.people import PASSWORD, make_team

    for slug, document in (("small", generate(1)), ("county", rich_policy(RULES))):
        make_team(slug, is_public=True).publish(document)
    return PASSWORD


def start_revision() -> None:
    """Runs in the site. The document is new, so nothing that was built before can serve for it."""
    from django.utils import timezone

    from agencies.models import Agency, Revision
    from agencies.revisions.sign import put_in_line
    from agencies.revisions.timeline import latest_approved

    agency, now = Agency.objects.get(slug="county"), timezone.now()
    number = agency.revisions.count() + 1
    text = freeze(replace(rich_policy(RULES), source=f"Revision {number}"))
    revision = Revision.objects.create(
        agency=agency, number=number, base=latest_approved(agency), created_by="benchmark"
    )
    put_in_line(revision, now, now, document=text, sha256=sha256(text))


def time_import() -> float:
    """Runs in the site."""
    from agencies.access import Actor
    from agencies.founding import create_agency
    from agencies.models import Agency
    from agencies.progress import finish
    from agencies.spreadsheets.importing import make_draft, propose
    from agencies.spreadsheets.options import Options, Upload

    def seconds(document: Document) -> float:
        actor, slug = Actor.command("benchmark"), f"empty-{Agency.objects.count()}"
        agency = create_agency(actor, Agency(slug=slug, name=slug))
        uploads = [Upload("matrix.json", freeze(document).encode())]
        start = time.process_time()
        preview, _ = finish(propose(actor, agency, uploads, None, Options()))
        assert preview.document
        make_draft(actor, agency, preview.document, None, files=[], notices=[], columns={})
        return time.process_time() - start

    seconds(generate(1))
    return seconds(rich_policy(RULES))


def time_page(door: str) -> str:
    """Runs in the site. Returns the seconds and the bytes."""
    from django.contrib.auth.models import User
    from django.test import Client

    def measure(slug: str) -> str:
        client = Client(headers={"host": "localhost"})
        client.force_login(User.objects.get(username=f"{slug}-dispatcher"))
        start = time.process_time()
        reply = client.get(f"/lookup/{slug}/{door}/")
        seconds = time.process_time() - start
        assert reply.status_code == 200, reply.status_code
        return f"{seconds} {len(reply.content)}"

    measure("small")
    return measure("county")


def from_cold(site: Site) -> list[bool]:
    rounds = []
    for _ in range(ROUNDS):
        in_site(site, "start_revision()")
        calls = ("time_import()", "time_page('download')", "time_page('binder')")
        rounds.append([float(word) for call in calls for word in in_site(site, call).split()])
    imported, file, size, binder, _ = map(statistics.median, zip(*rounds, strict=True))
    print(f"Import {imported:.2f} s, offline file {file:.2f} s, binder {binder:.2f} s")
    return [
        meets("  The offline file, in KB", size / 1000, most=800),
        meets("  Offline file / import", file / imported, most=1),
        meets("  Binder / import", binder / imported, most=2),
    ]


def fetch(port: int, path: str, headers: dict[str, str]) -> HTTPResponse:
    """Asks until it gets a 200. The body is read but not unpacked: that is a console's own work."""
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:
        with closing(HTTPConnection("127.0.0.1", port, timeout=PATIENCE)) as connection:
            connection.request("GET", path, headers=headers)
            reply = connection.getresponse()
            reply.read()
        if reply.status != 202:
            assert reply.status == 200, f"{path} gave {reply.status}."
            return reply
        time.sleep(random.uniform(0.5, 1.5))
    raise TimeoutError(f"{path} was not ready in {PATIENCE} s.")


def fetch_copies(port: int, cookie: str, held: str) -> tuple[float, float, str]:
    """When the consoles began and ended, and the tag that they now hold."""
    headers = {"Cookie": cookie, "Accept-Encoding": "gzip", "Prefer": "respond-async"}

    def console(_: int) -> str:
        copy = fetch(port, "/lookup/county/copy/?format=2", headers | {"If-None-Match": held})
        fetch(port, "/lookup/county/saved/", headers)
        return copy.headers["ETag"]

    start = time.monotonic()
    with ThreadPoolExecutor(CONSOLES) as consoles:
        (tag,) = set(consoles.map(console, range(CONSOLES)))
    return start, time.monotonic(), tag


def look_up_until(port: int, is_over: Callable[[], bool]) -> list[tuple[float, float]]:
    """When each lookup started, and its milliseconds."""

    def look_up() -> tuple[float, float]:
        start = time.monotonic()
        fetch(port, LOOKUP, {})
        return start, (time.monotonic() - start) * 1000

    asked = []
    with ThreadPoolExecutor(256) as callers:
        while not is_over():
            time.sleep(BETWEEN_LOOKUPS)
            asked.append(callers.submit(look_up))
    return [one.result() for one in asked]


def idle_lookups(port: int) -> list[float]:
    end = time.monotonic() + 1
    return [took for _, took in look_up_until(port, lambda: time.monotonic() > end)]


def slow(times: list[float]) -> float:
    return statistics.quantiles(times, n=20)[-1]


def while_fetching(site: Site, password: str) -> list[bool]:
    idle, busy, lengths = list[float](), list[float](), list[float]()
    with site.serve("--workers", 1) as server, ProcessPoolExecutor(1) as floor:
        jar = Visitor(server.url, "county-dispatcher", password).session.cookies
        cookie, port = "; ".join(f"{name}={value}" for name, value in jar.items()), server.port
        tag = floor.submit(fetch_copies, port, cookie, '"none"').result()[-1]
        fetch(port, LOOKUP, {})
        while len(lengths) < MOST_REVISIONS and (len(busy) < LOOKUPS or len(lengths) < ROUNDS):
            idle += idle_lookups(port)
            in_site(site, "start_revision()")
            fetching = floor.submit(fetch_copies, port, cookie, tag)
            lookups = look_up_until(port, fetching.done)
            start, end, tag = fetching.result()
            busy += [took for began, took in lookups if start <= began <= end]
            lengths.append(end - start)
    median, usual = statistics.median(busy), statistics.median(idle)
    print(
        f"{CONSOLES} consoles had a new copy in {statistics.median(lengths):.1f} s, "
        f"{len(lengths)} times. Lookups meanwhile: median {median:.1f} ms (idle {usual:.1f}), "
        f"95th percentile {slow(busy):.0f} ms (idle {slow(idle):.0f}), "
        f"slowest {max(busy):.0f} ms (idle {max(idle):.0f})"
    )
    return [
        meets("  Lookups during the fetching", len(busy), least=LOOKUPS),
        meets("  Median / idle median", median / usual, most=3),
    ]


def main() -> int:
    core, others = cores()
    os.sched_setaffinity(0, others)
    with tempfile.TemporaryDirectory() as folder:
        site = Site(Path(folder), DISPATCHMATRIX_LOG_LEVEL="warning")
        site.run("migrate")
        password = in_site(site, "set_up()")
        met = from_cold(site) + while_fetching(pin(site, core), password)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
