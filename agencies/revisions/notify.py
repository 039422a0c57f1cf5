"""Email the people whom a state change concerns, where mail is configured."""

import logging
import threading
from collections.abc import Iterable

from django.conf import settings
from django.contrib.auth.models import User
from django.core.mail import send_mass_mail
from django.db import transaction
from django.urls import reverse

from agencies.access import Actor
from agencies.clock import time_words
from agencies.models import Revision, Role

logger = logging.getLogger(__name__)


def submitted(revision: Revision) -> None:
    _send(revision, _approvers(revision), "waits for your signature", revision.summary)


def sent_back(revision: Revision, actor: Actor, comment: str) -> None:
    _send(revision, _submitter(revision), "was sent back", f"{actor.name} wrote:\n\n{comment}")


def approved(revision: Revision) -> None:
    assert revision.effective_at
    start = time_words(revision.effective_at, revision.agency.zone)
    _send(revision, _everyone(revision), "is approved", f"It is in force from {start}.")


def cancelled(revision: Revision, actor: Actor, reason: str) -> None:
    _send(revision, _everyone(revision), "was cancelled", f"{actor.name} wrote:\n\n{reason}")


def _approvers(revision: Revision) -> list[User]:
    members = revision.agency.memberships.filter(role=Role.APPROVER).select_related("user")
    return [member.user for member in members]


def _submitter(revision: Revision) -> list[User]:
    return [revision.submitter] if revision.submitter else []


def _everyone(revision: Revision) -> list[User]:
    return _approvers(revision) + _submitter(revision)


def _send(revision: Revision, users: Iterable[User], news: str, text: str) -> None:
    if not settings.MAIL_CONFIGURED:
        return
    subject = " ".join(f"{revision} {news}".split())
    link = settings.SITE_URL + reverse("admin:agencies_revision_review", args=[revision.pk])
    addresses = sorted({user.email for user in users if user.email and user.is_active})
    mails = [(subject, f"{subject}.\n\n{text}\n\n{link}\n", None, [to]) for to in addresses]
    # After the commit and on its own thread, so that a dead mail server holds up nobody.
    sender = threading.Thread(target=_deliver, args=(mails,), name="mail")
    transaction.on_commit(sender.start, robust=True)


def _deliver(mails: list[tuple[str, str, str | None, list[str]]]) -> None:
    for mail in mails:
        try:
            send_mass_mail([mail])
        except Exception as error:
            logger.warning("Could not send “%s”: %s", mail[0], error)
