"""The list of agencies, and the lookup page."""

import math
from collections.abc import Sequence
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from agencies import live
from agencies.access import ADMIN_USERS, has_role, visible_agencies
from agencies.clock import time_words
from agencies.live import LiveAgency
from agencies.matrix.engine.matrix import Matrix
from agencies.matrix.engine.resolve import resolve
from agencies.models import Agency
from dispatchmatrix import answering
from dispatchmatrix.lookup import assets, news
from dispatchmatrix.lookup.card import make_card, zone_links
from dispatchmatrix.lookup.contents import contents
from dispatchmatrix.lookup.pages import frame, page, stamp
from dispatchmatrix.lookup.reference.variations import variations

AGENCY_COOKIE = "dispatchmatrix_agency"
_YEAR = 365 * 24 * 3600
# With no script, only a reload can learn of a declaration.
_RELOAD_SECONDS = 60


@page
def agencies(request: HttpRequest) -> HttpResponse:
    listed = _visible(request)
    last = request.COOKIES.get(AGENCY_COOKIE)
    context = {
        "agencies": listed,
        "last": next((agency for agency in listed if agency.slug == last), None),
        "is_staff_member": has_role(request.user, None, *ADMIN_USERS),
    }
    return render(request, "lookup/agencies.html", context)


@page
def last_agency(request: HttpRequest) -> HttpResponse:
    slugs = [agency.slug for agency in _visible(request)]
    last = slugs[0] if len(slugs) == 1 else request.COOKIES.get(AGENCY_COOKIE)
    return redirect("lookup", last) if last in slugs else redirect("agencies")


@page
def lookup(request: HttpRequest, slug: str) -> HttpResponse:
    viewing = answering.view_agency(request.user, slug)
    context = frame(request, viewing)
    context |= {"code": request.GET.get("code", ""), "version": assets.version()}
    context["unread"] = news.notice_for(request, viewing)
    status = 200
    try:
        context |= _result(viewing, answering.read_query(request.GET.lists()))
    except answering.Failure as failure:
        context["failure"], status = failure.body, failure.status
    response = render(request, "lookup/lookup.html", context, status=status)
    news.note_first_visit(request, viewing, response)
    if request.COOKIES.get(AGENCY_COOKIE) != slug:
        secure = request.is_secure()
        response.set_cookie(
            AGENCY_COOKIE, slug, _YEAR, secure=secure, httponly=True, samesite="Lax"
        )
    return response


def _visible(request: HttpRequest) -> Sequence[Agency | LiveAgency]:
    if live.is_down():
        public = (agency for agency in live.known_agencies() if agency.is_public)
        return sorted(public, key=lambda agency: agency.name)
    return list(visible_agencies(request.user))


def _result(viewing: answering.Viewing, query: answering.Query) -> dict[str, Any]:
    agency = viewing.agency
    release = answering.release_at(agency, query.at)
    matrix = live.compiled(release)
    context: dict[str, Any] = {}
    if release != agency.in_force():
        context["other_revision"] = stamp(agency, release)
    if not query.code.strip():
        return context | {"contents": contents(matrix)}
    # The release is passed on, so that one starting this instant cannot split the page in two.
    try:
        answer = answering.answer_from(viewing, matrix, answering.release_body(release), query)
    except answering.Failure as failure:
        if failure.status == 400:
            failure.body["zones"] = zone_links(matrix, query)
        raise
    if moment := answering.moment_of(agency, query.at):
        if matrix.clock or matrix.contingencies:
            context["other_time"] = time_words(moment, agency.zone)
    else:
        context |= _lifetime(matrix, answer)
    return context | {"answer": answer, "card": make_card(matrix, answer, query)}


def _lifetime(matrix: Matrix, answer: dict[str, Any]) -> dict[str, int]:
    """Seconds until the clock could change the answer, and until a page with no script reloads."""
    seconds = {}
    if until := answer["valid_until"]:
        seconds["holds_for"] = max(1, math.ceil(until.timestamp() - timezone.now().timestamp()))
    waits = list(seconds.values())
    if matrix.contingencies:
        found = variations(matrix, resolve(matrix, answer["query"]).case)
        waits += [_RELOAD_SECONDS for one in found if one.contingencies]
    return seconds | {"reload_after": min(waits)} if waits else {}
