"""Shortcuts for a supervisor of the invented county."""

from urllib.parse import urlencode

from django.urls import reverse
from msgspec.structs import replace

from agencies import contingencies
from agencies.access import Actor
from agencies.models import Membership, Role
from tests.admin.pages import address, filled, signed_in
from tests.county import CONTINGENCIES, stormy_county
from tests.people import PASSWORD, make_team, person


def add_supervisor(team):
    team.supervisor = person(f"{team.agency.slug}-supervisor")
    Membership.objects.create(agency=team.agency, user=team.supervisor, role=Role.SUPERVISOR)
    return team


def declare(team, name, reason="High winds"):
    return contingencies.declare(Actor.of(team.supervisor), team.agency, name, reason)


def stand_down(team, name, reason=""):
    return contingencies.stand_down(Actor.of(team.supervisor), team.agency, name, reason)


def on(team):
    return [one.name for one in team.agency.declarations.filter(ended_at=None)]


def page_of(part="", slug="county", **query):
    address = reverse("admin:agencies_contingencies" + (f"_{part}" if part else ""), args=[slug])
    return f"{address}?{urlencode(query)}" if query else address


def without(name):
    """The stormy county, less one contingency and its rule."""
    whole = stormy_county()
    return stormy_county(
        contingencies=tuple(one for one in whole.contingencies if one.name != name),
        rules=tuple(one for one in whole.rules if f'"{name}"' not in one.when),
    )


def redefined(name, /, **fields):
    edited = (replace(one, **fields) if one.name == name else one for one in CONTINGENCIES)
    return stormy_county(contingencies=tuple(edited))


def signing(team, revision, user):
    """Opens the review page now. Call what it returns to sign from that page."""
    client = signed_in(user)
    fields = filled(client.get(address("revision", "review", revision.pk)))
    url = address("revision", "sign", revision.pk)
    return lambda: client.post(url, fields | {"password": PASSWORD}, follow=True)


def fill():
    """Fill a real site, from its own process."""
    make_team("county", is_public=True).publish(stormy_county())
