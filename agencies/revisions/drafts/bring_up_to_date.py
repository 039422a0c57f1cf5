"""Merge what was approved since a draft was started into that draft."""

from collections.abc import Mapping

from django.db import transaction

from agencies.access import Actor
from agencies.matrix.diff.merge import Merged, merge
from agencies.matrix.document.canonical import DocumentError
from agencies.models import Revision, Role, State
from agencies.refusal import Refusal
from agencies.revisions.drafts.edit_draft import editing
from agencies.revisions.store import document_of, write_document
from agencies.revisions.submit import withdraw
from agencies.revisions.timeline import is_behind, latest_approved, locked


def preview_merge(revision: Revision, choices: Mapping[str, str] | None = None) -> Merged:
    theirs = document_of(latest_approved(revision.agency))
    try:
        return merge(document_of(revision.base), document_of(revision), theirs, choices)
    except DocumentError as error:
        raise Refusal(f"The two cannot be merged as they are. {error}") from error


def merge_marker(revision: Revision) -> str:
    """Changes when either side of the merge does."""
    latest = latest_approved(revision.agency)
    return f"{revision.version}/{latest.number if latest else 0}"


@transaction.atomic
def bring_up_to_date(
    actor: Actor,
    revision: Revision,
    choices: Mapping[str, str] | None = None,
    marker: str | None = None,
) -> None:
    """`choices` gives `mine` or `theirs` for each conflict. A submission becomes a draft again."""
    actor.require(revision.agency, Role.EDITOR)
    locked(revision, State.DRAFT, State.SUBMITTED)
    if not is_behind(revision):
        raise Refusal(f"Revision {revision.number} is up to date.")
    if marker not in (None, merge_marker(revision)):
        raise Refusal("One of the two revisions changed while you were choosing. Choose again.")
    document, conflicts = preview_merge(revision, choices)
    if document is None:
        subjects = "; ".join(conflict.subject for conflict in conflicts[:10])
        raise Refusal(f"Choose a version for each conflict: {subjects}.")
    if revision.state == State.SUBMITTED:
        withdraw(actor, revision)
    with editing(actor, revision) as changes:
        revision.base = latest_approved(revision.agency)
        revision.save(update_fields=["base"])
        write_document(revision, document)
        base = f"revision {revision.base.number}" if revision.base else "an empty matrix"
        changes.append(f"Brought the draft up to date with {base}.")
        sides = {"mine": "this draft's", "theirs": "the approved"}
        changes += [
            f"{conflict.subject}: kept {sides[(choices or {})[conflict.subject]]} version."
            for conflict in conflicts
        ]
