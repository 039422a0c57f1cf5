"""Cancel an approved revision before it starts."""

from django.db import transaction
from django.utils import timezone

from agencies import audit
from agencies.access import Actor
from agencies.models import Revision, Role, State
from agencies.refusal import Refusal
from agencies.revisions import notify
from agencies.revisions.contingency_notices import require_told
from agencies.revisions.sign import announce
from agencies.revisions.timeline import approved, locked


@transaction.atomic
def cancel(actor: Actor, revision: Revision, reason: str, declared: str | None = None) -> None:
    """`declared` is the marker of the declarations that the page told of."""
    actor.require(revision.agency, Role.APPROVER, Role.ADMINISTRATOR)
    locked(revision, State.APPROVED)
    if revision.effective_at and revision.effective_at <= timezone.now():
        raise Refusal(
            f"Revision {revision.number} has already started. To undo it, start a draft from an "
            "earlier revision."
        )
    if later := approved(revision.agency).filter(base=revision).first():
        raise Refusal(f"Revision {later.number} builds on this one. Cancel that first.")
    if not (reason := reason.strip()):
        raise Refusal("Give the reason for cancelling.")
    require_told(revision.agency, declared)
    revision.move_to(State.CANCELLED)
    announce(revision.agency)
    audit.record(actor, revision, "cancelled", f"Cancelled it before its start: {reason}")
    notify.cancelled(revision, actor, reason)
