"""Load an example agency's policy. It gets no signatures, and says so."""

from datetime import datetime

from django.db import transaction
from django.utils import timezone

from agencies import audit
from agencies.access import Actor
from agencies.matrix.document import Document
from agencies.matrix.document.serialize import freeze, sha256
from agencies.models import Agency, Revision
from agencies.refusal import NotAllowed
from agencies.revisions.drafts.start_draft import create_draft
from agencies.revisions.sign import approval_detail, put_in_line


@transaction.atomic
def load_published(
    actor: Actor,
    agency: Agency,
    document: Document,
    start: datetime | None = None,
    origin: str = "a published policy",
) -> Revision:
    """The one way into force without signatures, so it is closed to all but a first example."""
    if actor.user or not agency.is_example or agency.locked().revisions.exists():
        raise NotAllowed("A published policy can only be an example agency's first revision.")
    summary = f"Loaded from {origin}."
    revision = create_draft(actor, agency, document, None, origin, summary)
    text, now = freeze(document), timezone.now()
    put_in_line(
        revision, now, start or now, document=text, sha256=sha256(text), from_published_policy=True
    )
    message = f"{summary} Nobody signed it here."
    audit.record(actor, revision, "loaded", message, **approval_detail(revision))
    return revision
