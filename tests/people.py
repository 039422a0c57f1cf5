"""An agency with one person in each role, and shortcuts through a revision's life."""

from dataclasses import dataclass

from django.contrib.auth.models import User

from agencies.access import Actor
from agencies.founding import create_agency
from agencies.models import Agency, Membership, Role
from agencies.revisions.drafts.start_draft import create_draft
from agencies.revisions.sign import sign
from agencies.revisions.submit import submit
from agencies.revisions.timeline import latest_approved

PASSWORD = "correct horse battery"
SEATS = ("Medical director", "Chief")


def person(name, **fields):
    return User.objects.create_user(name, f"{name}@example.org", PASSWORD, **fields)


@dataclass
class Team:
    agency: Agency
    dispatcher: User
    editor: User
    director: User
    chief: User
    administrator: User

    def draft(self, document):
        base = latest_approved(self.agency)
        return create_draft(Actor.of(self.editor), self.agency, document, base, "a test", "Changes")

    def submit(self, revision, starts_at=None):
        submit(Actor.of(self.editor), revision, starts_at)
        return revision

    def sign(self, revision, user, seat=None):
        seat = seat or user.memberships.get(agency=self.agency, role=Role.APPROVER).seat.title
        return sign(Actor.of(user), revision, seat=seat, password=PASSWORD, sha256=revision.sha256)

    def approve(self, revision, starts_at=None):
        if revision.is_draft:
            self.submit(revision, starts_at)
        self.sign(revision, self.director)
        self.sign(revision, self.chief)
        return revision

    def publish(self, document, starts_at=None):
        return self.approve(self.draft(document), starts_at)


def make_team(slug, **fields):
    fields = {"name": f"{slug.title()} EMS", "time_zone": "America/New_York"} | fields
    agency = create_agency(Actor.command("test"), Agency(slug=slug, **fields), SEATS)
    seats = dict(zip(("director", "chief"), agency.sign_offs.all(), strict=True))
    people = {}
    for name in ("dispatcher", "editor", "director", "chief", "administrator"):
        people[name] = person(f"{slug}-{name}")
        role = Role.APPROVER if name in seats else name
        Membership.objects.create(agency=agency, user=people[name], role=role, seat=seats.get(name))
    return Team(agency, **people)
