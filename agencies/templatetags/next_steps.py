"""Who must act next, for pages whose own view does not ask."""

from django import template

from agencies import live
from agencies.access import AnyUser
from agencies.home import landing
from agencies.models import Revision, State
from agencies.revisions.waiting import Waiting, awaiting_signatures

register = template.Library()


@register.simple_tag
def unclaimed_notice() -> str:
    return landing.UNCLAIMED if not live.is_down() and landing.is_unclaimed() else ""


@register.simple_tag
def has_work(user: AnyUser) -> bool:
    return user.is_authenticated and landing.has_work(user)


@register.simple_tag
def signatures_awaited(user: AnyUser, revision: Revision) -> Waiting | None:
    return awaiting_signatures(user, revision) if revision.state == State.SUBMITTED else None
