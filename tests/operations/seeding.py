"""Fill a real site, from its own process."""

import json

from agencies import tokens
from agencies.access import Actor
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
