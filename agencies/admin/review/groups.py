"""The changes as the review lists them, each with its past calls, its threads and its news."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add

from msgspec.structs import astuple, replace

from agencies.admin.review.offers import Offer
from agencies.evidence.report import Loss, Replay, Touch
from agencies.matrix.diff import Change, ChangeGroup
from agencies.matrix.diff.edits.causes import change_id
from agencies.models import Comment, Revision, Thread
from agencies.revisions.conversation.visits import News
from agencies.revisions.traced import Traced, digest, digest_of


@dataclass
class Talk:
    """A thread, and those of its changes that are listed where it is. With none, they are gone.

    `elsewhere` are those of its codes that differ now for another reason.
    """

    thread: Thread
    comments: list[Comment]
    has_unread: bool
    changes: list[Change]
    elsewhere: list[Change]
    offer: Offer | None = None

    @property
    def is_open(self) -> bool:
        return self.thread.settled_at is None

    @property
    def is_altered(self) -> bool:
        return self.thread.changes != {change_id(one): digest_of(one) for one in self.changes}


class ReviewedGroup(ChangeGroup):
    """A change, with the past calls that it touches and all that the page adds to it."""

    touch: Touch | None = None
    talks: Sequence[Talk] = ()
    offer: Offer | None = None
    news: str = ""

    @property
    def id(self) -> str:
        return change_id(self.changes[0])

    @property
    def anchor(self) -> str:
        return f"change-{digest(self.id)}"

    @property
    def choices(self) -> list[tuple[str, str]]:
        return [(change.code, change.code) for change in self.changes]

    @property
    def wants_attention(self) -> bool:
        return any(talk.is_open or talk.has_unread for talk in self.talks)


def with_calls(groups: list[ChangeGroup], replay: Replay | None) -> list[ReviewedGroup]:
    """Evidence kept by an earlier release may count in several parts what is now one group."""
    touches = {touch.code: touch for touch in replay.changes} if replay else {}
    reviewed = [ReviewedGroup(*group) for group in groups]
    counted = [one for one in reviewed if one.changes[0].kind in ("response", "dispatch_code")]
    parts = touches.keys() - {group.changes[0].code for group in counted}
    for group in counted:
        first, *rest = (change.code for change in group.changes)
        own = [
            touches[code] for code in (first, *filter(parts.__contains__, rest)) if code in touches
        ]
        group.touch = reduce(_together, own) if own else None
    return reviewed


def _together(one: Touch, other: Touch) -> Touch:
    return replace(
        one,
        calls=one.calls + other.calls,
        perhaps=one.perhaps + other.perhaps,
        critical=one.critical + other.critical,
        loss=Loss(*map(add, astuple(one.loss), astuple(other.loss))),
    )


def place_threads(
    revision: Revision,
    groups: list[ReviewedGroup],
    traced: Traced,
    comments: list[Comment],
    unread: Collection[int],
) -> list[Talk]:
    """Give each thread to the group that holds most of its change."""
    said = defaultdict(list)
    for comment in comments:
        said[comment.thread_id].append(comment)
    places = {change_id(one): place for place, group in enumerate(groups) for one in group.changes}
    talks = []
    # A thread begun since the comments were read waits for the next page.
    for thread in (thread for thread in revision.threads.all() if said[thread.pk]):
        still = [traced.changes[one] for one in thread.changes if one in places]
        # All its codes may differ by another edit now. If only some do, that is another change.
        edits = set(thread.edits)
        same = [one for one in still if not edits or not edits.isdisjoint(traced.cause(one).by)]
        same = same or (still if len(still) == len(thread.changes) else [])
        counts = Counter(places[change_id(one)] for one in same)
        place = max(sorted(counts), key=counts.__getitem__, default=None)
        talk = Talk(
            thread,
            said[thread.pk],
            any(comment.pk in unread for comment in said[thread.pk]),
            [one for one in still if places[change_id(one)] == place],
            [one for one in still if places[change_id(one)] != place],
        )
        talks.append(talk)
        if place is not None:
            groups[place].talks = [*groups[place].talks, talk]
    return talks


def mark_news(groups: list[ReviewedGroup], news: News) -> None:
    for group in groups:
        ids = set(map(change_id, group.changes))
        if ids <= news.added:
            group.news = "New"
        elif fresh := ids & (news.added | news.altered):
            part = f" for {len(fresh):,} of the {group.noun}" * (len(fresh) < len(ids))
            group.news = f"Different{part}"
