"""What it costs to prove the changes to a rich policy, and to find its questions.

The policy has 3,000 rows and 15 facts, under 40 rules or 300 (`benchmarks/rich.py`). An import is
timed from the JSON's bytes to a committed draft, diff and checks included: first into an empty
agency, and then with one rule edited. The review page is then viewed twice, as is that of a simple
policy of the same size with one plan edited. A first lookup is of a code not asked for before.
Times are medians of CPU time over interleaved rounds, on SQLite.
"""

import itertools
import os
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import django
from msgspec.structs import replace

from agencies.matrix.document import Document
from agencies.matrix.document.serialize import freeze
from agencies.matrix.engine import lookup
from agencies.matrix.engine.matrix import Matrix
from benchmarks.matrices import generate
from benchmarks.rich import rich_policy
from benchmarks.timing import conclude

ROUNDS = 3
_slugs = (f"county-{number}" for number in itertools.count())
seconds: dict[str, list[float]] = defaultdict(list)


def timed(name: str, work: Callable[..., Any], *arguments: object) -> Any:
    start = time.process_time()
    result = work(*arguments)
    seconds[name].append(time.process_time() - start)
    return result


def revise(name: str, old: Document, new: Document) -> None:
    from django.test import Client

    from agencies.access import Actor
    from agencies.progress import finish
    from agencies.spreadsheets.importing import make_draft, propose
    from agencies.spreadsheets.options import Options, Upload
    from tests.people import make_team

    team = make_team(next(_slugs))
    actor = Actor.of(team.editor)

    def bring(content: bytes, base: Any) -> Any:
        uploads = [Upload("matrix.json", content)]
        preview, _ = finish(propose(actor, team.agency, uploads, base, Options()))
        assert preview.document and len(preview.changes) > 500
        assert not any(change.unranked for change in preview.changes)
        return make_draft(
            actor, team.agency, preview.document, base, files=[], notices=[], columns={}
        )

    first = timed(f"{name}: first import", bring, freeze(old).encode(), None)
    first.summary = "First"
    first.save()
    draft = timed(f"{name}: edited import", bring, freeze(new).encode(), team.approve(first))
    client = Client()
    client.force_login(team.director)
    for view in ("first view", "second view"):
        page = timed(f"{name}: {view}", client.get, f"/admin/agencies/revision/{draft.pk}/review/")
        assert "Loses 1" in page.text
    matrix = Matrix(old)
    for code in list(matrix.rows)[::97]:
        timed(f"{name}: first lookup", lookup, matrix, code)


def main() -> None:
    from django.core.management import call_command

    call_command("migrate", verbosity=0)
    simple = generate(3000)
    plans = simple.dispatch_codes
    fewer = tuple(replace(p, units=p.units[:1]) if p.name == "ALS" else p for p in plans)
    policies = {"simple": (simple, replace(simple, dispatch_codes=fewer))}
    policies |= {f"{n} rules": (rich_policy(n), rich_policy(n, edited=True)) for n in (40, 300)}
    for _ in range(ROUNDS):
        for name, pair in policies.items():
            revise(name, *pair)
    median = {name: statistics.median(times) for name, times in seconds.items()}
    for name, times in seconds.items():
        print(f"{name}: {median[name] * 1000:,.1f} ms, and at most {max(times) * 1000:,.1f}")
    targets = {}
    for one, other, most in (
        ("40 rules: edited import", "40 rules: first import", 3),
        ("300 rules: edited import", "40 rules: edited import", 15),
        ("40 rules: second view", "simple: second view", 1.5),
    ):
        ratio = median[one] / median[other]
        targets[f"{one} costs {ratio:.2f}× {other} (at most {most}×)"] = ratio <= most
    conclude(targets)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.environ.pop("DATABASE_URL", None)
        os.environ.update(DISPATCHMATRIX_DATA=folder, DISPATCHMATRIX_HOSTS="testserver")
        os.environ["DISPATCHMATRIX_LOG_LEVEL"] = "warning"
        os.environ["DJANGO_SETTINGS_MODULE"] = "dispatchmatrix.settings"
        django.setup()
        main()
