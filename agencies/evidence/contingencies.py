"""Each contingency of a revision, against the same revision in normal service."""

from typing import NamedTuple

from agencies.matrix.diff import Change, ChangeGroup, diff_during, group_changes
from agencies.matrix.diff.grouping import count_changes
from agencies.matrix.document import Contingency
from agencies.matrix.document.serialize import sha256
from agencies.revisions.comparisons import kept
from agencies.revisions.review import Version

# Each is a comparison of its own. With more than these, the review only links to them.
MOST_AT_ONCE = 6


class Contrast(NamedTuple):
    """With no `changes`, not even an empty list, it has not been compared."""

    contingency: Contingency
    changes: list[Change] | None = None

    @property
    def counts(self) -> list[tuple[str, int]]:
        return count_changes(self.changes or [])

    @property
    def groups(self) -> list[ChangeGroup]:
        return group_changes(self.changes or [])


def changes_during(agency_id: int, version: Version, name: str) -> list[Change]:
    """Downgrades first. It is worked out once, and then kept."""
    return kept(
        agency_id,
        sha256(name),
        version.sha256,
        "during",
        list[Change],
        lambda: diff_during(version.document(), (), [name]),
    )


def contrasts(agency_id: int, version: Version) -> list[Contrast]:
    defined = version.document().contingencies
    if len(defined) > MOST_AT_ONCE:
        return [Contrast(one) for one in defined]
    return [Contrast(one, changes_during(agency_id, version, one.name)) for one in defined]
