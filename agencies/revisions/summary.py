"""Whether a change summary was written for the content that its revision now has."""

from agencies.matrix.document import Document
from agencies.matrix.document.serialize import freeze, sha256
from agencies.models import AuditEntry, Revision

# Stands for the content that a draft began with, once it is known to have other content.
AT_THE_START = "start"
# The entries that go with a new version of a draft.
_VERSIONS = ("edited", "withdrawn", "sent_back")


def content_marker(revision: Revision, document_sha256: str) -> str:
    """The same document is another set of changes once it has another base."""
    return sha256(f"{revision.base_id} {document_sha256}")


def is_stale(revision: Revision, document_sha256: str) -> bool:
    """With no marker, a draft's was given at its start, and of a submission's nothing is known."""
    if not revision.summary.strip():
        return False
    if not revision.summary_for:
        return revision.is_draft and revision.version > 0
    return revision.summary_for != content_marker(revision, document_sha256)


def is_rewritten(revision: Revision, summary: str) -> bool:
    return summary.split() != revision.summary.split()


def mark_written(draft: Revision, document: Document) -> None:
    """Call it within the edit that saves the summary, once the rest of that edit is written."""
    draft.summary_for = content_marker(draft, sha256(freeze(document)))
    draft.summary_version = draft.version + 1
    draft.save(update_fields=["summary_for", "summary_version"])


def edits_since(revision: Revision) -> list[AuditEntry]:
    """Those made after the summary was written, the latest first."""
    entries = revision.agency.audit_entries.filter(
        revision_number=revision.number, action__in=_VERSIONS
    ).order_by("-sequence")
    since = entries[: max(0, revision.version - revision.summary_version)]
    return [entry for entry in since if entry.action == "edited"]
