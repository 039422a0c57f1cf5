"""For an agency's administrator: who has confirmed each revision, and who has not."""

from collections.abc import Iterator
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import URLPattern, path
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from agencies import live
from agencies.access import agencies_with
from agencies.admin.base import AgencyScopedAdmin
from agencies.admin.review.views import show
from agencies.clock import time_words
from agencies.live import LiveAgency
from agencies.models import ReadConfirmation, Role
from agencies.revisions.reading.readers import Roll, rolls
from agencies.spreadsheets.export.writing import write_csv

_HEADERS = ("Revision", "Starts", "Member", "Roles", "Email", "Status", "Confirmed at")


@admin.register(ReadConfirmation)
class ReadConfirmationAdmin(AgencyScopedAdmin):
    agency_path = "revision__agency"
    view_roles = (Role.ADMINISTRATOR,)
    fields = ("revision", "name", "confirmed")

    def confirmed(self, confirmation: ReadConfirmation) -> str:
        return time_words(confirmation.confirmed_at, confirmation.revision.agency.zone)

    def get_urls(self) -> list[URLPattern]:
        view, name = self.admin_site.admin_view(readers), "agencies_readers"
        return [
            path("of/<slug:slug>/", view, name=name),
            path("of/<slug:slug>/<int:number>/", view, name=name),
            *super().get_urls(),
        ]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """Those who have not confirmed have no row to list."""
        if not self.has_view_permission(request):
            raise PermissionDenied("Only an administrator sees who has confirmed.")
        agencies = list(agencies_with(request.user, *self.view_roles))
        if len(agencies) == 1:
            return redirect("admin:agencies_readers", agencies[0].slug)
        template = "admin/read_confirmations/agencies.html"
        return show(request, template, title="Read confirmations", agencies=agencies)


@require_safe
def readers(request: HttpRequest, slug: str, number: int | None = None) -> HttpResponse:
    get_object_or_404(agencies_with(request.user, Role.ADMINISTRATOR), slug=slug)
    if (agency := live.find_agency(slug)) is None:
        raise Http404
    every, current = rolls(agency), agency.in_force()
    if "csv" in request.GET:
        disposition = content_disposition_header(True, f"{slug}-read-confirmations.csv") or ""
        content = write_csv(_HEADERS, _rows(agency, every))
        headers = {"Content-Disposition": disposition}
        return HttpResponse(content, "text/csv; charset=utf-8", headers=headers)
    by_number = {roll.release.number: roll for roll in every}
    if number is None and (usual := current or agency.next_scheduled()):
        number = usual.number
    if number is not None and number not in by_number:
        raise Http404("There is no such approved revision.")
    return show(
        request,
        "admin/read_confirmations/readers.html",
        title=f"Read confirmations of {agency.name}",
        agency=agency,
        rolls=every,
        roll=by_number.get(number or 0),
        current=current,
        scheduled=agency.scheduled(),
    )


def _rows(agency: LiveAgency, every: list[Roll]) -> Iterator[tuple[int | str, ...]]:
    for roll in every:
        start = time_words(roll.release.effective_at, agency.zone)
        lines = [(one, "not confirmed", "") for one in roll.waiting]
        lines += [(one, "confirmed", time_words(at, agency.zone)) for one, at in roll.confirmed]
        lines += [(one, "not asked", "") for one in roll.not_asked]
        for one, status, at in lines:
            yield roll.release.number, start, one.name, one.roles, one.email, status, at
