"""Shortcuts for a supervisor of the invented county."""

from urllib.parse import urlencode

from django.urls import reverse

from agencies import contingencies
from agencies.access import Actor
from agencies.models import Membership, Role
from tests.people import person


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
