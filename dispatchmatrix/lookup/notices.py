"""The contingencies that are on, as one reader is told of them."""

from datetime import timedelta
from typing import NamedTuple

from django.utils import timezone

from agencies import live
from agencies.access import AnyUser, has_role
from agencies.clock import time_words
from agencies.live import Release
from agencies.matrix.engine.circumstances import in_effect
from agencies.models import Role
from dispatchmatrix.answering import Viewing


class Notice(NamedTuple):
    """A stranger gets no `reason`, which is free text, and no account name beside a full one.

    `review_was_due` is set only for a supervisor. One that is not `in_effect` changes nothing.
    """

    name: str
    since: str
    by: str
    reason: str
    instructions: tuple[str, ...]
    in_effect: bool
    review_was_due: str


def supervises(user: AnyUser, viewing: Viewing) -> bool:
    """It is asked only while there is something to be reminded of."""
    agency = viewing.agency
    return bool(agency.on) and viewing.is_member and has_role(user, agency.id, Role.SUPERVISOR)


def notices(viewing: Viewing, release: Release | None, *, remind: bool) -> tuple[Notice, ...]:
    agency, is_member = viewing
    if not (agency.on and release):
        return ()
    matrix = live.compiled(release)
    on = in_effect(matrix, [one.name for one in agency.on]).names
    found = []
    for one in agency.on:
        names = [name for name in in_effect(matrix, [one.name]).names if name in on]
        defined = matrix.contingencies[names[0]] if names else None
        hours = defined.review_hours if defined and remind else None
        due = one.declared_at + timedelta(hours=hours) if hours else None
        found.append(
            Notice(
                name=defined.name if defined else one.name,
                since=time_words(one.declared_at, agency.zone),
                by=one.declared_by if is_member else one.declared_by.partition(" (")[0],
                reason=one.reason if is_member else "",
                instructions=defined.instructions if defined else (),
                in_effect=defined is not None,
                review_was_due=time_words(due, agency.zone)
                if due and due <= timezone.now()
                else "",
            )
        )
    return tuple(found)
