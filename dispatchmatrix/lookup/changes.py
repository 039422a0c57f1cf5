"""What the revision in force changed. Only approved documents are read."""

from functools import lru_cache
from typing import NamedTuple

from agencies import live
from agencies.live import LiveAgency, Release
from agencies.matrix.diff import ChangeGroup, diff, group_changes
from agencies.models import Revision


class Changes(NamedTuple):
    base: Release | None
    summary: str
    groups: list[ChangeGroup]


def changes_in(agency: LiveAgency, release: Release, *, is_member: bool) -> Changes:
    """The summary is the editors' own text and may quote wording, so only members get it."""
    revisions = Revision.objects.values_list("base", "summary")
    base_id, summary = revisions.get(pk=release.revision_id)
    base = next((other for other in agency.releases if other.revision_id == base_id), None)
    groups = _groups(base, release, is_member) if base else []
    return Changes(base, summary if is_member else "", groups)


@lru_cache(maxsize=16)
def _groups(base: Release, release: Release, wording: bool) -> list[ChangeGroup]:
    old, new = (live.frozen_document(one.revision_id, one.sha256) for one in (base, release))
    return group_changes(diff(old, new, wording=wording))
