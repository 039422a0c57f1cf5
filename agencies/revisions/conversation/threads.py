"""Ask about a change or object to it, reply, and settle the matter."""

from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone

from agencies import audit
from agencies.access import STAFF, Actor
from agencies.matrix.checks.finding import some
from agencies.matrix.diff import Change, group_changes
from agencies.matrix.diff.counting import first_named
from agencies.matrix.diff.edits.causes import change_id
from agencies.matrix.diff.edits.finding import Edit
from agencies.models import Revision, Role, State, Thread
from agencies.refusal import NotAllowed, Refusal
from agencies.revisions import notify
from agencies.revisions.review import Review
from agencies.revisions.timeline import locked
from agencies.revisions.traced import Traced, digest_of

_OPEN = (State.DRAFT, State.SUBMITTED)


def ask(
    actor: Actor,
    revision: Revision,
    about: Sequence[str],
    text: str,
    *,
    objecting: bool = False,
    version: int | None = None,
) -> Thread:
    """`about` are the ids of changes that the review lists as one, or some of them.

    `version` is that of the revision as the asker saw it.
    """
    actor.require(revision.agency, *STAFF)
    if actor.user is None:
        raise NotAllowed("Only a person can ask about a change.")
    if not (text := text.strip()):
        raise Refusal("Say why you object." if objecting else "Write your question.")
    revision.refresh_from_db()
    version = revision.version if version is None else version
    traced = Traced(Review.of(revision.base, revision))  # Slow, so it comes before the lock.
    with transaction.atomic():
        locked(revision, *_OPEN)
        if version != revision.version:
            raise Refusal("The revision was edited after you opened it. Read it again, then ask.")
        if not about or not traced.changes.keys() >= set(about):
            raise Refusal("The revision no longer has that change.")
        changes = [traced.changes[one] for one in about]
        digests = {change_id(change): digest_of(change) for change in changes}
        own = revision.threads.filter(asker=actor.user, is_objection=objecting, settled_at=None)
        for thread in own.filter(comments__text=text):
            if thread.changes == digests:
                return thread  # A double click.
        thread = revision.threads.create(
            asker=actor.user,
            asker_name=actor.name,
            is_objection=objecting,
            subject=first_named(changes),
            change_words=_in_words(changes),
            changes=digests,
            edits=[edit.key for edit in traced.behind(changes)],
        )
        action, verb = ("objected", "Objected to") if objecting else ("asked", "Asked about")
        _write(actor, thread, text)
        message = f"{verb} {thread.subject} ({thread.change_words}): {text}"
        audit.record(actor, revision, action, message, thread=thread.pk)
        notify.thread_opened(thread, actor, text)
    return thread


def _in_words(changes: list[Change]) -> str:
    group = group_changes(changes)[0]
    first, label = group.changes[0], group.label.capitalize()
    if group.uniform and first.before != first.after:
        return f"{label}: {first.before or 'Not there'} → {first.after or 'Not there'}"
    cause = f" by the change to {group.cause}" if group.cause else ""
    return f"{label}{cause}: {'; '.join(group.reasons[:3])}".removesuffix(": ")


@transaction.atomic
def reply(actor: Actor, thread: Thread, text: str) -> None:
    """Until the revision is approved, the asker's own reply opens a settled thread again."""
    revision = thread.revision
    actor.require(revision.agency, *STAFF)
    if not (text := text.strip()):
        raise Refusal("The reply is empty.")
    locked(revision)
    thread.refresh_from_db()
    last = thread.comments.last()
    if last and (last.name, last.text) == (actor.name, text):
        return  # A double click.
    reopens = _is_asker(actor, thread) and thread.settled_at and revision.state in _OPEN
    thread.settled_at = None if reopens else thread.settled_at
    _write(actor, thread, text)
    message = f"{'Reopened' if reopens else 'Replied to'} {thread.phrase}: {text}"
    audit.record(actor, revision, "replied", message, thread=thread.pk)
    notify.replied(thread, actor, text)


@transaction.atomic
def settle(actor: Actor, thread: Thread) -> None:
    """Only for the asker, so that nobody can take another's objection out of the signers' view."""
    revision = thread.revision
    actor.require(revision.agency, *STAFF)
    if not _is_asker(actor, thread):
        raise NotAllowed(f"Only {thread.asker_name}, who raised it, can mark it as settled.")
    locked(revision, *_OPEN)
    thread.refresh_from_db()
    if thread.settled_at is None:
        thread.settled_at = timezone.now()
        thread.save(update_fields=["settled_at"])
        audit.record(actor, revision, "settled", f"Settled {thread.phrase}.", thread=thread.pk)


def tell_put_back(actor: Actor, revision: Revision, edits: list[Edit], withdrew: bool) -> None:
    """Answer each open thread about these edits. Call it in the transaction that undid them."""
    for thread in revision.threads.filter(settled_at=None):
        keys = set(thread.edits)
        if own := [edit.phrase for edit in edits if edit.key in keys]:
            text = f"Put back {some(own)} as approved."
            text += " That withdrew the submission, and any signatures are void." * withdrew
            reply(actor, thread, text)
            Thread.objects.filter(pk=thread.pk).update(is_answered=True)


def _is_asker(actor: Actor, thread: Thread) -> bool:
    return actor.user is not None and actor.user.pk == thread.asker_id


def _write(actor: Actor, thread: Thread, text: str) -> None:
    revision = thread.revision
    revision.comments.create(name=actor.name, author=actor.user, text=text, thread=thread)
    if _is_asker(actor, thread):
        thread.is_answered = False
    elif actor.has_role(revision.agency, Role.EDITOR):
        thread.is_answered = True
    thread.save(update_fields=["is_answered", "settled_at"])
