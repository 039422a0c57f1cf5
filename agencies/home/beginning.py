"""The way from an empty agency to its first matrix in force."""

from dataclasses import dataclass
from typing import Literal

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from agencies.access import STAFF, AnyUser, agencies_with, has_role
from agencies.models import Agency, Assignment, Revision, Role, State
from agencies.revisions.awaiting.signers import Signers, holders, signers_of, who_can
from agencies.revisions.awaiting.submitters import Handover, handover
from agencies.revisions.awaiting.waiting import Waiting

_MOST = 5
_FURTHEST_FIRST = (State.APPROVED, State.SUBMITTED, State.DRAFT)

Step = Literal["matrix", "signers", "submit", "sign", "console"]


@dataclass(frozen=True)
class Beginning:
    """`revision` is the one that has come furthest. The rest is as one person sees it."""

    agency: Agency
    revision: Revision | None
    signers: list[Signers]
    done: set[Step]
    edits: bool
    administers: bool
    editor: str
    administrator: str
    has_editor: bool
    can_take_sign_off: bool
    handover: Handover | None
    waiting: Waiting | None

    @property
    def next(self) -> Step:
        steps: tuple[Step, ...] = ("matrix", "signers", "submit", "sign")
        return next((step for step in steps if step not in self.done), "console")


def without_matrix(user: AnyUser) -> QuerySet[Agency]:
    started = Revision.objects.filter(
        agency=OuterRef("pk"), state=State.APPROVED, effective_at__lte=timezone.now()
    )
    return agencies_with(user, *STAFF).filter(~Exists(started))


def beginnings_for(user: AnyUser, waiting: list[Waiting]) -> list[Beginning]:
    """Of the person's newest agencies that have nothing in force."""
    newest = without_matrix(user).order_by("-pk")[:_MOST]
    return [_beginning(user, agency, waiting) for agency in newest]


def _beginning(user: AnyUser, agency: Agency, waiting: list[Waiting]) -> Beginning:
    revision, has_rows = _furthest(agency)
    state = revision.state if revision else None
    signers = signers_of(agency)
    filled = bool(signers) and not any(one.needs_inviting for one in signers)
    reached: dict[Step, bool] = {
        "matrix": has_rows,
        "signers": filled or state == State.APPROVED,
        "submit": state in (State.SUBMITTED, State.APPROVED),
        "sign": state == State.APPROVED,
    }
    return Beginning(
        agency,
        revision,
        signers,
        done={step for step, is_done in reached.items() if is_done},
        edits=has_role(user, agency.pk, Role.EDITOR),
        administers=has_role(user, agency.pk, Role.ADMINISTRATOR),
        editor=who_can(agency, Role.EDITOR),
        administrator=who_can(agency, Role.ADMINISTRATOR),
        has_editor=bool(holders(agency, Role.EDITOR)),
        can_take_sign_off=not any(user in one.able for one in signers),
        handover=handover(user, agency, signers),
        waiting=next((item for item in waiting if item.revision == revision), None),
    )


def _furthest(agency: Agency) -> tuple[Revision | None, bool]:
    """And whether it has rows."""
    revisions = agency.revisions.filter(state__in=_FURTHEST_FIRST).annotate(
        has_rows=Exists(Assignment.objects.filter(revision=OuterRef("pk")))
    )
    found = min(
        revisions,
        key=lambda one: (_FURTHEST_FIRST.index(State(one.state)), not one.has_rows, -one.number),
        default=None,
    )
    return found, bool(found and (found.has_rows or not found.is_draft))
