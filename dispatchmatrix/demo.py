"""The example agencies, and the accounts for trying them."""

import secrets
import tomllib
from collections.abc import Iterable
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
from agencies.models import Agency, Contingency, Membership, Role, SignOff
from agencies.refusal import Refusal
from agencies.revisions.load_published import load_published
from dispatchmatrix.illustration import propose

ACTOR = Actor.command("load_demo")
# An agency's seats go to the director and then to these, so that any revision can be approved.
_SECOND_SIGNERS = ("approver", "second-approver")
_SUPERVISOR = "supervisor"
_JOINED = "Added the demo accounts as members."
ACCOUNTS = {
    "dispatcher": "looks up codes",
    _SUPERVISOR: "declares Invented County's contingencies",
    "editor": "edits and imports drafts",
    "director": "reviews and signs as medical director",
    "approver": "gives a second sign-off",
    "second-approver": "gives a third sign-off",
    "administrator": "manages members, and is the superuser",
}


def notice(request: HttpRequest) -> dict[str, object]:
    """Lets every page of a demo say that its agencies are only examples."""
    return {"is_demo": SimpleLazyObject(Agency.objects.filter(is_example=True).exists)}


@transaction.atomic
def prepare() -> dict[str, str]:
    """Set up the whole demo. Returns the passwords of the accounts that it created."""
    load_examples()
    passwords = create_accounts()
    if "editor" in passwords:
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
    start = day and datetime.combine(day, time(), agency.zone)
    origin = "an invented example" if entry.get("invented") else "a published policy"
    load_published(ACTOR, agency, document, start, origin)
    return agency


@transaction.atomic
def create_accounts() -> dict[str, str]:
    """Create the demo accounts that this database never had, and return their passwords."""
    if User.objects.filter(username__in=ACCOUNTS).exists():
        return extend_accounts()
    passwords = {name: _create_account(name) for name in ACCOUNTS}
    User.objects.filter(username="administrator").update(is_superuser=True, is_staff=True)
    for agency in Agency.objects.filter(is_example=True):
        _add_members(agency, User.objects.filter(username__in=ACCOUNTS))
    return passwords


@transaction.atomic
def extend_accounts() -> dict[str, str]:
    """Let an older demo's accounts into the examples added since. Returns any new password.

    An account that only shares a demo account's name gains nothing.
    """
    examples = Agency.objects.filter(is_example=True)
    joined = examples.filter(audit_entries__message=_JOINED)
    added = list(examples.exclude(pk__in=joined)) if joined.exists() else []
    if not added:
        return {}
    members = User.objects.filter(username__in=ACCOUNTS, memberships__agency__in=joined)
    names = set(members.values_list("username", flat=True)) - {_SUPERVISOR}
    passwords = {}
    if not User.objects.filter(username=_SUPERVISOR).exists():
        passwords[_SUPERVISOR] = _create_account(_SUPERVISOR)
    for agency in added:
        _add_members(agency, User.objects.filter(username__in={*names, *passwords}))
    return passwords


def password_lines(passwords: dict[str, str]) -> list[str]:
    lines = [f"  {name:<16} {password}  {ACCOUNTS[name]}" for name, password in passwords.items()]
    return lines and ["Demo accounts. Their passwords are shown only this once:", *lines]


def _create_account(name: str) -> str:
    password = secrets.token_urlsafe(9)
    User.objects.create_user(name, password=password)
    return password


def _add_members(agency: Agency, accounts: Iterable[User]) -> None:
    roles = [Role.DISPATCHER, Role.EDITOR, Role.ADMINISTRATOR]
    if Contingency.objects.filter(revision__agency=agency).exists():
        roles.append(Role.SUPERVISOR)
    places: dict[str, tuple[Role, SignOff | None]] = {role.value: (role, None) for role in roles}
    seats = sorted(agency.sign_offs.all(), key=lambda seat: seat.title != "Medical director")
    for name, held in zip(("director", *_SECOND_SIGNERS), seats, strict=False):
        places[name] = Role.APPROVER, held
    for user in accounts:
        if user.username in places:
            role, seat = places[user.username]
            Membership.objects.get_or_create(agency=agency, user=user, role=role, seat=seat)
    audit.record(ACTOR, agency, "members", _JOINED)
