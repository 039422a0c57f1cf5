"""Issue and revoke an agency's read-only API tokens."""

import hashlib
import secrets

from django.db import transaction
from django.utils import timezone

from agencies import audit
from agencies.access import Actor
from agencies.matrix.document import MAX_NAME
from agencies.models import Agency, ApiToken, Role
from agencies.refusal import Refusal
from protocols.text import tidy

_MARK = "dm_"
_SHOWN = len(_MARK) + 8


def digest_of(secret: str) -> str:
    """A secret of 192 random bits needs no slow hash, which every lookup would pay for."""
    return hashlib.sha256(secret.encode()).hexdigest()


@transaction.atomic
def issue(actor: Actor, agency: Agency, name: str) -> tuple[ApiToken, str]:
    """The token and its secret, which is stored nowhere."""
    actor.require(agency, Role.ADMINISTRATOR)
    name = tidy(name)
    if not 0 < len(name) <= MAX_NAME:
        raise Refusal(f"Name the token after what uses it, in up to {MAX_NAME} characters.")
    secret = _MARK + secrets.token_hex(24)
    token = ApiToken.objects.create(
        agency=agency.locked(), name=name, prefix=secret[:_SHOWN], digest=digest_of(secret)
    )
    message = f"Issued the API token “{name}”."
    audit.record(actor, agency, "token_issued", message, prefix=token.prefix)
    return token, secret


@transaction.atomic
def revoke(actor: Actor, token: ApiToken) -> bool:
    """Whether it was still good. Every server refuses it from the next request on."""
    agency = token.agency.locked()
    actor.require(agency, Role.ADMINISTRATOR)
    if not agency.tokens.filter(pk=token.pk, revoked_at=None).update(revoked_at=timezone.now()):
        return False
    message = f"Revoked the API token “{token.name}”."
    audit.record(actor, agency, "token_revoked", message, prefix=token.prefix)
    return True
