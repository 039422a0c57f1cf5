"""What the review page and the approval record show."""

from functools import partial
from typing import Any

from django.contrib.auth.models import User
from django.http import HttpRequest
from django.utils import timezone

from agencies.access import has_role
from agencies.admin.review.trial import try_lookup
from agencies.admin.revision_bar import RevisionBar
from agencies.evidence.contingencies import contrasts
from agencies.evidence.kept import evidence_hash, evidence_of
from agencies.evidence.report import Replay, Touch
from agencies.matrix.checks import group_findings
from agencies.matrix.diff import ChangeGroup, group_changes
from agencies.matrix.diff.grouping import count_changes
from agencies.matrix.diff.response_map import Tier
from agencies.matrix.engine.matrix import Matrix
from agencies.models import Revision, Role, State
from agencies.refusal import NotAllowed, Refusal
from agencies.revisions.contingency_notices import notices_now
from agencies.revisions.declarations import marker_of
from agencies.revisions.review import Review
from agencies.revisions.sign import seats_for
from agencies.revisions.timeline import is_behind, is_to_come, latest_approved
from protocols.levels import LEVEL_NAMES

_HISTORY_SHOWN = 50


def review_context(request: HttpRequest, revision: Revision) -> dict[str, Any]:
    review = Review.of(revision.base, revision)
    changes = review.changes()
    bar = RevisionBar(request, revision)
    bar.findings = review.findings()
    rows = review.map(changes)
    trial = None
    if "code" in request.GET:
        old, new = Matrix(review.old.document()), Matrix(review.new.document())
        trial = try_lookup(old, new, request.GET, revision.agency.zone)
    signatures = list(revision.signatures.select_related("evidence").defer("evidence__report"))
    standing = {signature.seat: signature for signature in signatures if not signature.voided_at}
    entries = revision.agency.audit_entries.filter(revision_number=revision.number)
    is_open = revision.state in (State.DRAFT, State.SUBMITTED)
    replay = evidence_of(revision)
    return {
        "revision": revision,
        "replay": replay,
        "contrasts": partial(contrasts, revision.agency_id, review.new),
        "evidence_hash": evidence_hash(replay),
        "bar": bar,
        "counts": count_changes(changes),
        "change_groups": with_calls(group_changes(changes), replay),
        "finding_groups": group_findings(bar.findings),
        "map": {
            "rows": rows,
            "levels": LEVEL_NAMES.values() if any(any(row.cells) for row in rows) else (),
            "has_whole": any(row.whole for row in rows),
            "tiers": list(Tier),
        },
        "trial": trial,
        "seats": [(seat, standing.get(seat)) for seat in revision.seats],
        "voided": [signature for signature in signatures if signature.voided_at],
        "comments": revision.comments.all(),
        "history": entries[:_HISTORY_SHOWN],
        "behind": is_open and is_behind(revision),
        "latest": latest_approved(revision.agency),
        "late": is_open and revision.requested_at and revision.requested_at < timezone.now(),
        **_declarations(revision),
        **_powers(request, revision),
    }


class ReviewedGroup(ChangeGroup):
    """A change, with the past calls that it touches."""

    touch: Touch | None = None


def with_calls(groups: list[ChangeGroup], replay: Replay | None) -> list[ReviewedGroup]:
    touches = {touch.code: touch for touch in replay.changes} if replay else {}
    reviewed = [ReviewedGroup(*group) for group in groups]
    for group in reviewed:
        if group.changes[0].kind in ("response", "dispatch_code"):
            group.touch = touches.get(group.changes[0].code)
    return reviewed


def _declarations(revision: Revision) -> dict[str, Any]:
    """Those that are on, if the revision has yet to start. The forms carry what was shown."""
    notices = notices_now(revision) if is_to_come(revision) else []
    return {"notices": notices, "declared": marker_of(one.declaration for one in notices)}


def _powers(request: HttpRequest, revision: Revision) -> dict[str, Any]:
    user, agency = request.user, revision.agency_id
    scheduled = revision.effective_at and revision.effective_at > timezone.now()
    powers: dict[str, Any] = {
        "is_editor": has_role(user, agency, Role.EDITOR),
        "is_approver": has_role(user, agency, Role.APPROVER),
        "may_cancel": scheduled
        and revision.state == State.APPROVED
        and has_role(user, agency, Role.APPROVER, Role.ADMINISTRATOR),
    }
    if revision.state == State.SUBMITTED and isinstance(user, User):
        try:
            powers["my_seats"] = seats_for(user, revision)
        except NotAllowed:
            pass
        except Refusal as refusal:
            powers["cannot_sign"] = str(refusal)
    return powers
