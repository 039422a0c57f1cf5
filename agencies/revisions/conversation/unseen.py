"""The open threads and unread comments that a person's home page shows."""

from datetime import timedelta
from typing import NamedTuple

from django.contrib.auth.models import User
from django.db.models import BigIntegerField, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone

from agencies.access import STAFF, AnyUser, agencies_with, has_role
from agencies.models import Comment, Revision, Role, State, Thread, Visit

# For so long, a comment on a revision that is finished with is still brought to people's notice.
_RECENT = timedelta(days=30)


class OpenThread(NamedTuple):
    """`yours` is whether the next word is this person's."""

    thread: Thread
    last: Comment
    yours: bool


class Unread(NamedTuple):
    revision: Revision
    comments: list[Comment]


class Unseen(NamedTuple):
    threads: list[OpenThread]
    unread: list[Unread]


def unseen_by(user: AnyUser) -> Unseen:
    if not isinstance(user, User):
        return Unseen([], [])
    agencies = agencies_with(user, *STAFF)
    to_come = Q(revision__state__in=(State.DRAFT, State.SUBMITTED)) | Q(
        revision__state=State.APPROVED, revision__effective_at__gt=timezone.now()
    )
    threads = Thread.objects.filter(to_come, revision__agency__in=agencies, settled_at=None)
    shown = threads.select_related("revision__agency").prefetch_related("comments")
    items = [
        OpenThread(thread, list(thread.comments.all())[-1], _is_yours(user, thread))
        for thread in shown.defer("changes", "edits", "revision__document")
    ]
    comments = Comment.objects.filter(
        to_come | Q(written_at__gt=timezone.now() - _RECENT), revision__agency__in=agencies
    )
    others = comments.exclude(thread__in=[item.thread.pk for item in items])
    return Unseen(sorted(items, key=lambda item: not item.yours), _unread(user, others))


def _is_yours(user: User, thread: Thread) -> bool:
    if thread.asker_id == user.pk:
        return thread.is_answered
    return not thread.is_answered and has_role(user, thread.revision.agency_id, Role.EDITOR)


def _unread(user: User, comments: QuerySet[Comment]) -> list[Unread]:
    visit = Visit.objects.filter(user=user, revision=OuterRef("revision"))
    last_read = Coalesce(Subquery(visit.values("last_comment")), 0, output_field=BigIntegerField())
    unread = comments.annotate(read=last_read).filter(pk__gt=F("read")).exclude(author=user)
    found: dict[int, Unread] = {}
    for comment in unread.select_related("revision__agency").defer("revision__document"):
        revision = comment.revision
        # An editor's list of what is waiting quotes the reason for sending a draft back.
        if not (comment.sent_back and has_role(user, revision.agency_id, Role.EDITOR)):
            found.setdefault(revision.pk, Unread(revision, [])).comments.append(comment)
    return list(found.values())
