"""Fill a real site, from its own process."""

import json

from django.contrib.auth.models import User

from agencies import tokens
from agencies.access import Actor
from agencies.invitations.inviting import invite
from agencies.models import FormPost, Revision, Role
from agencies.revisions.conversation.threads import ask
from agencies.revisions.conversation.visits import visit
from agencies.revisions.reading.confirm_read import confirm_read
from agencies.revisions.review import Review
from agencies.revisions.traced import Traced
from tests.matrices import build
from tests.people import make_team

CODES = [f"10-D-{number}" for number in range(1, 21)]
# What every code of `county` is sent, by the revision's number.
SENT = {1: ("ALS", ["ambulance", "medic"]), 2: ("CPR", ["ambulance", "medic", "engine"])}


def fill():
    """Private `city`, and public `county`, whose revision 2 lacks only the chief's signature."""
    county, city = make_team("county", is_public=True), make_team("city")
    first, second = (build(dict.fromkeys(CODES, name)) for name, _ in SENT.values())
    for team in (county, city):
        team.publish(first)
    pending = county.submit(county.draft(second))
    county.sign(pending, county.director)
    seen, unseen = (tokens.issue(Actor.command("test"), city.agency, "CAD")[1] for _ in range(2))
    facts = {"pending": [pending.pk, pending.sha256], "token": seen, "unseen_token": unseen}
    print(json.dumps(facts))


def work():
    """After `fill`: a question, a visit, an invitation, a kept form and a confirmed reading."""
    pending = Revision.objects.get(agency__slug="county", number=2)
    chief, manager = (User.objects.get(username=f"county-{n}") for n in ("chief", "administrator"))
    ask(Actor.of(chief), pending, ["response:10-D-1"], "Why “CPR”?\nIt was ALS.")
    visit(chief, pending, Traced(Review.of(pending.base, pending)), pending.sha256, 0)
    invite(Actor.of(manager), pending.agency, "Night editor", "", Role.EDITOR)
    FormPost.objects.create(key="0" * 64, user=chief, kept='{"comment": ["Half typed"]}')
    confirm_read(Actor.of(chief), pending.agency, [1])
