from typing import Any

from django.core.management import CommandParser

from agencies.access import Actor
from agencies.founding import create_agency
from agencies.models import Agency
from dispatchmatrix.management.base import ProductCommand


class Command(ProductCommand):
    help = "Create an empty private agency."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("slug")
        parser.add_argument("--name", help="its full name (default: the slug)")
        parser.add_argument("--time-zone", default="UTC", help="such as America/New_York")

    def handle(self, *args: Any, **options: Any) -> None:
        slug = options["slug"]
        agency = Agency(slug=slug, name=options["name"] or slug, time_zone=options["time_zone"])
        create_agency(Actor.command("create_agency"), agency)
        self.stdout.write(f"Created the private agency {slug}. Add its members in the admin.")
