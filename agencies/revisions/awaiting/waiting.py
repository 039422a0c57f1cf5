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
from agencies.revisions.awaiting.signers import Signers, awaited_signers, who_can
from agencies.revisions.contingency_notices import in_lines, notices_now
from agencies.revisions.sign import seats_for
from agencies.revisions.timeline import is_behind


class Waiting(NamedTuple):
    """`yours` is whether the next step is this person's. They can invite for `unfilled`."""

    revision: Revision
    text: str
    yours: bool
    unfilled: tuple[Signers, ...] = ()
    signs: bool = False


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
        by = "" if edits else f", by {who_can(revision.agency, Role.EDITOR)}"
        return Waiting(revision, f"It must be brought up to date{by}.", edits)
    if revision.is_draft:
        entries = revision.agency.audit_entries.filter(revision_number=revision.number)
        last = entries.filter(action__in=("sent_back", "withdrawn")).first()
        if last and last.action == "sent_back":
            return Waiting(revision, f"{last.actor}: {last.message}", True)
        return Waiting(revision, "A draft, not yet submitted.", True)
    try:
        seats = seats_for(user, revision)
    except Refusal:
        return awaiting_signatures(user, revision)
    return Waiting(revision, f"Sign as {listing(seats, 'or')}.", True, signs=True)


def awaiting_signatures(user: AnyUser, revision: Revision) -> Waiting:
    """Whom a submitted revision waits for. Where nobody can sign, the step is someone else's."""
    awaited = awaited_signers(revision)
    text = f"Waiting for {listing([f'{one.title} ({one.words})' for one in awaited])}."
    if any(one.sign_off is None for one in awaited):
        return Waiting(revision, text, has_role(user, revision.agency_id, Role.EDITOR))
    unfilled = tuple(one for one in awaited if one.needs_inviting)
    if not unfilled:
        return Waiting(revision, text, False)
    manages = has_role(user, revision.agency_id, Role.ADMINISTRATOR)
    who = "You must" if manages else f"Ask {who_can(revision.agency, Role.ADMINISTRATOR)} to"
    text += f" {who} invite a signer."
    if len(revision.seats) == 1 and unfilled[0].barred:
        text += " Or withdraw it, and have another editor submit it."
    return Waiting(revision, text, manages, unfilled if manages else ())


def _bearing(revision: Revision) -> str:
    """Its signers may have signed before a contingency was declared."""
    try:
        return in_lines(notices_now(revision))
    except Refusal as refusal:
        return f" {refusal}"
