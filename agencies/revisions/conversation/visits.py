"""What is new to a person since they last opened a revision."""

import logging
from datetime import datetime
from typing import Any, NamedTuple

import msgspec
from django.contrib.auth.models import User
from django.db import DatabaseError, transaction

from agencies.access import Actor
from agencies.models import Revision, State, Visit
from agencies.refusal import Refusal
from agencies.revisions.traced import Traced, digest, digest_of

logger = logging.getLogger(__name__)


class Reading(msgspec.Struct):
    """A submission as someone was shown it. `changes` and `edits` hold a digest of each."""

    submitted_at: datetime | None = None
    sha256: str = ""
    summary: str = ""
    requested_at: datetime | None = None
    changes: dict[str, str] = {}
    edits: dict[str, str] = {}


class News(NamedTuple):
    """How a revision differs from the submission that was read `then`.

    `added` and `altered` are ids of changes, `dropped` their names, and `quiet` the names of
    edits that no change shows.
    """

    then: Reading
    is_edited: bool
    added: set[str]
    altered: set[str]
    dropped: list[str]
    quiet: list[str]


class Seen(NamedTuple):
    """`last_comment` is the id of the last one that the person had been shown before."""

    last_comment: int
    news: News | None


def visit(user: User, revision: Revision, traced: Traced, sha256: str, last_comment: int) -> Seen:
    """Note that a person is shown the revision, with its comments up to `last_comment`.

    Only a submission counts as read, so a glance at the draft between two hides nothing. What is
    new stays marked for as long as that submission stands.
    """
    known = Visit.objects.filter(revision=revision, user=user).first() or Visit()
    then, earlier = (msgspec.convert(one, Reading) for one in (known.reading, known.earlier))
    fields: dict[str, Any] = {}
    if last_comment > known.last_comment:
        fields["last_comment"] = last_comment
    if revision.state == State.SUBMITTED and then.submitted_at == revision.submitted_at:
        then = earlier
    elif revision.state == State.SUBMITTED:
        reading = msgspec.to_builtins(_reading(revision, traced, sha256))
        fields |= {"reading": reading, "earlier": known.reading}
    if fields:
        _keep(user, revision, fields)
    is_open = revision.state in (State.DRAFT, State.SUBMITTED)
    news = _news(then, _reading(revision, traced, sha256)) if is_open and then.sha256 else None
    return Seen(known.last_comment, news)


def require_heard(actor: Actor, revision: Revision, last_comment: int | None) -> None:
    """`last_comment` is the last on the page that a signer read. None is a caller with no page."""
    if last_comment is not None:
        later = revision.comments.filter(pk__gt=last_comment).exclude(author=actor.user).first()
        if later:
            raise Refusal(
                f"{later.name} wrote about this revision after you opened it. Read that, then sign."
            )


def _keep(user: User, revision: Revision, fields: dict[str, Any]) -> None:
    try:
        with transaction.atomic():
            Visit.objects.update_or_create(revision=revision, user=user, defaults=fields)
    except DatabaseError as error:
        logger.warning("A visit could not be noted, so the same will show as new: %s", error)


def _reading(revision: Revision, traced: Traced, sha256: str) -> Reading:
    return Reading(
        revision.submitted_at,
        sha256,
        revision.summary,
        revision.requested_at,
        {one: digest_of(change) for one, change in traced.changes.items()},
        {edit.name: digest(edit.before, edit.after) for edit in traced.quiet_edits},
    )


def _news(then: Reading, now: Reading) -> News:
    was = then.changes
    return News(
        then,
        then.sha256 != now.sha256,
        now.changes.keys() - was.keys(),
        {one for one, said in now.changes.items() if was.get(one, said) != said},
        [one.partition(":")[2] for one in was if one not in now.changes],
        [name for name in then.edits | now.edits if then.edits.get(name) != now.edits.get(name)],
    )
