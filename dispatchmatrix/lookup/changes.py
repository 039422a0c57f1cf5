"""What the revision in force changed. Only approved documents are read."""

from functools import lru_cache
from typing import NamedTuple

from agencies.live import LiveAgency, Release
from agencies.matrix.diff import ChangeGroup, group_changes
from agencies.models import Revision
from agencies.revisions.review import released_changes


class Changes(NamedTuple):
    base: Release | None
    summary: str
    groups: list[ChangeGroup]


def changes_in(agency: LiveAgency, release: Release, *, is_member: bool) -> Changes:
    """The summary is the editors' own text and may quote wording, so only members get it."""
    revisions = Revision.objects.values_list("base", "summary")
    base_id, summary = revisions.get(pk=release.revision_id)
    base = next((other for other in agency.releases if other.revision_id == base_id), None)
    groups = _groups(agency.id, base, release, is_member) if base else []
    return Changes(base, summary if is_member else "", groups)


@lru_cache(maxsize=16)
def _groups(agency_id: int, base: Release, release: Release, wording: bool) -> list[ChangeGroup]:
    return group_changes(released_changes(agency_id, base, release, wording))
