"""Store and remove an agency's call totals, and replay them for a revision."""

from collections.abc import Sequence
from functools import lru_cache

import msgspec
from django.db import transaction
from django.utils import timezone

from agencies import audit
from agencies.access import STAFF, Actor
from agencies.evidence.handling import Handler
from agencies.evidence.policies import Approved, Policies
from agencies.evidence.rates import Thresholds
from agencies.evidence.replay import Source, replay
from agencies.evidence.report import Replay
from agencies.evidence.totals import Calls
from agencies.matrix.engine.matrix import Matrix
from agencies.models import Agency, CallSet, FlagThresholds, Revision, State
from agencies.revisions.review import changes_between
from agencies.revisions.store import document_of
from agencies.revisions.timeline import approved

_MOST_PROPOSALS = 5


def policies_of(agency: Agency, proposal: Revision | None = None) -> Policies:
    started = approved(agency).filter(effective_at__lte=timezone.now())
    proposals = agency.revisions.exclude(pk__in=started).exclude(
        state__in=(State.DISCARDED, State.CANCELLED)
    )
    return Policies(
        agency.zone,
        tuple(
            Approved(revision.number, revision.effective_at, Matrix(document_of(revision)))
            for revision in started.reverse()
            if revision.effective_at
        ),
        tuple(
            Matrix(document_of(r))
            for r in ([proposal] if proposal else proposals[:_MOST_PROPOSALS])
        ),
    )


def thresholds_of(agency: Agency) -> Thresholds:
    own = FlagThresholds.objects.filter(agency=agency).values(*Thresholds.__struct_fields__).first()
    return Thresholds(**own or {})


@transaction.atomic
def add_calls(
    actor: Actor, agency: Agency, name: str, calls: Calls, *, alone: bool, synthetic: bool = False
) -> CallSet:
    """With `alone`, earlier sets go out of use. Synthetic ones always do, once real ones come."""
    actor.require(agency.locked(), *STAFF)
    agency.call_sets.filter(**{} if alone else {"is_synthetic": True}).update(in_use=False)
    call_set = agency.call_sets.create(
        name=name,
        calls=calls.count,
        is_synthetic=synthetic,
        uploaded_by=actor.name,
        totals=msgspec.json.encode(calls).decode(),
    )
    audit.record(actor, agency, "calls", f"Added the totals of {calls.count:,} calls: {call_set}.")
    return call_set


def calls_in(call_set: CallSet) -> Calls:
    return msgspec.json.decode(call_set.totals, type=Calls)


def replay_for(
    old: Revision | None, new: Revision, call_sets: Sequence[CallSet] | None = None
) -> Replay | None:
    """Replay the sets given, or those in use. None if there are none."""
    in_use = new.agency.call_sets.filter(in_use=True).defer("totals").order_by("pk")
    sets = tuple(in_use if call_sets is None else call_sets)
    if not sets:
        return None
    content = [(r.sha256, r.version, r.created_at) for r in (old, new) if r]
    marks = (*content, *((one.name, one.uploaded_at) for one in sets))
    return _replay(old, new, sets, thresholds_of(new.agency), marks)


@lru_cache(maxsize=4)
def _replay(
    old: Revision | None,
    new: Revision,
    sets: tuple[CallSet, ...],
    thresholds: Thresholds,
    marks: object,
) -> Replay:
    """Model objects are equal by key alone, so `marks` holds whatever can change under one."""
    after = Handler(new.number, document_of(new))
    before = Handler(old.number, document_of(old)) if old and old != new else after
    stored = CallSet.objects.filter(pk__in=[one.pk for one in sets]).order_by("pk")
    sources = [Source(str(one), calls_in(one).totals, one.is_synthetic) for one in stored]
    changes = [] if before is after else changes_between(old, new)
    return replay(sources, before, after, thresholds, changes)
