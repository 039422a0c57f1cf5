from typing import Any

from django.core.management import CommandParser

from agencies.access import Actor
from agencies.contingencies import stand_down
from dispatchmatrix.management.base import ProductCommand


class Command(ProductCommand):
    help = "End a contingency that is on, at once."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("agency")
        parser.add_argument("name", help="the contingency")
        parser.add_argument("--reason", default="", help="kept in the audit trail")

    def handle(self, *args: Any, **options: Any) -> None:
        agency = self.agency(options["agency"])
        ended = stand_down(Actor.command("stand_down"), agency, options["name"], options["reason"])
        self.stdout.write(f"Stood down {ended.name}.")
