"""Submitting and signing 10,000 rows, against importing them.

Run `python -m benchmarks.signing`. It needs Linux and PostgreSQL.

Everything goes through the admin's own forms, with the product's settings and password hasher.
The import is the upload of a CSV, its preview and its confirmation. That lands on the draft's
review. Signing is all that follows: the editor submits from there, and each of two approvers opens
the review and signs, each step with the page that it leads to. The landing counts for neither, so
a slow one cannot flatter the ratio. It is printed too, with the ratio if it counted as signing.

The rows are first an agency's first revision, and then replace as many, of which four in five
change. Last they replace 3,000, so that most are new and many fell back to a broader row before.

Each database gets a process of its own. Times are medians of CPU time, the database server's
included, and each round has a new agency.
"""

import gc
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import django

from benchmarks.matrices import generate
from benchmarks.timing import conclude

ROWS, ROUNDS, MOST = 10_000, 3, 2
_CASES = ("a first revision", "a replacement", "a growth")
seconds: dict[tuple[str, str], list[float]] = defaultdict(list)


def spent() -> float:
    from django.db import connection

    if connection.vendor == "sqlite":
        return time.process_time()
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_backend_pid()")
        server = Path(f"/proc/{cursor.fetchone()[0]}/schedstat").read_text()
    return time.process_time() + int(server.split()[0]) / 1e9


@contextmanager
def timed(case: str, job: str) -> Iterator[None]:
    gc.collect()
    start = spent()
    yield
    seconds[case, job].append(spent() - start)


def import_it(editor: Any, agency: str, files: dict[str, str]) -> str:
    """The address of the draft's review."""
    from django.core.files.uploadedfile import SimpleUploadedFile

    from tests.visitors import hidden_fields

    uploads = [SimpleUploadedFile(name, text.encode()) for name, text in files.items()]
    form = {"agency": agency, "import_file": uploads}
    preview = editor.post("/admin/agencies/revision/import/", form, follow=True)
    return editor.post("/admin/agencies/revision/process_import/", hidden_fields(preview.text)).url


def approve_it(review: str, landing: str, editor: Any, approvers: dict[str, Any]) -> None:
    from tests.people import PASSWORD
    from tests.visitors import hidden_fields

    def step(client: Any, page: str, name: str, **typed: str) -> None:
        action = review.replace("review/", f"{name}/")
        form = page.partition(f'action="{action}"')[2].partition("</form>")[0]
        assert form, f"The page has no form to {name}."
        reply = client.post(action, hidden_fields(form) | typed, follow=True)
        assert reply.status_code == 200, name

    step(editor, landing, "submit", summary="A new matrix")
    for seat, approver in approvers.items():
        step(approver, approver.get(review).text, "sign", seat=seat, password=PASSWORD)


def run_round(number: int) -> None:
    from benchmarks.matrices import PLANS
    from tests.admin.pages import signed_in
    from tests.people import SEATS, make_team

    team = make_team(f"county-{number}")
    editor = signed_in(team.editor)
    approvers = dict(zip(SEATS, map(signed_in, (team.director, team.chief)), strict=True))
    # A draft with no rows gives the first import its plans and apparatus.
    team.draft(generate(0))
    for seed, case in enumerate(_CASES, len(PLANS) * number):
        if case == "a growth":
            team.publish(generate(3000, seed + 1))
        rows = "".join(f"{row.code},{row.dispatch_code}\n" for row in generate(ROWS, seed).rows)
        with timed(case, "import"):
            review = import_it(
                editor, team.agency.slug, {"matrix.csv": f"Code,Dispatch code\n{rows}"}
            )
        with timed(case, "landing"):
            landing = editor.get(review).text
        with timed(case, "signing"):
            approve_it(review, landing, editor, approvers)
        newest = team.agency.revisions.all()[0]
        assert (newest.state, newest.assignments.count()) == ("approved", ROWS)


def measure(database: str) -> None:
    django.setup()
    from django.core.management import call_command

    call_command("migrate", verbosity=0)
    for number in range(ROUNDS):
        run_round(number)
    targets = {}
    for case in _CASES:
        imported, landed, signed = (
            statistics.median(seconds[case, job]) for job in ("import", "landing", "signing")
        )
        with_it = f"{(landed + signed) / imported:.2f}× if it counted as signing"
        print(f"{database}, {case}: the landing takes {landed:.2f} s, {with_it}")
        times = f"{signed:.2f} s against {imported:.2f} s"
        ratio = signed / imported
        targets[f"{database}, {case}: {times}, {ratio:.2f}× (at most {MOST}×)"] = ratio <= MOST
    conclude(targets)


def run_apart(database: str, url: str = "") -> int:
    with tempfile.TemporaryDirectory() as folder:
        environment = {key: value for key, value in os.environ.items() if key != "DATABASE_URL"}
        environment |= {"DATABASE_URL": url} if url else {}
        environment |= {
            "DISPATCHMATRIX_DATA": folder,
            "DISPATCHMATRIX_HOSTS": "testserver",
            "DISPATCHMATRIX_LOG_LEVEL": "warning",
            "DJANGO_SETTINGS_MODULE": "dispatchmatrix.settings",
        }
        return subprocess.call([sys.executable, "-m", __spec__.name, database], env=environment)


def main() -> int:
    from tests.postgres import Cluster

    with Cluster() as cluster:
        return max(run_apart("SQLite"), run_apart("PostgreSQL", cluster.new_database()))


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(sys.argv[1])
    else:
        sys.exit(main())
