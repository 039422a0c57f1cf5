"""Who can give each sign-off, and who must act where nobody can."""

from typing import NamedTuple

from django.contrib.auth.models import User

from agencies.matrix.checks.finding import some
from agencies.matrix.engine.words import listing
from agencies.models import Agency, Invitation, Revision, Role, SignOff
from agencies.models.invitation import Standing
from agencies.refusal import Refusal
from agencies.revisions.sign import open_seats, seats_for


class Signers(NamedTuple):
    """`sign_off` is None if the agency has renamed or dropped it since the submission.

    `barred` hold it, but have submitted the revision or signed it as someone else.
    """

    title: str
    sign_off: SignOff | None
    able: list[User]
    barred: list[User]
    invited: list[Invitation]

    @property
    def needs_inviting(self) -> bool:
        return bool(self.sign_off) and not self.able and not self.invited

    @property
    def words(self) -> str:
        if self.able:
            return names(self.able)
        if self.sign_off is None:
            return "no longer a sign-off, so an editor must withdraw this and submit it again"
        if self.invited:
            return f"{some([one.name for one in self.invited], 3)}, invited and yet to accept"
        if self.barred:
            return f"nobody yet, as {names(self.barred)} submitted it or has signed already"
        return "nobody yet"


def names(users: list[User]) -> str:
    named = [user.get_full_name() or user.username for user in users]
    return listing(named, "or") if len(named) <= 3 else some(named, 3)


def holders(agency: Agency, role: Role) -> list[User]:
    held = User.objects.filter(memberships__agency=agency, memberships__role=role, is_active=True)
    return list(held.distinct().order_by("username"))


def who_can(agency: Agency, role: Role) -> str:
    """For a sentence: “an editor (their names)”."""
    found = holders(agency, role)
    return f"an {role} ({names(found)})" if found else f"an {role}"


def signers_of(agency: Agency) -> list[Signers]:
    """For each sign-off that the agency requires."""
    return [_signers(sign_off) for sign_off in agency.sign_offs.all()]


def awaited_signers(revision: Revision) -> list[Signers]:
    """For each sign-off that a submitted revision still lacks."""
    known = {signers.title: signers for signers in signers_of(revision.agency)}
    awaited = []
    for title in open_seats(revision):
        signers = known.get(title, Signers(title, None, [], [], []))
        able = [user for user in signers.able if _can_sign(user, revision)]
        barred = [user for user in signers.able if user not in able]
        awaited.append(signers._replace(able=able, barred=barred))
    return awaited


def _signers(sign_off: SignOff) -> Signers:
    held = User.objects.filter(memberships__seat=sign_off, is_active=True).order_by("username")
    unused = sign_off.invitations.filter(accepted_at=None, revoked_at=None)
    invited = [one for one in unused if one.standing is Standing.OPEN]
    return Signers(sign_off.title, sign_off, list(held), [], invited)


def _can_sign(user: User, revision: Revision) -> bool:
    try:
        return bool(seats_for(user, revision))
    except Refusal:
        return False
