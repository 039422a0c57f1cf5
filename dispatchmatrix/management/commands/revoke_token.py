from typing import Any

from django.core.management import CommandParser

from agencies import tokens
from agencies.access import Actor
from agencies.refusal import Refusal
from dispatchmatrix.management.base import ProductCommand


class Command(ProductCommand):
    help = "Revoke one of an agency's API tokens, at once."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("agency")
        parser.add_argument("token", help="its name, or its first characters as the admin shows")

    def handle(self, *args: Any, **options: Any) -> None:
        agency, given = self.agency(options["agency"]), options["token"]
        good = list(agency.tokens.filter(revoked_at=None))
        named = [token for token in good if token.name == given or given.startswith(token.prefix)]
        if len(named) != 1:
            listed = "; ".join(f"{token.prefix} ({token.name})" for token in good) or "none"
            raise Refusal(f"That names no single token. Those in use at {agency.slug}: {listed}.")
        tokens.revoke(Actor.command("revoke_token"), named[0])
        self.stdout.write(f"Revoked {named[0].prefix} ({named[0].name}).")
