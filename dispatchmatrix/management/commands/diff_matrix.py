from typing import Any

from django.core.management import CommandParser

from agencies.revisions.review import changes_between
from agencies.revisions.timeline import find_revision
from dispatchmatrix.management.base import ProductCommand
from dispatchmatrix.management.reports import change_lines


class Command(ProductCommand):
    help = "Show how two revisions differ in what is sent, downgrades first."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("agency")
        parser.add_argument("old", type=int, help="a revision's number")
        parser.add_argument("new", type=int, help="a revision's number")
        parser.add_argument("--json", action="store_true")

    def handle(self, *args: Any, **options: Any) -> None:
        agency = self.agency(options["agency"])
        old, new = (find_revision(agency, options[name]) for name in ("old", "new"))
        changes = changes_between(old, new)
        if options["json"]:
            self.write_json({"old": old.number, "new": new.number, "changes": changes})
        else:
            self.stdout.write("\n".join(change_lines(changes)))
