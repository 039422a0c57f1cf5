"""Which approved revisions a person has yet to read.

Revisions go by their start and never by their number: draft 3 may be approved after draft 4.
"""

from collections.abc import Collection
from datetime import datetime

from django.contrib.auth.models import User

from agencies.live import LiveAgency, Release
from agencies.models import ReadConfirmation


def confirmed_by(user: User, agency_id: int) -> set[int]:
    """The revisions' numbers, by one query."""
    own = ReadConfirmation.objects.filter(user=user.pk, revision__agency=agency_id)
    return set(own.values_list("revision__number", flat=True))


def unread(agency: LiveAgency, read: Collection[int], joined: datetime | None) -> list[Release]:
    """Those after the last one `read`, in order, and scheduled ones too.

    Someone who has read none starts with the one in force when they `joined`. The agency's first
    revision changes nothing, so it is due only until the second starts.
    """
    found: list[Release] = []
    for release in agency.releases:
        if release.number in read:
            return found[::-1]
        found.append(release)
    found.reverse()
    start = agency.in_force(joined)
    place = found.index(start) if start else 0
    if place == 0 and found and agency.in_force() not in (None, found[0]):
        place = 1
    return found[place:]
