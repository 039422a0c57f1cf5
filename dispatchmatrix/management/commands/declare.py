from typing import Any

from django.core.management import CommandParser

from agencies.access import Actor
from agencies.contingencies import declare
from agencies.contingencies.upcoming import upcoming_changes
from agencies.revisions.declarations import still_on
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
        for step in agency.declarations.filter(ended_at=declaration.declared_at):
            self.stdout.write(f"That ended {step.name}.")
        for name, text in upcoming_changes(agency, [one.name for one in still_on(agency)]):
            if name == declaration.name:
                self.stdout.write(f"Warning: {text}")
