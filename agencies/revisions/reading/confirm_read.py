"""Confirm having read what revisions change."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone

from agencies import audit, live
from agencies.access import Actor
from agencies.matrix.engine.words import listing
from agencies.models import Agency, ReadConfirmation, Role, State
from agencies.refusal import NotAllowed, Refusal
from agencies.revisions.reading.unread import confirmed_by, unread


class Confirmed(NamedTuple):
    """By number. Those that had been confirmed before are in neither list."""

    added: list[int]
    cancelled: list[int]


def revision_words(numbers: Iterable[int]) -> str:
    names = [str(number) for number in numbers]
    return f"revision{'s' if len(names) > 1 else ''} {listing(names)}"


@transaction.atomic
def confirm_read(actor: Actor, agency: Agency, shown: Collection[int]) -> Confirmed:
    """`shown` are the numbers that the page showed. One approved since then stays unread."""
    if actor.user is None or not actor.has_role(agency, *Role):
        raise NotAllowed(f"Only a member of {agency} can confirm having read its changes.")
    approved = live.find_agency(agency.locked().slug)
    if approved is None or not shown:
        raise Refusal("No revision was named, so nothing was confirmed.")
    called_off = agency.revisions.filter(state=State.CANCELLED).values_list("number", flat=True)
    cancelled = sorted(set(called_off).intersection(shown))
    read = confirmed_by(actor.user, agency.pk)
    wanted = set(shown) - read - set(cancelled)
    new = [release for release in reversed(approved.releases) if release.number in wanted]
    if unknown := wanted - {release.number for release in new}:
        raise Refusal(f"{agency} has no approved revision {min(unknown)}. Nothing was confirmed.")
    # Whatever comes before the last one confirmed is never shown as news again, so none is skipped.
    first = approved.releases[-1:]
    due = [one for one in unread(approved, read, actor.user.date_joined) if one not in first]
    later = [one for one in new if one not in first]
    if later != due[: len(later)]:
        raise Refusal("Those are not the changes that you have yet to read. Nothing was confirmed.")
    numbers = [release.number for release in new]
    if new:
        now = timezone.now()
        ReadConfirmation.objects.bulk_create(
            ReadConfirmation(
                revision_id=one.revision_id, user=actor.user, name=actor.name, confirmed_at=now
            )
            for one in new
        )
        # Under the agency, so that a floor of dispatchers does not bury a revision's own history.
        message = f"Confirmed having read {revision_words(numbers)}."
        hashes = {str(one.number): one.sha256 for one in new}
        audit.record(actor, agency, "read", message, revisions=hashes, at=audit.instant(now))
    return Confirmed(numbers, cancelled)
