from typing import Any

from django.core.management import CommandParser

from agencies.access import Actor
from agencies.contingencies import declare
from dispatchmatrix.management.base import ProductCommand


class Command(ProductCommand):
    help = "Declare one of the contingencies of the revision in force, at once."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("agency")
        parser.add_argument("name", help="the contingency")
        parser.add_argument("--reason", required=True, help="kept in the audit trail")

    def handle(self, *args: Any, **options: Any) -> None:
        agency = self.agency(options["agency"])
        declaration = declare(Actor.command("declare"), agency, options["name"], options["reason"])
        self.stdout.write(f"Declared {declaration.name}.")
