"""An import between its upload and its confirmation. It waits in the database, and expires."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import msgspec
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from msgspec.structs import replace

from agencies.access import Actor
from agencies.matrix.document.serialize import freeze, sha256, thaw
from agencies.models import Agency, PendingImport, Revision, Role
from agencies.progress import Step, Steps
from agencies.refusal import Refusal
from agencies.spreadsheets import options as choices
from agencies.spreadsheets.importing import make_draft, propose
from agencies.spreadsheets.options import Options, Upload
from agencies.spreadsheets.preview import Preview
from agencies.spreadsheets.reading.documents import page_picture

LIFETIME = timedelta(hours=12)
_MOST_WAITING = 10


def waiting_for(actor: Actor) -> QuerySet[PendingImport]:
    """A person's own imports that have not expired."""
    own = PendingImport.objects.filter(user=actor.user, expires_at__gt=timezone.now())
    return own.select_related("agency", "source").defer("uploads", "document", "source__document")


def options_of(pending: PendingImport) -> Options:
    return msgspec.json.decode(pending.options, type=Options)


def preview_of(pending: PendingImport) -> Preview:
    """Without its document."""
    return msgspec.json.decode(pending.preview, type=Preview)


def picture_of(pending: PendingImport, upload: int, page: int) -> bytes | None:
    """A PNG of one of the pages that the preview lists."""
    if pending.draft_id or (upload, page) not in {
        (p.upload, p.number) for p in preview_of(pending).pages
    }:
        return None
    file = msgspec.msgpack.decode(pending.uploads, type=list[Upload])[upload]
    return page_picture(file.content, file.name, page)


def begin(
    actor: Actor,
    agency: Agency,
    uploads: Sequence[Upload],
    source: Revision | None,
    options: Options,
) -> Steps[PendingImport]:
    assert actor.user
    fields = yield from _previewed(actor, agency, uploads, source, options)
    surplus = list(waiting_for(actor).values_list("pk", flat=True)[_MOST_WAITING - 1 :])
    everything = PendingImport.objects.only("pk")
    (everything.filter(expires_at__lte=timezone.now()) | everything.filter(pk__in=surplus)).delete()
    return PendingImport.objects.create(
        agency=agency,
        user=actor.user,
        source=source,
        files=[upload.name for upload in uploads],
        uploads=msgspec.msgpack.encode(uploads),
        **fields,
    )


def read_again(actor: Actor, pending: PendingImport, options: Options) -> Steps[None]:
    if pending.draft_id:
        raise Refusal("This import has been confirmed already.")
    uploads = msgspec.msgpack.decode(pending.uploads, type=list[Upload])
    fields = yield from _previewed(actor, pending.agency, uploads, pending.source, options)
    PendingImport.objects.filter(pk=pending.pk, draft=None).update(**fields)


def _previewed(
    actor: Actor,
    agency: Agency,
    uploads: Sequence[Upload],
    source: Revision | None,
    options: Options,
) -> Steps[dict[str, Any]]:
    preview, base = yield from propose(actor, agency, uploads, source, options)
    yield Step("Preparing the preview", 0.95)
    document = freeze(preview.document) if preview.document else ""
    return {
        "base": base,
        "options": msgspec.json.encode(options).decode(),
        "preview": msgspec.json.encode(replace(preview, document=None)).decode(),
        "document": document,
        "sha256": document and sha256(document),
        "expires_at": timezone.now() + LIFETIME,
    }


def confirm(actor: Actor, pending: PendingImport, digest: str) -> Revision:
    """Make the draft whose hash the person saw. Asked again, it gives the same draft."""
    actor.require(pending.agency, Role.EDITOR)
    with transaction.atomic():
        agency = pending.agency.locked()
        fresh = waiting_for(actor).filter(pk=pending.pk).first()
        if fresh is None:
            raise Refusal("This preview has expired. Upload the files again.")
        if fresh.draft:
            return fresh.draft
        if not fresh.sha256:
            raise Refusal("The files cannot be imported as they are. Mend the problems first.")
        if digest != fresh.sha256:
            raise Refusal("The preview has changed since you saw it. Read it again, then confirm.")
        preview = preview_of(fresh)
        draft = make_draft(
            actor,
            agency,
            thaw(fresh.document),
            fresh.base,
            files=fresh.files,
            notices=preview.notices,
            columns=_mapped_columns(preview, options_of(fresh)),
        )
        PendingImport.objects.filter(pk=fresh.pk).update(
            draft=draft, uploads=b"", document="", preview=""
        )
        return draft


def _mapped_columns(preview: Preview, options: Options) -> dict[str, choices.Role]:
    return preview.proposed_columns | {
        column.header: role
        for reading in preview.readings
        if reading.layout and reading.key in options.tables
        for column in reading.columns
        if (role := options.tables[reading.key].roles.get(column.index))
    }
