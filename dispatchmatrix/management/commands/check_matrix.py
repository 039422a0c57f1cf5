from typing import Any

from django.core.management import CommandParser

from agencies.revisions.review import findings_of
from dispatchmatrix.management.base import ProductCommand
from dispatchmatrix.management.reports import finding_lines


class Command(ProductCommand):
    help = "List the errors and warnings in a revision."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("agency")
        parser.add_argument(
            "--revision", type=int, metavar="N", help="default: the one in force, or the newest"
        )
        parser.add_argument("--json", action="store_true")

    def handle(self, *args: Any, **options: Any) -> None:
        revision = self.revision(self.agency(options["agency"]), options["revision"])
        findings = findings_of(revision)
        if options["json"]:
            self.write_json({"revision": revision.number, "findings": findings})
        else:
            self.stdout.write("\n".join([str(revision), *finding_lines(findings)]))
