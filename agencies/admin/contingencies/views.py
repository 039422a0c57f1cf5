"""What is on, and the pages that confirm a declaration or a standing down."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.views.decorators.http import require_safe

from agencies.access import STAFF, Actor, agencies_with, has_role
from agencies.admin.review.views import show
from agencies.contingencies import declare, stand_down
from agencies.contingencies.declaring import MAX_REASON
from agencies.contingencies.preview import changes_by
from agencies.contingencies.situation import Situation
from agencies.contingencies.upcoming import upcoming_changes
from agencies.live import Tampered
from agencies.matrix.diff import group_changes
from agencies.models import Agency, Role
from agencies.refusal import NotAllowed, Refusal

_RECENT = 10


def find(request: HttpRequest, slug: str) -> Agency:
    return get_object_or_404(agencies_with(request.user), slug=slug)


def readable(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Says so on the home page if the revision in force fails its hash."""

    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> HttpResponse:
        try:
            return view(request, **arguments)
        except Tampered as refusal:
            messages.error(request, str(refusal))
            return redirect("admin:index")

    return guarded


def _upcoming(request: HttpRequest, agency: Agency, names: list[str]) -> list[tuple[str, str]]:
    """A dispatcher is told nothing of revisions that may not be approved."""
    may_know = has_role(request.user, agency.pk, Role.SUPERVISOR, *STAFF)
    return upcoming_changes(agency, names) if may_know else []


@require_safe
@readable
def overview(request: HttpRequest, slug: str) -> HttpResponse:
    agency = find(request, slug)
    situation = Situation.of(agency)
    return show(
        request,
        "admin/contingencies/overview.html",
        title=f"Contingencies of {agency}",
        agency=agency,
        situation=situation,
        upcoming=_upcoming(request, agency, situation.names()),
        is_supervisor=has_role(request.user, agency.pk, Role.SUPERVISOR),
        recent=agency.declarations.exclude(ended_at=None).order_by("-ended_at", "-pk")[:_RECENT],
    )


@readable
def confirm(request: HttpRequest, slug: str, starting: bool) -> HttpResponse:
    agency, name = find(request, slug), request.GET.get("name", "")
    reason, refused = request.POST.get("reason", ""), ""
    if request.method == "POST":
        step, seen = declare if starting else stand_down, request.POST.get("seen", "")
        try:
            done = step(Actor.of(request.user), agency, name, reason, seen=seen)
        except NotAllowed as refusal:
            raise PermissionDenied(str(refusal)) from refusal
        except Refusal as refusal:
            refused = str(refusal)
        else:
            messages.success(request, f"{'Declared' if starting else 'Stood down'} {done.name}.")
            return redirect("admin:agencies_contingencies", slug)
    try:
        situation = Situation.of(agency)
        switch = situation.declaring(name) if starting else situation.standing_down(name)
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("admin:agencies_contingencies", slug)
    if refused:
        messages.error(request, refused)
    changes = changes_by(situation, switch)
    return show(
        request,
        "admin/contingencies/confirm.html",
        status=409 if refused else 200,
        title=f"Declare {switch.starts.name}" if switch.starts else f"Stand down {switch.ends[0]}",
        agency=agency,
        situation=situation,
        switch=switch,
        upcoming=_upcoming(request, agency, situation.names(switch)) if starting else [],
        changes=changes,
        groups=group_changes(changes),
        is_supervisor=has_role(request.user, agency.pk, Role.SUPERVISOR),
        reason=reason,
        max_reason=MAX_REASON,
    )
