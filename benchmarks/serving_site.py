"""Sites filled with generated agencies, for the benchmarks that start real servers."""

import os
import sys
from pathlib import Path

from tests.servers import Site


def new_site(folder: Path, agencies: int, rows: int, **environment: str) -> Site:
    """Public agencies `agency-0`, `agency-1`…, each with a different matrix in force."""
    site = Site(folder, **environment)
    site.run("migrate")
    site.python(f"from benchmarks.serving_site import fill; fill({agencies}, {rows})")
    return site


def fill(agencies: int, rows: int) -> None:
    """Runs in the site. It stores only the documents, since lookups read nothing else."""
    from django.db import transaction
    from django.utils import timezone
    from msgspec.structs import replace

    from agencies.access import Actor
    from agencies.founding import create_agency
    from agencies.matrix.document.serialize import freeze, sha256
    from agencies.models import Agency, Revision
    from agencies.revisions.sign import put_in_line
    from benchmarks.matrices import generate

    base = generate(rows, wording=True)
    names = [row.dispatch_code for row in base.rows] * 2
    with transaction.atomic():
        for index in range(agencies):
            agency = Agency(slug=f"agency-{index}", name=f"Agency {index}", is_public=True)
            create_agency(Actor.command("benchmark"), agency)
            own = tuple(
                replace(row, dispatch_code=name, wording=f"{row.wording} {index}")
                for row, name in zip(base.rows, names[index % rows :], strict=False)
            )
            text, now = freeze(replace(base, rows=own)), timezone.now()
            revision = Revision.objects.create(agency=agency, number=1, created_by="benchmark")
            put_in_line(revision, now, now, document=text, sha256=sha256(text))


def cores() -> tuple[int, set[int]]:
    """One core for the server, and the others for the load and the database."""
    first, *others = sorted(os.sched_getaffinity(0))
    if not others:
        sys.exit("This benchmark needs two cores.")
    return first, set(others)
