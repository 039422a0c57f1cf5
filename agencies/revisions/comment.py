"""Comment on a revision."""

from django.db import transaction

from agencies import audit
from agencies.access import STAFF, Actor
from agencies.models import Comment, Revision
from agencies.refusal import Refusal


@transaction.atomic
def add_comment(actor: Actor, revision: Revision, text: str) -> Comment:
    actor.require(revision.agency, *STAFF)
    if not (text := text.strip()):
        raise Refusal("The comment is empty.")
    audit.record(actor, revision, "commented", f"Commented: {text}")
    return revision.comments.create(name=actor.name, text=text)
