"""The mail that carries an invitation's link."""

import logging

from django.core.mail import send_mail

from agencies.clock import time_words
from agencies.models import Invitation
from protocols.text import tidy

logger = logging.getLogger(__name__)


def mail_link(invitation: Invitation, link: str) -> bool:
    """Whether the mail server took it."""
    agency = invitation.agency
    subject = tidy(f"Your invitation to {agency}")
    body = (
        f"{invitation.invited_by} invites you to the response matrix of {agency}, "
        f"as {invitation.place}.\n\nOpen this link to choose your password:\n\n{link}\n\n"
        f"It works once, until {time_words(invitation.expires_at, agency.zone)}. "
        "Do not pass it on: whoever opens it can act in your name.\n"
    )
    try:
        return bool(send_mail(subject, body, None, [invitation.email]))
    except (OSError, ValueError) as error:
        logger.warning("Could not send “%s”: %s", subject, error)
        return False
