"""What changed from one revision to a later one. Only approved documents are read."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from agencies.live import LiveAgency, Release
from agencies.matrix.diff import ChangeGroup, group_changes
from agencies.matrix.diff.grouping import count_changes
from agencies.models import Revision
from agencies.revisions.review import released_changes
from agencies.revisions.summary import is_stale

# Each costs a comparison, so only the latest revisions are searched for changes that were undone.
MOST_STEPS = 10


class Step(NamedTuple):
    """One revision along the way. `passing` are its changes that the net change does not list.

    `counts` are of all its own, since a net upgrade may still be less than was sent yesterday.
    """

    release: Release
    summary: str
    passing: Sequence[ChangeGroup] = ()
    counts: Sequence[tuple[str, int]] = ()

    @property
    def passing_counts(self) -> list[tuple[str, int]]:
        return _counts(self.passing)


class Changes(NamedTuple):
    """`groups` are the net change from `base`, downgrades first. `steps` are the latest first."""

    base: Release | None
    summary: str
    groups: list[ChangeGroup]
    steps: tuple[Step, ...] = ()

    @property
    def release(self) -> Release:
        return self.steps[0].release

    @property
    def counts(self) -> list[tuple[str, int]]:
        return _counts(self.groups)

    @property
    def passing(self) -> list[Step]:
        return [step for step in self.steps if step.passing]

    @property
    def searched(self) -> int:
        return min(len(self.steps), MOST_STEPS)


def changes_in(
    agency: LiveAgency, release: Release, *, is_member: bool, since: Release | None = None
) -> Changes:
    """Against the revision before it, or `since` an earlier one.

    Summaries are the editors' own text and may quote wording, so only members get them.
    """
    line = agency.releases[agency.releases.index(release) :]
    line = line[: line.index(since) + 1] if since else line[:2]
    base, covered = (line[-1], line[:-1]) if len(line) > 1 else (None, line)
    summaries: dict[int, str] = {}
    if is_member:
        revisions = Revision.objects.filter(pk__in=[one.revision_id for one in covered])
        summaries = {one.pk: _summary_of(one) for one in revisions.defer("document")}
    groups = _groups(agency.id, base, release, is_member) if base else []
    searched = _steps(agency.id, line, is_member) if len(covered) > 1 else []
    steps = [*searched, *(Step(one, "") for one in covered[len(searched) :])]
    steps = [one._replace(summary=summaries.get(one.release.revision_id, "")) for one in steps]
    return Changes(base, steps[0].summary, groups, tuple(steps))


def _counts(groups: Sequence[ChangeGroup]) -> list[tuple[str, int]]:
    return count_changes(change for group in groups for change in group.changes)


@lru_cache(maxsize=16)
def _groups(agency_id: int, base: Release, release: Release, wording: bool) -> list[ChangeGroup]:
    if base.sha256 == release.sha256:
        return []
    return group_changes(released_changes(agency_id, base, release, wording))


@lru_cache(maxsize=8)
def _steps(agency_id: int, line: tuple[Release, ...], wording: bool) -> list[Step]:
    net = _groups(agency_id, line[-1], line[0], wording)
    lasting = {(change.kind, change.code) for group in net for change in group.changes}
    steps = []
    for new, old in pairwise(line[: MOST_STEPS + 1]):
        own = released_changes(agency_id, old, new, wording)
        passing = group_changes(one for one in own if (one.kind, one.code) not in lasting)
        steps.append(Step(new, "", passing, count_changes(own)))
    return steps


def _summary_of(revision: Revision) -> str:
    """A program can submit a summary that nobody confirmed."""
    if is_stale(revision, revision.sha256):
        return f"{revision.summary} (Written before later edits, so it may not be true.)"
    return revision.summary
