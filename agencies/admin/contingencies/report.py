"""Declarations and hours by month, as a page or as CSV."""

from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_safe

from agencies.admin.contingencies.views import find, readable
from agencies.admin.review.views import show
from agencies.contingencies.report import by_month
from agencies.contingencies.situation import Situation
from agencies.spreadsheets.export.writing import write_csv

_HEADERS = ("Month", "Contingency", "Declarations", "Hours", "Still on")


@require_safe
@readable
def report(request: HttpRequest, slug: str) -> HttpResponse:
    agency, now = find(request, slug), timezone.now()
    defined = Situation.of(agency).matrix.contingencies
    found = by_month(agency.declarations.all(), agency.zone, now, defined)
    if "csv" in request.GET:
        rows = [
            (f"{month:%Y-%m}", name, one.declarations, one.hours, "yes" if one.still_on else "no")
            for month, name, one in found.months
        ]
        disposition = content_disposition_header(True, f"{slug}-contingencies.csv") or ""
        headers = {"Content-Disposition": disposition}
        return HttpResponse(write_csv(_HEADERS, rows), "text/csv; charset=utf-8", headers=headers)
    template = "admin/contingencies/report.html"
    return show(request, template, title="Hours by month", agency=agency, report=found, now=now)
