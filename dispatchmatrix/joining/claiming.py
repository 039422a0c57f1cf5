"""Make a site's first account, and its agency."""

from collections.abc import Sequence

from django.contrib.auth.models import User
from django.db import transaction

from agencies import audit
from agencies.access import Actor
from agencies.founding import create_agency
from agencies.home.landing import is_unclaimed
from agencies.models import Agency, Membership, Role
from agencies.refusal import Refusal
from dispatchmatrix import startup


class Claimed(Refusal):
    pass


def claim(user: User, agency: Agency | None, sign_offs: Sequence[str]) -> None:
    """The caller has checked the link. With no new `agency`, the person only runs the site."""
    # There is no row to lock yet.
    with startup.alone(), transaction.atomic():
        if not is_unclaimed():
            raise Claimed("This site has been set up already.")
        user.is_superuser = user.is_staff = True
        user.save()
        if agency is None:
            return
        actor = Actor.of(user)
        create_agency(actor, agency, sign_offs)
        for role in (Role.ADMINISTRATOR, Role.EDITOR):
            Membership.objects.create(agency=agency, user=user, role=role)
        message = "Set up the site, and became this agency's administrator and editor."
        audit.record(actor, agency, "members", message)
