"""Who has confirmed each approved revision, and who has not."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

from django.contrib.auth.models import User

from agencies.access import Actor
from agencies.live import LiveAgency, Release
from agencies.models import Membership, ReadConfirmation
from agencies.revisions.reading.unread import unread


class Reader(NamedTuple):
    """One with no `roles` is not an active member now. `last` is the latest that they confirmed."""

    name: str
    email: str = ""
    roles: str = ""
    last: int | None = None


class Roll(NamedTuple):
    """Those `not_asked` came to the agency's changes at a later revision."""

    release: Release
    waiting: list[Reader]
    confirmed: list[tuple[Reader, datetime]]
    not_asked: list[Reader]


def rolls(agency: LiveAgency) -> list[Roll]:
    """One for each approved revision, the latest to start first."""
    roles: dict[User, list[str]] = defaultdict(list)
    members = Membership.objects.filter(agency=agency.id, user__is_active=True)
    for member in members.select_related("user"):
        roles[member.user].append(member.role)
    read: dict[int, dict[int, datetime]] = defaultdict(dict)
    names: dict[int, str] = {}
    given = ReadConfirmation.objects.filter(revision__agency=agency.id).order_by("pk")
    columns = ("user", "name", "revision__number", "confirmed_at")
    for pk, name, number, confirmed_at in given.values_list(*columns):
        read[pk][number], names[pk] = confirmed_at, name

    found = [Roll(release, [], [], []) for release in agency.releases]
    for user, held in roles.items():
        own = read.pop(user.pk, {})
        last = next((one.number for one in agency.releases if one.number in own), None)
        reader = Reader(Actor.of(user).name, user.email, ", ".join(dict.fromkeys(held)), last)
        due = {release.number for release in unread(agency, own, user.date_joined)}
        for roll in found:
            if at := own.get(roll.release.number):
                roll.confirmed.append((reader, at))
            else:
                (roll.waiting if roll.release.number in due else roll.not_asked).append(reader)
    for pk, own in read.items():
        for roll in found:
            if at := own.get(roll.release.number):
                roll.confirmed.append((Reader(names[pk]), at))
    return found
