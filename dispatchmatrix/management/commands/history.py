from typing import Any

from django.core.management import CommandParser

from agencies.history.of_code import history_of
from agencies.refusal import Refusal
from dispatchmatrix.management.base import ProductCommand
from dispatchmatrix.management.history_report import history_lines


class Command(ProductCommand):
    help = "List each revision that changed what a code gets, and who decided. Drafts too."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("agency")
        parser.add_argument("code", help="a code in any spelling, or a call type")
        parser.add_argument("--json", action="store_true")

    def handle(self, *args: Any, **options: Any) -> None:
        agency = self.agency(options["agency"])
        history = history_of(agency, options["code"], for_staff=True)
        if options["json"]:
            self.write_json(history)
        else:
            self.stdout.write("\n".join(history_lines(history, agency.zone)))
        if history.not_compared:
            gaps = (
                f"Revision {o.revision} was not compared. {o.why}" for o in history.not_compared
            )
            raise Refusal("\n".join(["The history is incomplete.", *gaps]))
