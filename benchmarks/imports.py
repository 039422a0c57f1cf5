"""Import speed, against django-import-export's stock `ModelResource`, and its growth.

    python -m benchmarks.imports

Each run is a process of its own with a new SQLite database, and is timed in CPU seconds from the
file's bytes to the committed rows. The file is an .xlsx of code, dispatch code and wording.

Ours reads the file, lays it over a draft of as many rows in which a fifth of the responses differ,
works out the changes, runs the checks and writes the new draft. The stock resource reads the file
with tablib and imports it once, with no preview, checks or diff of what is sent. It saves through
Django's plain `Model.save`, so that it does not pay for this project's own guards on saving a row.
It also gets an index on the code, by which it looks rows up.
Rounds are interleaved, and medians are compared.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import Any

ROWS, MANY_ROWS, ROUNDS = 10_000, 100_000, 3
FASTER = 15.0
# The cost of a row at 100,000 rows, over its cost at 10,000.
GROWTH = 1.5


def run(contender: str, rows: int) -> float:
    import django

    django.setup()
    from django.core.management import call_command
    from msgspec.structs import replace

    from agencies.access import Actor
    from agencies.founding import create_agency
    from agencies.models import Agency
    from agencies.progress import finish
    from agencies.revisions.drafts.start_draft import create_draft
    from agencies.spreadsheets.export.writing import Page, write_workbook
    from agencies.spreadsheets.importing import make_draft, propose
    from agencies.spreadsheets.options import Options, Upload
    from benchmarks.matrices import generate

    call_command("migrate", verbosity=0)
    actor = Actor.command("benchmark")
    agency = create_agency(actor, Agency(slug="county", name="County"))
    old, other = generate(rows, wording=True), generate(rows, seed=1)
    table = [
        (row.code, (changed if place % 4 == 0 else row).dispatch_code, row.wording)
        for place, (row, changed) in enumerate(zip(old.rows, other.rows, strict=True))
    ]
    content = write_workbook([Page("Matrix", ("code", "dispatch_code", "wording"), table)])
    start = old if contender == "ours" else replace(old, rows=())
    base = create_draft(actor, agency, start, None, "a benchmark")
    del old, other, table, start
    began = time.process_time()
    if contender == "ours":
        uploads = [Upload("matrix.xlsx", content)]
        preview, _ = finish(propose(actor, agency, uploads, base, Options()))
        assert preview.document and len(preview.changes) > rows / 6
        draft = make_draft(actor, agency, preview.document, None, files=[], notices=[], columns={})
    else:
        draft = base
        stock_import(base, content)
    seconds = time.process_time() - began
    assert draft.assignments.count() == rows
    return seconds


def stock_import(draft: Any, content: bytes) -> None:
    from django.db import connection
    from django.db.models import Model
    from import_export import fields, resources, widgets
    from import_export.formats.base_formats import XLSX

    from agencies.models import Assignment, DispatchCode

    class Stock(resources.ModelResource):
        dispatch_code = fields.Field(
            "dispatch_code", "dispatch_code", widgets.ForeignKeyWidget(DispatchCode, "name")
        )

        class Meta:
            model = Assignment
            fields = ("code", "dispatch_code", "wording")
            import_id_fields = ("code",)

        def do_instance_save(self, instance: Assignment, is_create: bool) -> None:
            instance.revision = draft
            Model.save(instance)

    with connection.cursor() as cursor:
        cursor.execute(f"CREATE INDEX by_code ON {Assignment._meta.db_table} (code)")
    Stock().import_data(XLSX().create_dataset(content), raise_errors=True)


def measure(contender: str, rows: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        environment = {key: value for key, value in os.environ.items() if key != "DATABASE_URL"}
        environment["DISPATCHMATRIX_DATA"] = folder
        environment["DJANGO_SETTINGS_MODULE"] = "dispatchmatrix.settings"
        command = [sys.executable, "-m", "benchmarks.imports", contender, str(rows)]
        return float(subprocess.check_output(command, env=environment))


def main() -> int:
    rounds = [(measure("ours", ROWS), measure("stock", ROWS)) for _ in range(ROUNDS)]
    ours, stock = map(statistics.median, zip(*rounds, strict=True))
    many = measure("ours", MANY_ROWS)
    faster, growth = stock / ours, many / MANY_ROWS / (ours / ROWS)
    print(f"{ROWS:,} rows: ours {ours:.2f} s, stock {stock:.2f} s")
    print(f"  {faster:.1f}× as fast (target: at least {FASTER:g}×)")
    print(f"{MANY_ROWS:,} rows: ours {many:.2f} s")
    print(f"  {growth:.2f}× the cost a row (target: at most {GROWTH:g}×)")
    return 0 if faster >= FASTER and growth <= GROWTH else 1


if __name__ == "__main__":
    if len(sys.argv) == 3:
        print(run(sys.argv[1], int(sys.argv[2])))
    else:
        sys.exit(main())
