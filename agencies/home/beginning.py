"""The way from an empty agency to its first matrix in force."""

from dataclasses import dataclass
from typing import Literal

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from agencies.access import STAFF, AnyUser, agencies_with, has_role
from agencies.clock import time_words
from agencies.models import Agency, Assignment, Revision, Role, State
from agencies.revisions.signers import Signers, awaited_signers, signers_of, who_can
from agencies.revisions.waiting import Waiting, awaiting_signatures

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
    signs: bool
    signs_alone: bool
    waiting: Waiting | None
    starts: str

    @property
    def next(self) -> Step:
        steps: tuple[Step, ...] = ("matrix", "signers", "submit", "sign")
        return next((step for step in steps if step not in self.done), "console")


def without_matrix(user: AnyUser) -> QuerySet[Agency]:
    started = Revision.objects.filter(
        agency=OuterRef("pk"), state=State.APPROVED, effective_at__lte=timezone.now()
    )
    return agencies_with(user, *STAFF).filter(~Exists(started))


def beginnings_for(user: AnyUser) -> list[Beginning]:
    """Of the person's newest agencies that have nothing in force."""
    return [_beginning(user, agency) for agency in without_matrix(user).order_by("-pk")[:_MOST]]


def _beginning(user: AnyUser, agency: Agency) -> Beginning:
    revision, has_rows = _furthest(agency)
    state = revision.state if revision else None
    signers = signers_of(agency)
    waiting = awaiting_signatures(user, revision) if revision and state == State.SUBMITTED else None
    awaited = awaited_signers(waiting.revision) if waiting else []
    # With one sign-off, whoever submits cannot give it.
    signs_alone = len(signers) == 1 and signers[0].able == [user] and not signers[0].invited
    filled = bool(signers) and not any(one.needs_inviting for one in signers)
    reached: dict[Step, bool] = {
        "matrix": has_rows,
        "signers": filled or state == State.APPROVED,
        "submit": state in (State.SUBMITTED, State.APPROVED),
        "sign": state == State.APPROVED,
    }
    start = revision and revision.effective_at
    return Beginning(
        agency,
        revision,
        signers,
        done={step for step, is_done in reached.items() if is_done},
        edits=has_role(user, agency.pk, Role.EDITOR),
        administers=has_role(user, agency.pk, Role.ADMINISTRATOR),
        editor=who_can(agency, Role.EDITOR),
        administrator=who_can(agency, Role.ADMINISTRATOR),
        signs=any(user in one.able for one in awaited),
        signs_alone=signs_alone,
        waiting=waiting,
        starts=time_words(start, agency.zone) if start else "",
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
