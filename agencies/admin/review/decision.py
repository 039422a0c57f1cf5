"""What a signer must weigh, set apart from the changes that can stay folded."""

from typing import NamedTuple

from agencies.admin.review.groups import ReviewedGroup
from agencies.matrix.diff import Change
from agencies.matrix.diff.grouping import UNRANKED
from agencies.matrix.diff.strength import Direction

_MOST_SHOWN = 3


class Listed(NamedTuple):
    """Changes of one sort. The first few are in view, and so is any with an open thread."""

    groups: list[ReviewedGroup]
    most: int

    @property
    def shown(self) -> list[ReviewedGroup]:
        return [g for place, g in enumerate(self.groups) if place < self.most or g.wants_attention]

    @property
    def folded(self) -> list[ReviewedGroup]:
        return [group for group in self.groups[self.most :] if not group.wants_attention]

    @property
    def changes(self) -> list[Change]:
        return [change for group in self.groups for change in group.changes]

    @property
    def folded_changes(self) -> list[Change]:
        return [change for group in self.folded for change in group.changes]

    @property
    def calls(self) -> int:
        return sum(group.touch.calls for group in self.groups if group.touch)

    @property
    def perhaps(self) -> int:
        return sum(group.touch.perhaps for group in self.groups if group.touch)

    @property
    def critical(self) -> int:
        return sum(group.touch.critical for group in self.groups if group.touch)

    @property
    def uncounted(self) -> list[Change]:
        """Those of which a replay says nothing, which is not to say that they touch no call."""
        return [change for group in self.groups if not group.touch for change in group.changes]


class Decision(NamedTuple):
    less: Listed
    unranked: Listed
    unanswered: Listed
    unstaged: Listed
    rest: Listed

    @property
    def grave(self) -> list[Listed]:
        return [listed for listed in self[:-1] if listed.groups]


def decide(groups: list[ReviewedGroup]) -> Decision:
    """Within each sort, the change that may touch most calls, or else codes, comes first."""
    sorts: dict[str, list[ReviewedGroup]] = {name: [] for name in Decision._fields}
    for group in groups:
        sorts[_sort_of(group)].append(group)
    rest = sorts.pop("rest")
    # Only the gravest sort has several in view, or a phone would need many screens for them.
    gravest = next(filter(None, sorts.values()), None)
    grave = [
        Listed(sorted(own, key=_weight, reverse=True), _MOST_SHOWN if own is gravest else 1)
        for own in sorts.values()
    ]
    # Where little changes and none of it is grave, that little is the decision.
    is_all = len(rest) == len(groups) <= _MOST_SHOWN
    return Decision._make([*grave, Listed(rest, _MOST_SHOWN if is_all else 0)])


def _sort_of(group: ReviewedGroup) -> str:
    first = group.changes[0]
    if group.label == Direction.DOWNGRADE:
        return "less"
    if group.label == UNRANKED:
        return "unranked"
    if first.kind == "response" and first.after is None:
        return "unanswered"
    return "unstaged" if first.drops_staging else "rest"


def _weight(group: ReviewedGroup) -> tuple[int, int, int]:
    """Calls that it may touch count too, or a rule on a fact that no CAD records would sink."""
    calls, perhaps = (group.touch.calls, group.touch.perhaps) if group.touch else (0, 0)
    return calls + perhaps, calls, len(group.changes)
