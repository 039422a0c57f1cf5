"""Declare a contingency, and stand it down."""

from datetime import datetime

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from agencies import audit
from agencies.access import Actor
from agencies.contingencies.situation import Situation
from agencies.models import Agency, Declaration, Role
from agencies.refusal import Refusal
from agencies.revisions.declarations import DECLARED, STOOD_DOWN, end_detail, start_detail
from agencies.revisions.sign import announce
from protocols.text import tidy

MAX_REASON = 1000


@transaction.atomic
def declare(
    actor: Actor, agency: Agency, name: str, reason: str, *, seen: str | None = None
) -> Declaration:
    """It ends any other step of its ladder. `seen` is the marker of the situation as shown."""
    situation = _locked(actor, agency)
    starts, ends = situation.declaring(name)
    assert starts and situation.revision
    _require_unchanged(situation, seen)
    if not (reason := _read_reason(reason)):
        raise Refusal(f"Give the reason for declaring {starts.name}.")
    now = _now(agency)
    for step in ends:
        _end(actor, step, now, f"{starts.name} was declared in its place.")
    declaration = agency.declarations.create(
        name=starts.name, reason=reason, declared_by=actor.name, declared_at=now
    )
    message = f"Declared {starts.name}, under revision {situation.revision.number}: {reason}"
    audit.record(actor, agency, DECLARED, message, **start_detail(declaration))
    announce(agency)
    return declaration


@transaction.atomic
def stand_down(
    actor: Actor, agency: Agency, name: str, reason: str = "", *, seen: str | None = None
) -> Declaration:
    """`seen` is the marker of the situation as shown."""
    situation = _locked(actor, agency)
    (declaration,) = situation.standing_down(name).ends
    _require_unchanged(situation, seen)
    _end(actor, declaration, _now(agency), _read_reason(reason))
    announce(agency)
    return declaration


def _locked(actor: Actor, agency: Agency) -> Situation:
    agency = agency.locked()
    actor.require(agency, Role.SUPERVISOR)
    return Situation.of(agency)


def _require_unchanged(situation: Situation, seen: str | None) -> None:
    if seen not in (None, situation.marker):
        raise Refusal(
            "Nothing was done: what is on, or the revision in force, changed after you opened the "
            "page. Read what this will change now, then confirm again."
        )


def _read_reason(text: str) -> str:
    if len(reason := tidy(text)) > MAX_REASON:
        raise Refusal(f"The reason has {len(reason):,} characters. Cut it to {MAX_REASON:,}.")
    return reason


def _now(agency: Agency) -> datetime:
    """Never before the last change, which a host whose clock is ahead may have made."""
    last = agency.declarations.aggregate(start=Max("declared_at"), end=Max("ended_at"))
    return max([timezone.now(), *filter(None, last.values())])


def _end(actor: Actor, declaration: Declaration, now: datetime, reason: str) -> None:
    declaration.ended_by, declaration.ended_at, declaration.end_reason = actor.name, now, reason
    declaration.save(update_fields=["ended_by", "ended_at", "end_reason"])
    message = f"Stood down {declaration.name}" + (f": {reason}" if reason else ".")
    audit.record(actor, declaration.agency, STOOD_DOWN, message, **end_detail(declaration))
