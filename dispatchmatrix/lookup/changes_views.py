"""The Changes page, and the two forms on it: a member confirms, and a stranger marks as read."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from agencies.access import Actor, has_role
from agencies.live import LiveAgency, Release
from agencies.models import Agency, ReadConfirmation, Role, State
from agencies.refusal import NotAllowed, Refusal
from agencies.revisions.reading.confirm_read import confirm_read, revision_words
from dispatchmatrix import answering
from dispatchmatrix.answering import Viewing
from dispatchmatrix.lookup import news
from dispatchmatrix.lookup.changes import changes_in


def changes_page(request: HttpRequest, viewing: Viewing, release: Release) -> dict[str, Any]:
    """`release` is the one in force. What is unread comes first, and the form names just that."""
    agency, is_member = viewing
    place = agency.releases.index(release)
    scheduled, earlier = agency.releases[:place][::-1], agency.releases[place + 1 :]
    unread = news.unread_by(request, viewing)
    context: dict[str, Any] = {
        "is_member": is_member,
        "current": release,
        "to_come": scheduled,
        "earlier": earlier,
        "is_administrator": has_role(request.user, agency.id, Role.ADMINISTRATOR),
    }
    try:
        only = _named(request, "revision", agency, agency.releases, "approved revision")
        since = _named(request, "since", agency, (release, *earlier), "past or present revision")
    except Refusal as refusal:
        only = since = None
        context["refused"] = str(refusal)
    if only or since:
        context |= {"is_asked": True, "has_unread": bool(unread)}
        context["is_unchanged"] = since == release and not only
        asked = [(only, None)] if only else [(release, since), *((one, None) for one in scheduled)]
        return context | {
            "others": [
                changes_in(agency, new, is_member=is_member, since=old)
                for new, old in asked
                if new != old
            ]
        }
    last_read = next((one for one in earlier if one not in unread), None)
    parts = [changes_in(agency, release, is_member=is_member, since=last_read)]
    parts += [changes_in(agency, one, is_member=is_member) for one in scheduled]
    due = [part for part in parts if part.release in unread]
    shown = [step.release for part in due for step in reversed(part.steps)]
    if is_member:
        context |= _own_record(request, agency, release)
    return context | {
        "due": due,
        "others": [part for part in parts if part.release not in unread],
        "shown": news.spell_numbers(shown),
        "shown_words": revision_words(one.number for one in shown) if shown else "",
    }


def _own_record(request: HttpRequest, agency: LiveAgency, release: Release) -> dict[str, Any]:
    """Someone who read of a revision ahead of time expects it, until told that it is cancelled."""
    own = ReadConfirmation.objects.filter(user=request.user.pk, revision__agency=agency.id)
    current = own.filter(revision=release.revision_id)
    off = own.filter(
        revision__state=State.CANCELLED, revision__effective_at__gt=release.effective_at
    )
    return {
        "confirmed_at": current.values_list("confirmed_at", flat=True).first(),
        "cancelled": sorted(off.values_list("revision__number", flat=True)),
    }


def _named(
    request: HttpRequest, name: str, agency: LiveAgency, among: tuple[Release, ...], kind: str
) -> Release | None:
    if not (text := request.GET.get(name, "").strip()):
        return None
    for release in among:
        if str(release.number) == text:
            return release
    raise Refusal(f"{agency.name} has no {kind} “{text[:20]}”.")


@require_POST
@never_cache
def confirm(request: HttpRequest, slug: str) -> HttpResponse:
    back = reverse("lookup-changes", args=[slug])
    if not request.user.is_authenticated:
        messages.error(request, "You are signed out, so nothing was confirmed. Sign in first.")
        return redirect_to_login(back)
    agency = Agency.objects.get(pk=answering.view_agency(request.user, slug).agency.id)
    shown = news.read_numbers(request.POST.get("revisions", ""))
    try:
        added, cancelled = confirm_read(Actor.of(request.user), agency, shown)
    except NotAllowed as refusal:
        raise PermissionDenied(str(refusal)) from refusal
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(back)
    if added:
        messages.success(request, f"You confirmed that you have read {revision_words(added)}.")
    for number in cancelled:
        messages.warning(request, f"Revision {number} has been cancelled, and will not start.")
    return redirect(back)


@require_POST
@never_cache
def seen(request: HttpRequest, slug: str) -> HttpResponse:
    agency = answering.view_agency(request.user, slug).agency
    response = redirect("lookup-changes", slug)
    news.mark_seen(request, agency, response, news.read_numbers(request.POST.get("revisions", "")))
    return response
