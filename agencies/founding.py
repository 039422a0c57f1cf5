"""Create an agency."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db import transaction

from agencies import audit
from agencies.access import Actor
from agencies.everyday_terms import EVERYDAY_TERMS
from agencies.models import Agency, SearchTerm, SignOff
from agencies.refusal import NotAllowed, Refusal

DEFAULT_SIGN_OFFS = ("Medical director",)


@transaction.atomic
def create_agency(
    actor: Actor, agency: Agency, sign_offs: Sequence[str] = DEFAULT_SIGN_OFFS
) -> Agency:
    """Save a new agency, with its required sign-offs and the default everyday terms."""
    if actor.user and not actor.user.is_superuser:
        raise NotAllowed("Only a superuser can create an agency.")
    try:
        agency.full_clean()
    except ValidationError as error:
        raise Refusal(" ".join(error.messages)) from error
    agency.save()
    SignOff.objects.bulk_create(SignOff(agency=agency, title=title) for title in sign_offs)
    SearchTerm.objects.bulk_create(
        SearchTerm(agency=agency, term=term, meaning=meaning)
        for term, meanings in EVERYDAY_TERMS.items()
        for meaning in meanings
    )
    audit.record(actor, agency, "created", f"Created {agency}.", sign_offs=list(sign_offs))
    return agency
