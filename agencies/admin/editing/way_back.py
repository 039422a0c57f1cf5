"""A form that was opened to mend something returns there when it is saved."""

from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponseRedirect
from django.urls import reverse

from agencies.admin.in_hand import in_hand

_THEN, CHECKS, ROWS = "_then", "checks", "rows"


def returning_to(place: str, address: str, **query: object) -> str:
    return f"{address}?{urlencode(query | {_THEN: place})}"


def way_back(request: HttpRequest) -> HttpResponseRedirect | None:
    pk = in_hand(request).pk
    addresses = {
        CHECKS: reverse("admin:agencies_revision_review", args=[pk]) + "#checks",
        ROWS: reverse("admin:agencies_assignment_changelist") + f"?revision={pk}",
    }
    address = addresses.get(request.GET.get(_THEN, ""))
    return HttpResponseRedirect(address) if address else None
