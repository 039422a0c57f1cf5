"""Invite a person, and take an invitation back."""

import secrets
from datetime import timedelta
from typing import NamedTuple

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from agencies import audit
from agencies.access import Actor
from agencies.invitations.mailing import mail_link
from agencies.models import Agency, Invitation, Role, SignOff
from agencies.models.invitation import Delivery
from agencies.refusal import Refusal
from agencies.tokens import digest_of
from protocols.text import tidy

LIFETIME = timedelta(days=7)
_LATER = ("revoked_at", "accepted_at", "accepted_by")


class Invited(NamedTuple):
    """`path` is the link to pass on by hand. It is empty if the link was mailed."""

    invitation: Invitation
    path: str
    mail_failed: bool
    replaces: bool


def invite(
    actor: Actor, agency: Agency, name: str, email: str, role: Role, seat: SignOff | None = None
) -> Invited:
    """It replaces an earlier invitation of the same person to the same place.

    Call it outside a transaction: it waits for the mail server.
    """
    secret = secrets.token_hex(24)
    invitation = Invitation(
        agency=agency,
        name=tidy(name),
        email=email.strip(),
        role=role,
        seat=seat,
        digest=digest_of(secret),
        inviter=actor.user,
        invited_by=actor.name,
        expires_at=timezone.now() + LIFETIME,
    )
    _require_sound(actor, invitation)
    path = reverse("invitation", args=[secret])
    # The mail goes first, so that what is recorded is what happened.
    by_mail = bool(settings.MAIL_CONFIGURED and invitation.email)
    mailed = by_mail and mail_link(invitation, settings.SITE_URL + path)
    invitation.delivery = Delivery.MAILED if mailed else Delivery.COPIED
    with transaction.atomic():
        agency.locked()
        _require_sound(actor, invitation)
        for earlier in (replaced := _replaced_by(invitation)):
            revoke(actor, earlier)
        invitation.save()
        how = f"mailed to {invitation.email}" if mailed else "copied by hand"
        message = f"Invited {invitation}. The link was {how}."
        audit.record(actor, agency, "invited", message, **invitation_detail(invitation))
    return Invited(invitation, "" if mailed else path, by_mail and not mailed, bool(replaced))


@transaction.atomic
def revoke(actor: Actor, invitation: Invitation) -> None:
    agency = invitation.agency.locked()
    actor.require(agency, Role.ADMINISTRATOR)
    invitation.refresh_from_db()
    if invitation.accepted_at:
        raise Refusal(f"{invitation.name} has already accepted. Remove them under Members.")
    if invitation.revoked_at:
        return
    invitation.revoked_at = timezone.now()
    invitation.save(update_fields=["revoked_at"])
    message = f"Revoked the invitation of {invitation}."
    audit.record(actor, agency, "invitation_revoked", message, **invitation_detail(invitation))


def invitation_detail(invitation: Invitation) -> dict[str, object]:
    """What the audit trail holds of an invitation."""
    return {
        "invitation": invitation.pk,
        "name": invitation.name,
        "email": invitation.email,
        "role": invitation.role,
        "seat": invitation.seat.title if invitation.seat else None,
        "delivery": invitation.delivery,
        "expires_at": audit.instant(invitation.expires_at),
    }


def _require_sound(actor: Actor, invitation: Invitation) -> None:
    agency = invitation.agency
    actor.require(agency, Role.ADMINISTRATOR)
    if not invitation.name:
        raise Refusal("Give the person's name.")
    try:
        invitation.clean_fields(exclude={"seat", "delivery", "inviter", *_LATER})
    except ValidationError as error:
        raise Refusal(" ".join(error.messages)) from error
    if (invitation.role == Role.APPROVER) != bool(invitation.seat):
        raise Refusal("An approver needs a sign-off to give, and no other role has one.")
    if invitation.seat and not agency.sign_offs.filter(pk=invitation.seat.pk).exists():
        raise Refusal(f"{agency} does not require that sign-off.")


def _replaced_by(new: Invitation) -> list[Invitation]:
    """Two people may share a name, so two different addresses tell them apart."""
    same_person = Q(name__iexact=new.name)
    if new.email:
        same_person = (same_person & Q(email="")) | Q(email__iexact=new.email)
    unused = new.agency.invitations.filter(accepted_at=None, revoked_at=None)
    return list(unused.filter(same_person, role=new.role, seat=new.seat))
