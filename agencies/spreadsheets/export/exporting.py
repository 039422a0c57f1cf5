"""Export a revision."""

from typing import NamedTuple

from agencies.matrix.document.serialize import freeze, sha256
from agencies.models import Revision, State
from agencies.refusal import Refusal
from agencies.revisions.store import document_of
from agencies.spreadsheets.export.formats import FORMATS, Export
from agencies.spreadsheets.reading.about import Origin, origin_rows


class ExportedFile(NamedTuple):
    name: str
    content_type: str
    content: bytes


def export_revision(revision: Revision, extension: str) -> ExportedFile:
    """It holds the agency's own wording, so give it to members only."""
    if extension not in FORMATS:
        raise Refusal(f"Give the file one of the endings .{', .'.join(FORMATS)}.")
    agency, document = revision.agency, document_of(revision)
    approved = revision if revision.state == State.APPROVED else revision.base
    digest = revision.sha256 or sha256(freeze(document))
    origin = Origin(agency.slug, revision.number, digest, approved.number if approved else None)
    kind = FORMATS[extension]
    content = kind.export_data(Export(document, origin_rows(origin, agency.name, revision.state)))
    name = f"{agency.slug}-revision-{revision.number}.{kind.get_extension()}"
    return ExportedFile(name, kind.get_content_type(), content)
