"""What the dispatcher's pages share: their headers, and the agency and revision in their frame."""

from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple

from django.http import HttpRequest, HttpResponse
from django.views.decorators.cache import never_cache
from django.views.decorators.gzip import gzip_page
from django.views.decorators.http import require_safe

from agencies.access import ADMIN_USERS, has_role
from agencies.clock import time_words
from agencies.live import LiveAgency, Release
from dispatchmatrix import answering
from dispatchmatrix.lookup.policy import PAGE_POLICY

View = Callable[..., HttpResponse]


class Stamp(NamedTuple):
    """A revision as the pages name it."""

    number: int
    effective_at: str
    since: str
    short_hash: str


def stamp(agency: LiveAgency, release: Release | None) -> Stamp | None:
    if release is None:
        return None
    start = release.effective_at
    since = time_words(start, agency.zone)
    return Stamp(release.number, start.isoformat(), since, release.sha256[:12])


def page(view: View) -> View:
    """Read-only, never stored by a cache, and under the strict policy."""

    @wraps(view)
    def guarded(request: HttpRequest, **arguments: str) -> HttpResponse:
        response = view(request, **arguments)
        response.headers.setdefault("Content-Security-Policy", PAGE_POLICY)
        return response

    return require_safe(never_cache(gzip_page(guarded)))


def frame(request: HttpRequest, viewing: answering.Viewing) -> dict[str, Any]:
    agency = viewing.agency
    return {
        "agency": agency,
        "stamp": stamp(agency, agency.in_force()),
        "scheduled": stamp(agency, agency.next_scheduled()),
        "is_staff_member": has_role(request.user, agency.id, *ADMIN_USERS),
    }
