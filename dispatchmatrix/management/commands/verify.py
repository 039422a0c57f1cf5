from typing import Any

from django.core.management import CommandError

from agencies.models import Agency
from agencies.revisions.verify import verify
from dispatchmatrix.management.base import ProductCommand


class Command(ProductCommand):
    help = "Check every document against its hash, and every audit chain."

    def handle(self, *args: Any, **options: Any) -> None:
        count = 0
        for agency in Agency.objects.order_by("slug"):
            problems = verify(agency)
            count += len(problems)
            intact = f"{agency.slug}: intact. The audit chain ends at {agency.audit_head}."
            self.stdout.write("\n".join(problems) or intact)
        if count:
            raise CommandError(f"Stored data was altered. Problems found: {count}.")
        self.stdout.write("Nothing was found altered.")
