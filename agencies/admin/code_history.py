"""The page for one code: why it gets what it gets, and who decided."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path, reverse
from django.views.decorators.http import require_safe

from agencies.access import STAFF, agencies_with, has_role
from agencies.admin.review.views import show
from agencies.history.of_code import history_of
from agencies.models import Agency
from agencies.refusal import Refusal

_TITLE = "Code history"


def history_urls(guard: Callable[[Any], Any]) -> list[URLPattern]:
    return [
        path("code-history/", guard(choose_agency), name="agencies_code_histories"),
        path("<slug:slug>/code-history/", guard(history), name="agencies_agency_code_history"),
    ]


def history_address(agency: Agency, code: str = "") -> str:
    address = reverse("admin:agencies_agency_code_history", args=[agency.slug])
    return f"{address}?{urlencode({'code': code})}" if code else address


@require_safe
def choose_agency(request: HttpRequest) -> HttpResponse:
    code = request.GET.get("code", "")
    choices = [(agency, history_address(agency, code)) for agency in agencies_with(request.user)]
    if len(choices) == 1:
        return redirect(choices[0][1])
    return show(request, "admin/history/agencies.html", title=_TITLE, choices=choices)


@require_safe
def history(request: HttpRequest, slug: str) -> HttpResponse:
    agency = get_object_or_404(agencies_with(request.user), slug=slug)
    query, is_staff = request.GET.get("code", ""), has_role(request.user, agency.pk, *STAFF)
    context: dict[str, Any] = {"agency": agency, "query": query, "is_staff": is_staff}
    if not query.strip():
        return show(request, "admin/history/code.html", title=_TITLE, **context)
    try:
        found = history_of(agency, query, for_staff=is_staff)
    except Refusal as refusal:
        context |= {"title": _TITLE, "refusal": refusal}
        return show(request, "admin/history/code.html", status=400, **context)
    ids = dict(agency.revisions.values_list("number", "pk"))
    newest_first = [(entry, ids[entry.revision]) for entry in reversed(found.entries)]
    return show(
        request,
        "admin/history/code.html",
        title=f"History of {found.code}",
        history=found,
        past=[pair for pair in newest_first if pair[0].took_effect],
        others=[pair for pair in newest_first if not pair[0].took_effect],
        scheduled=[entry for entry in found.entries if entry.standing == "scheduled"],
        **context,
    )
