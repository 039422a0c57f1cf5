"""What declaring a contingency, or standing it down, would change in what is sent."""

from agencies.contingencies.situation import Situation, Switch
from agencies.matrix.diff import Change, diff_during
from agencies.revisions.comparisons import kept, kind_for
from agencies.revisions.store import document_of


def changes_by(situation: Situation, switch: Switch) -> list[Change]:
    """From what is on now, downgrades first."""
    revision, before, after = situation.revision, situation.in_effect(), situation.in_effect(switch)
    if revision is None or before == after:
        return []
    return kept(
        revision.agency_id,
        revision.sha256,
        revision.sha256,
        kind_for("switch", before, after),
        list[Change],
        lambda: diff_during(document_of(revision), before, after),
    )
