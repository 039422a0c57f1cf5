from pathlib import Path
from typing import Any

from django.core.management import CommandParser

from agencies.refusal import Refusal
from agencies.spreadsheets.export.exporting import export_revision
from dispatchmatrix.management.base import ProductCommand


class Command(ProductCommand):
    help = (
        "Write a revision as a workbook (.xlsx), its matrix sheet (.csv) or its document (.json)."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("agency")
        parser.add_argument("file", type=Path, help="its ending decides the format")
        parser.add_argument("--revision", type=int, help="default: the one in force")

    def handle(self, *args: Any, **options: Any) -> None:
        revision = self.revision(self.agency(options["agency"]), options["revision"])
        path = options["file"]
        exported = export_revision(revision, path.suffix.lower().lstrip("."))
        try:
            path.write_bytes(exported.content)
        except OSError as error:
            raise Refusal(f"{path} cannot be written: {error.strerror}.") from error
        self.stdout.write(f"Wrote revision {revision.number} to {path}.")
