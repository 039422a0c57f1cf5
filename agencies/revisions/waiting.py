"""What waits for a person."""

from typing import NamedTuple

from django.contrib.auth.models import User
from django.db.models import Q
from django.utils import timezone

from agencies.access import STAFF, AnyUser, agencies_with, has_role
from agencies.clock import time_words
from agencies.matrix.engine.words import listing
from agencies.models import Revision, Role, State
from agencies.refusal import Refusal
from agencies.revisions.contingency_notices import in_lines, notices_now
from agencies.revisions.sign import open_seats, seats_for
from agencies.revisions.timeline import is_behind


class Waiting(NamedTuple):
    """`yours` is whether the next step is this person's."""

    revision: Revision
    text: str
    yours: bool


def waiting_for(user: AnyUser) -> list[Waiting]:
    if not isinstance(user, User):
        return []
    scheduled = Q(state=State.APPROVED, effective_at__gt=timezone.now())
    revisions = Revision.objects.filter(
        Q(state__in=(State.DRAFT, State.SUBMITTED)) | scheduled,
        agency__in=agencies_with(user, *STAFF),
    )
    items = (_item(user, revision) for revision in revisions.select_related("agency"))
    return sorted(filter(None, items), key=lambda item: not item.yours)


def _item(user: User, revision: Revision) -> Waiting | None:
    edits = has_role(user, revision.agency_id, Role.EDITOR)
    if revision.effective_at:
        start = time_words(revision.effective_at, revision.agency.zone)
        return Waiting(revision, f"Approved. It starts on {start}.{_bearing(revision)}", False)
    if revision.is_draft and not edits:
        return None
    if is_behind(revision):
        return Waiting(revision, "It must be brought up to date.", edits)
    if revision.is_draft:
        entries = revision.agency.audit_entries.filter(revision_number=revision.number)
        last = entries.filter(action__in=("sent_back", "withdrawn")).first()
        if last and last.action == "sent_back":
            return Waiting(revision, f"{last.actor}: {last.message}", True)
        return Waiting(revision, "A draft, not yet submitted.", True)
    try:
        return Waiting(revision, f"Sign as {listing(seats_for(user, revision), 'or')}.", True)
    except Refusal:
        return Waiting(revision, f"Waiting for {listing(open_seats(revision))}.", False)


def _bearing(revision: Revision) -> str:
    """Its signers may have signed before a contingency was declared."""
    try:
        return in_lines(notices_now(revision))
    except Refusal as refusal:
        return f" {refusal}"
