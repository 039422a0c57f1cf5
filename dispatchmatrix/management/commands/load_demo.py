from typing import Any

from dispatchmatrix import demo
from dispatchmatrix.management.base import ProductCommand


class Command(ProductCommand):
    help = "Load the six example agencies, public and in force. Safe to repeat."

    def handle(self, *args: Any, **options: Any) -> None:
        slugs = ", ".join(agency.slug for agency in demo.load_examples())
        self.stdout.write(f"Loaded {slugs}." if slugs else "The examples are already loaded.")
        for line in demo.password_lines(demo.extend_accounts()):
            self.stdout.write(line)
