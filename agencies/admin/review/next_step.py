"""Who must act next on a revision, and where they go to do it."""

from collections.abc import Sequence
from typing import NamedTuple

from django.contrib.auth.models import User
from django.urls import reverse
from django.utils import timezone

from agencies.access import AnyUser, has_role
from agencies.clock import time_words
from agencies.matrix.engine.words import listing
from agencies.models import Revision, Role, State, Thread
from agencies.revisions.sign import open_seats
from agencies.revisions.timeline import in_force, is_behind

Link = tuple[str, str]


class Work(NamedTuple):
    """How far a revision has come. `errors` are those that block it, and `threads` are open."""

    has_rows: bool
    has_changes: bool
    errors: int
    threads: Sequence[Thread]


class NextStep(NamedTuple):
    """Each link is its words and its address. `yours` is whether this person is the one to act."""

    text: str
    links: Sequence[Link] = ()
    yours: bool = False


def next_step(user: AnyUser, revision: Revision, work: Work) -> NextStep:
    if revision.state not in (State.DRAFT, State.SUBMITTED):
        return _after_the_end(revision)
    edits = has_role(user, revision.agency_id, Role.EDITOR)
    who = "You" if edits else "An editor"
    if is_behind(revision):
        merge = reverse("admin:agencies_revision_merge", args=[revision.pk])
        links = [("Bring it up to date", merge)] * edits
        return NextStep(f"{who} must bring it up to date.", links, edits)
    step = _of_draft(user, revision, work, who) if revision.is_draft else _to_sign(user, revision)
    if waiting := [t for t in work.threads if not t.is_answered and t.asker_id != user.pk]:
        count = f"{len(waiting)} questions or objections" if waiting[1:] else waiting[0].phrase
        links = [("Go to the question", f"#thread-{waiting[0].pk}")] * edits
        text = f"{who} must answer {count}. {step.text}"
        return NextStep(text, [*links, *step.links], edits or step.yours)
    return step


def _of_draft(user: AnyUser, draft: Revision, work: Work, who: str) -> NextStep:
    rows = f"{reverse('admin:agencies_assignment_changelist')}?revision={draft.pk}"
    if not work.has_rows:
        upload = reverse("admin:agencies_revision_import")
        upload += f"?agency={draft.agency.slug}&base={draft.pk}"
        text = "must give this draft its rows."
        links = [("Import a spreadsheet", upload), ("Edit the matrix", rows)]
    elif work.errors:
        count = f"{work.errors:,} error{'s' * (work.errors > 1)}"
        text, links = (
            f"must mend or accept {count}, then submit it.",
            [("See the checks", "#checks")],
        )
    elif not draft.agency.sign_offs.exists():
        page = reverse("admin:agencies_agency_change", args=[draft.agency_id])
        manages = has_role(user, draft.agency_id, Role.ADMINISTRATOR)
        text = f"{'You' if manages else 'An administrator'} must say who has to sign."
        return NextStep(text, [("Name the sign-offs", page)] * manages, manages)
    elif not work.has_changes:
        text, links = "can now edit this draft, then submit it.", [("Edit the matrix", rows)]
    else:
        text, links = "must submit this draft once it is ready.", [("Go to the form", "#sign-off")]
    edits = has_role(user, draft.agency_id, Role.EDITOR)
    return NextStep(f"{who} {text}", links * edits, edits)


def _to_sign(user: AnyUser, revision: Revision) -> NextStep:
    barred = set(revision.signatures.filter(voided_at=None).values_list("user", flat=True))
    sentences = ["You have signed."] * (user.pk in barred)
    members = revision.agency.memberships.filter(role=Role.APPROVER, user__is_active=True)
    holders = [
        (one.seat.title, one.user) for one in members.select_related("user", "seat") if one.seat
    ]
    if len(revision.seats) == 1 and revision.submitter in (holder for _, holder in holders):
        barred.add(revision.submitter_id)
        sentences.append("Whoever submits a revision cannot be its only signer.")
    links: list[Link] = []
    awaited: list[str] = []
    manages, yours = has_role(user, revision.agency_id, Role.ADMINISTRATOR), False
    for title in open_seats(revision):
        able = [holder for held, holder in holders if held == title and holder.pk not in barred]
        if user in able and not yours:
            sentences.insert(0, f"You must sign as {title}, or say what has to change.")
            links.insert(0, ("Go to the form", "#sign-off"))
            yours = True
        elif others := [_name(holder) for holder in able if holder != user]:
            awaited.append(f"{listing(others, 'or')} as {title}")
        else:
            who = "You" if manages else "An administrator"
            sentences.append(f"{who} must invite someone to sign as {title}.")
            page = f"{reverse('admin:agencies_membership_add')}?agency={revision.agency_id}"
            links += [("Invite a signer", page)] * manages
    if awaited:
        sentences.append(f"It {'also ' * yours}waits to be signed by {listing(awaited)}.")
    return NextStep(" ".join(sentences), list(dict.fromkeys(links)), bool(links))


def _name(user: User) -> str:
    return user.get_full_name() or user.get_username()


def _after_the_end(revision: Revision) -> NextStep:
    agency, current = revision.agency, in_force(revision.agency)
    links = [("Open the console", reverse("lookup", args=[agency.slug]))] * bool(current)
    if revision == current:
        return NextStep(
            "It is in force, and nobody needs to act. Dispatchers see it now.", links, True
        )
    if current:
        page = reverse("admin:agencies_revision_review", args=[current.pk])
        links.append((f"See revision {current.number}, which is in force", page))
    if revision.state != State.APPROVED or not revision.effective_at:
        text = f"It was {revision.state}. To take it up again, an editor starts a draft from it."
    elif revision.effective_at > timezone.now():
        start = time_words(revision.effective_at, agency.zone)
        text = f"It is approved, and nobody needs to act. Dispatchers get it on {start}."
    else:
        text = "It has been replaced. To roll back to it, an editor starts a draft from it."
    return NextStep(text, links or [("Go to the home page", reverse("admin:index"))])
