"""The five example agencies, and the accounts for trying them."""

import secrets
import tomllib
from datetime import datetime, time
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from agencies import audit
from agencies.access import Actor
from agencies.founding import create_agency
from agencies.matrix.document.serialize import read_document
from agencies.models import Agency, Membership, Role
from agencies.refusal import Refusal
from agencies.revisions.load_published import load_published
from dispatchmatrix.illustration import propose

ACTOR = Actor.command("load_demo")
# An agency's seats go to the director and then to these, so that any revision can be approved.
_SECOND_SIGNERS = ("approver", "second-approver")
ACCOUNTS = {
    "dispatcher": "looks up codes",
    "editor": "edits and imports drafts",
    "director": "reviews and signs as medical director",
    "approver": "signs from a second seat",
    "second-approver": "signs from a third seat",
    "administrator": "manages members, and is the superuser",
}


def notice(request: HttpRequest) -> dict[str, object]:
    """Lets every page of a demo say that its agencies are dated examples."""
    return {"is_demo": SimpleLazyObject(Agency.objects.filter(is_example=True).exists)}


@transaction.atomic
def prepare() -> dict[str, str]:
    """Set up the whole demo. Returns the accounts' passwords on the first run only."""
    load_examples()
    passwords = create_accounts()
    if passwords:
        propose(Actor.of(User.objects.get(username="editor")))
    return passwords


@transaction.atomic
def load_examples() -> list[Agency]:
    """Load the example agencies that are not there yet, and return those."""
    first = Agency.objects.order_by("pk").first()
    if first and not first.is_example:
        raise Refusal(
            "This database holds real agencies and did not begin as a demo. "
            "Point DISPATCHMATRIX_DATA at an empty folder to try the demo."
        )
    listed = tomllib.loads((settings.FIXTURES_FOLDER / "agencies.toml").read_text("utf-8"))
    present = set(Agency.objects.values_list("slug", flat=True))
    return [_load(slug, entry) for slug, entry in listed.items() if slug not in present]


def _load(slug: str, entry: dict[str, Any]) -> Agency:
    agency = Agency(
        slug=slug, name=entry["name"], time_zone=entry["time_zone"], is_public=True, is_example=True
    )
    create_agency(ACTOR, agency, entry["sign_offs"])
    document = read_document((settings.FIXTURES_FOLDER / f"{slug}.json").read_bytes())
    day = entry.get("effective")
    load_published(ACTOR, agency, document, day and datetime.combine(day, time(), agency.zone))
    return agency


@transaction.atomic
def create_accounts() -> dict[str, str]:
    """Create the demo accounts on a first run, and return their passwords."""
    if User.objects.filter(username__in=ACCOUNTS).exists():
        return {}
    passwords = {name: secrets.token_urlsafe(9) for name in ACCOUNTS}
    users = {name: User.objects.create_user(name, password=passwords[name]) for name in ACCOUNTS}
    User.objects.filter(username="administrator").update(is_superuser=True, is_staff=True)
    for agency in Agency.objects.filter(is_example=True):
        for role in (Role.DISPATCHER, Role.EDITOR, Role.ADMINISTRATOR):
            Membership.objects.create(agency=agency, user=users[role], role=role)
        seats = sorted(agency.sign_offs.all(), key=lambda seat: seat.title != "Medical director")
        for name, seat in zip(("director", *_SECOND_SIGNERS), seats, strict=False):
            Membership.objects.create(
                agency=agency, user=users[name], role=Role.APPROVER, seat=seat
            )
        audit.record(ACTOR, agency, "members", "Added the demo accounts as members.")
    return passwords
