from typing import Any

from django.core.management import CommandParser

from agencies import tokens
from agencies.access import Actor
from dispatchmatrix.management.base import ProductCommand


class Command(ProductCommand):
    help = "Issue a read-only API token for an agency, and print it. It is shown only this once."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("agency")
        parser.add_argument("name", help="what will use it, such as the CAD's name")

    def handle(self, *args: Any, **options: Any) -> None:
        agency = self.agency(options["agency"])
        _, secret = tokens.issue(Actor.command("create_token"), agency, options["name"])
        self.stdout.write(secret)
