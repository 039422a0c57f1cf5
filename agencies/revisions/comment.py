"""Comment on a revision."""

from django.db import transaction

from agencies import audit
from agencies.access import STAFF, Actor
from agencies.models import Comment, Revision
from agencies.refusal import Refusal
from agencies.revisions import notify
from agencies.revisions.timeline import locked


@transaction.atomic
def add_comment(actor: Actor, revision: Revision, text: str) -> Comment:
    actor.require(revision.agency, *STAFF)
    if not (text := text.strip()):
        raise Refusal("The comment is empty.")
    locked(revision)
    audit.record(actor, revision, "commented", f"Commented: {text}")
    notify.commented(revision, actor, text)
    return revision.comments.create(name=actor.name, author=actor.user, text=text)
