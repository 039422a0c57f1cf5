"""The consoles that a person's home page leads to."""

from typing import NamedTuple

from agencies.access import AnyUser, agencies_with, has_role
from agencies.models import Agency, Revision, Role
from agencies.revisions.timeline import in_force

_MOST = 8


class Console(NamedTuple):
    """`lacks_dispatchers` is set only for someone who can invite them."""

    agency: Agency
    revision: Revision | None
    lacks_dispatchers: bool


class Consoles(NamedTuple):
    shown: list[Console]
    more: bool


def consoles_for(user: AnyUser) -> Consoles:
    agencies = list(agencies_with(user)[: _MOST + 1])
    shown = [Console(one, in_force(one), _lacks_dispatchers(user, one)) for one in agencies[:_MOST]]
    return Consoles(shown, len(agencies) > _MOST)


def _lacks_dispatchers(user: AnyUser, agency: Agency) -> bool:
    if agency.is_public or not has_role(user, agency.pk, Role.ADMINISTRATOR):
        return False
    return not agency.memberships.filter(role=Role.DISPATCHER).exists()
