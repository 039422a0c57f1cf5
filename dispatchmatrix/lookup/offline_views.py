"""The offline copy: as data for an open console, as the page a browser saves, and as a file."""

import time

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotModified, JsonResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.http import content_disposition_header

from agencies import live
from dispatchmatrix import answering
from dispatchmatrix.lookup import assets, news
from dispatchmatrix.lookup.notices import supervises
from dispatchmatrix.lookup.offline_copy import Edition, current_edition, encode_copy
from dispatchmatrix.lookup.pages import page
from dispatchmatrix.lookup.policy import inline_policy

_RENEWED = "console_renewed_at"


@page
def copy(request: HttpRequest, slug: str) -> HttpResponse:
    """An open console polls this. It costs a 304 until something changes."""
    now = timezone.now()
    _keep_signed_in(request)
    try:
        viewing = answering.view_agency(request.user, slug)
        edition = current_edition(viewing, supervises(request.user, viewing))
    except Http404 as error:
        return JsonResponse({"error": "not_found", "detail": str(error)}, status=404)
    except answering.Failure as failure:
        return JsonResponse(failure.body, status=failure.status)
    if edition.viewing.agency.last_confirmed and "If-None-Match" in request.headers:
        # With the database down, the console's own copy is as good as this one, and may be fuller.
        raise live.Unavailable
    response: HttpResponse = HttpResponseNotModified()
    if not assets.already_has(request, edition.tag):
        response = HttpResponse(encode_copy(edition), "application/json")
    response["ETag"] = f'"{edition.tag}"'
    # The clock that answers run out by. A proxy may put its own in Date, and to the second only.
    response["Server-Time"] = now.isoformat(timespec="milliseconds")
    news.tell_unread(request, viewing, response)
    return response


@page
def saved_page(request: HttpRequest, slug: str) -> HttpResponse:
    """What the service worker shows when the server does not answer."""
    edition = _edition(request, slug, remind=True)
    if edition.viewing.agency.last_confirmed:
        raise live.Unavailable
    return _whole_console(request, edition, "saved")


@page
def download(request: HttpRequest, slug: str) -> HttpResponse:
    edition = _edition(request, slug, remind=False)
    response = _whole_console(request, edition, "file")
    name = f"{slug}-revision-{edition.release.number}.html"
    response["Content-Disposition"] = content_disposition_header(True, name) or ""
    return response


def _keep_signed_in(request: HttpRequest) -> None:
    """Any change to a session restarts its life. It is a write, so it is done rarely."""
    interval = min(3600, settings.SESSION_COOKIE_AGE / 10)
    if request.user.is_authenticated and time.time() - request.session.get(_RENEWED, 0) > interval:
        request.session[_RENEWED] = time.time()


def _edition(request: HttpRequest, slug: str, *, remind: bool) -> Edition:
    try:
        viewing = answering.view_agency(request.user, slug)
        return current_edition(viewing, remind and supervises(request.user, viewing))
    except answering.Failure as failure:
        raise Http404 from failure


def _whole_console(request: HttpRequest, edition: Edition, mode: str) -> HttpResponse:
    """Script, style and answers in one document, so that they can never be of different ages."""
    script = assets.source("site.js") + assets.source("console.js")
    style = assets.source("site.css")
    policy = inline_policy(script, style, connected=mode == "saved")
    context = {
        "agency": edition.viewing.agency,
        "mode": mode,
        "version": assets.version(),
        "script": script,
        "style": style,
        "policy": policy,
        # In JSON a < stands only inside strings, where it could otherwise end the script element.
        "copy": encode_copy(edition).decode().replace("<", "\\u003c"),
    }
    response = render(request, "lookup/whole_console.html", context)
    response["Content-Security-Policy"] = policy
    response["Copy-Tag"] = edition.tag
    response["Copy-Audience"] = "members" if edition.viewing.is_member else "public"
    return response
