"""A draft's findings, which each worker works out once between edits."""

from functools import lru_cache

from agencies.matrix.checks import Finding
from agencies.models import Revision
from agencies.revisions.review import findings_of


def live_findings(draft: Revision) -> list[Finding]:
    stored = Revision.objects.values_list("version", "agency__audit_head").get(pk=draft.pk)
    return list(_findings(draft.pk, *stored))


@lru_cache(maxsize=16)
def _findings(pk: int, version: int, audit_head: str) -> list[Finding]:
    """A restored database can reach a version again by other edits, but not an audit head."""
    return findings_of(Revision.objects.get(pk=pk))
