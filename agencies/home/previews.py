"""Imports that a person has previewed and left."""

from django.contrib.auth.models import User

from agencies.access import Actor, AnyUser, agencies_with
from agencies.models import PendingImport, Role
from agencies.spreadsheets import pending


def previews_for(user: AnyUser) -> list[PendingImport]:
    """The latest import for each agency, unless it was confirmed."""
    if not isinstance(user, User):
        return []
    own = pending.waiting_for(Actor.of(user)).filter(agency__in=agencies_with(user, Role.EDITOR))
    in_order = own.defer("preview").order_by("expires_at")
    latest = {one.agency_id: one for one in in_order}
    return [one for one in latest.values() if not one.draft_id]
