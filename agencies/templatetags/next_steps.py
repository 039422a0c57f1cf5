"""Who must act next, for pages whose own view does not ask."""

from django import template

from agencies import live
from agencies.access import AnyUser, has_role
from agencies.home import landing
from agencies.models import Revision, Role
from agencies.revisions.awaiting.signers import signers_of, who_can
from agencies.revisions.awaiting.submitters import handover

register = template.Library()


@register.simple_tag
def unclaimed_notice() -> str:
    return landing.UNCLAIMED if not live.is_down() and landing.is_unclaimed() else ""


@register.simple_tag
def has_work(user: AnyUser) -> bool:
    return user.is_authenticated and landing.has_work(user)


@register.inclusion_tag("admin/home/_before_submitting.html")
def before_submitting(user: AnyUser, draft: Revision) -> dict[str, object]:
    """What would keep the draft from being signed, if its editor submitted it now."""
    agency = draft.agency
    if not (draft.is_draft and has_role(user, agency.pk, Role.EDITOR)):
        return {}
    signers = signers_of(agency)
    return {
        "agency": agency,
        "draft": draft,
        "is_empty": not draft.assignments.exists(),
        "handover": handover(user, agency, signers),
        "unfilled": [one for one in signers if one.needs_inviting],
        "administers": has_role(user, agency.pk, Role.ADMINISTRATOR),
        "administrator": who_can(agency, Role.ADMINISTRATOR),
    }
