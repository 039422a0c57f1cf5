"""The list of agencies, and the lookup page."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from agencies.access import visible_agencies
from dispatchmatrix import answering


@require_safe
def agencies(request: HttpRequest) -> HttpResponse:
    return render(request, "lookup/agencies.html", {"agencies": visible_agencies(request.user)})


@require_safe
def lookup(request: HttpRequest, slug: str) -> HttpResponse:
    viewing = answering.view_agency(request.user, slug)
    context: dict[str, Any] = {"agency": viewing.agency, "code": request.GET.get("code", "")}
    status = 200
    try:
        if context["code"]:
            query = answering.read_query(request.GET.lists())
            context["answer"] = answering.answer_query(viewing, query)
    except answering.Failure as failure:
        context["failure"], status = failure.body, failure.status
    return render(request, "lookup/lookup.html", context, status=status)
