"""Where a revision stands among its agency's approved revisions."""

from datetime import datetime

from django.db.models import QuerySet
from django.utils import timezone

from agencies.models import Agency, Revision, State
from agencies.refusal import Refusal


def approved(agency: Agency) -> QuerySet[Revision]:
    return agency.revisions.filter(state=State.APPROVED).order_by("-effective_at")


def latest_approved(agency: Agency) -> Revision | None:
    """What new work must build on. It may be scheduled and not yet in force."""
    return approved(agency).first()


def in_force(agency: Agency, at: datetime | None = None) -> Revision | None:
    return approved(agency).filter(effective_at__lte=at or timezone.now()).first()


def is_behind(revision: Revision) -> bool:
    """Whether the approved matrix has moved since this draft or submission was based on it."""
    latest = latest_approved(revision.agency)
    return revision.base_id != (latest.pk if latest else None)


def is_to_come(revision: Revision) -> bool:
    """Whether it is scheduled, or can yet be approved as it is."""
    if revision.state == State.APPROVED:
        return bool(revision.effective_at and revision.effective_at > timezone.now())
    return revision.state in (State.DRAFT, State.SUBMITTED) and not is_behind(revision)


def standing(revision: Revision, current_id: int | None) -> str:
    """Its state in a person's words. `current_id` is that of the revision in force."""
    if revision.state != State.APPROVED or not revision.effective_at:
        return revision.state
    if revision.pk == current_id:
        return "in force"
    return "scheduled" if revision.effective_at > timezone.now() else "superseded"


def find_revision(agency: Agency, number: int | None) -> Revision:
    """By number, or else the one in force."""
    found = in_force(agency) if number is None else agency.revisions.filter(number=number).first()
    if found:
        return found
    numbers = ", ".join(map(str, sorted(agency.revisions.values_list("number", flat=True))))
    missing = "no revision in force" if number is None else f"no revision {number}"
    hint = f"Name one of its revisions: {numbers}." if numbers else "It has no revisions yet."
    raise Refusal(f"{agency.slug} has {missing}. {hint}")


def locked(revision: Revision, *states: State) -> Revision:
    """Take the agency's lock, read the revision afresh, and require one of the states."""
    agency = revision.agency.locked()
    revision.refresh_from_db()
    revision.agency = agency
    if states and revision.state not in states:
        wanted = " or ".join("a draft" if state is State.DRAFT else state for state in states)
        now = "a draft" if revision.is_draft else revision.state
        raise Refusal(f"Revision {revision.number} is {now}. This needs one that is {wanted}.")
    return revision
