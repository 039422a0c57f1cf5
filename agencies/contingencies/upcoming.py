"""What revisions that have yet to start would do to a declaration."""

from collections.abc import Sequence

from django.db.models import Q
from django.utils import timezone

from agencies.clock import time_words
from agencies.models import Agency, Revision, State
from agencies.refusal import Refusal
from agencies.revisions.contingency_notices import effects_on
from agencies.revisions.timeline import is_to_come


def upcoming_changes(agency: Agency, declared: Sequence[str]) -> list[tuple[str, str]]:
    """Each name that a scheduled or submitted revision bears on, with a warning."""
    if not declared:
        return []
    scheduled = Q(state=State.APPROVED, effective_at__gt=timezone.now())
    warnings = []
    for revision in agency.revisions.filter(scheduled | Q(state=State.SUBMITTED)).order_by(
        "number"
    ):
        if is_to_come(revision):
            when = _when(revision)
            warnings += [(name, f"{text} {when}") for name, text in _effects(revision, declared)]
    return warnings


def _effects(revision: Revision, declared: Sequence[str]) -> list[tuple[str, str]]:
    """A revision that cannot be read must not stand in the way of a declaration."""
    try:
        return list(effects_on(revision, declared).items())
    except Refusal as refusal:
        unknown = f"What revision {revision.number} does to it cannot be told. {refusal}"
        return [(name, unknown) for name in declared]


def _when(revision: Revision) -> str:
    if revision.effective_at:
        return f"That revision starts on {time_words(revision.effective_at, revision.agency.zone)}."
    return "That revision is waiting for signatures."
