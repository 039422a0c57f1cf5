"""Write to an agency's audit trail."""

import json
from datetime import UTC, datetime

from django.db import transaction
from django.utils import timezone

from agencies.access import Actor
from agencies.models import Agency, AuditEntry, Revision


def instant(moment: datetime | None) -> str | None:
    """A time as audit entries hold it."""
    return moment.astimezone(UTC).isoformat(timespec="microseconds") if moment else None


def record(
    actor: Actor, subject: Agency | Revision, action: str, message: str, **detail: object
) -> AuditEntry:
    """Append an entry. Call it inside the transaction that makes the change."""
    if not transaction.get_connection().in_atomic_block:
        raise RuntimeError("An audit entry belongs in the transaction of its change.")
    agency = (subject.agency if isinstance(subject, Revision) else subject).locked()
    last = agency.audit_entries.order_by("-sequence").values_list("sequence", flat=True).first()
    entry = AuditEntry(
        agency=agency,
        sequence=(last or 0) + 1,
        at=timezone.now(),
        actor=actor.name,
        action=action,
        revision_number=subject.number if isinstance(subject, Revision) else None,
        message=message,
        detail=json.dumps(detail, sort_keys=True),
        previous=agency.audit_head,
    )
    entry.sha256 = entry.digest(agency.slug)
    entry.save()
    Agency.objects.filter(pk=agency.pk).update(audit_head=entry.sha256)
    return entry
