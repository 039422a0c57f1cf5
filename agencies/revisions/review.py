"""What a revision changes, and what the checks find in it."""

from agencies.matrix.checks import Finding, check
from agencies.matrix.diff import Change, diff
from agencies.models import Revision
from agencies.revisions.store import document_of


def findings_of(revision: Revision) -> list[Finding]:
    return check(document_of(revision), document_of(revision.base))


def changes_between(old: Revision | None, new: Revision, *, wording: bool = True) -> list[Change]:
    return diff(document_of(old), document_of(new), wording=wording)
