"""A form that was opened to mend something returns there when it is saved."""

from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponseRedirect
from django.urls import reverse

_THEN, CHECKS, ROWS = "_then", "checks", "rows"


def returning_to(place: str, address: str, **query: object) -> str:
    return f"{address}?{urlencode(query | {_THEN: place})}"


def way_back(request: HttpRequest, draft: int) -> HttpResponseRedirect | None:
    addresses = {
        CHECKS: reverse("admin:agencies_revision_review", args=[draft]) + "#checks",
        ROWS: reverse("admin:agencies_assignment_changelist") + f"?revision={draft}",
    }
    address = addresses.get(request.GET.get(_THEN, ""))
    return HttpResponseRedirect(address) if address else None
