"""The offline copy: as data for an open console, as the page a browser saves, and as a file."""

import gzip
import time
from collections.abc import Callable
from functools import lru_cache

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotModified, JsonResponse
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.http import content_disposition_header

from agencies import live
from dispatchmatrix import answering
from dispatchmatrix.lookup import assets, news
from dispatchmatrix.lookup.notices import supervises
from dispatchmatrix.lookup.offline.edition import Edition, current_edition, encode_copy
from dispatchmatrix.lookup.offline.once import BeingMade, Once
from dispatchmatrix.lookup.offline.turns import ask_again, in_turn, will_ask_again
from dispatchmatrix.lookup.pages import page
from dispatchmatrix.lookup.policy import inline_policy
from dispatchmatrix.lookup.twin.copy import FORMAT, encode_twin_copy

_RENEWED = "console_renewed_at"
_HTML = "text/html; charset=utf-8"

# Gzipped, since every console of an agency asks for the same bytes within seconds.
_replies: Once[bytes] = Once(32)


@page
@in_turn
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
        encode = encode_twin_copy if request.GET.get("format") == str(FORMAT) else encode_copy
        response = _shared(request, edition, encode, "application/json")
    if response.status_code == 202:
        # With no news, since a console words that by its copy, which is still the old one.
        return response
    response["ETag"] = f'"{edition.tag}"'
    # The clock that answers run out by. A proxy may put its own in Date, and to the second only.
    response["Server-Time"] = now.isoformat(timespec="milliseconds")
    news.tell_unread(request, viewing, response)
    return response


@page
@in_turn
def saved_page(request: HttpRequest, slug: str) -> HttpResponse:
    """What the service worker shows when the server does not answer."""
    edition = _edition(request, slug, remind=True)
    if edition.viewing.agency.last_confirmed:
        raise live.Unavailable
    return _labelled(_shared(request, edition, _saved_console, _HTML), edition, "saved")


@page
def download(request: HttpRequest, slug: str) -> HttpResponse:
    edition = _edition(request, slug, remind=False)
    response = _labelled(HttpResponse(_whole_console(edition, "file"), _HTML), edition, "file")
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


def _shared(
    request: HttpRequest, edition: Edition, encode: Callable[[Edition], bytes], content_type: str
) -> HttpResponse:
    """A console prefers to ask again, which leaves the worker's threads free for lookups."""
    agency = edition.viewing.agency
    key = (encode, agency.slug, edition.tag, agency.last_confirmed)
    wait = not will_ask_again(request)
    try:
        packed = _replies.get(key, lambda: gzip.compress(encode(edition), 5), wait=wait)
    except BeingMade:
        return ask_again("being_made")
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        return HttpResponse(packed, content_type, headers={"Content-Encoding": "gzip"})
    return HttpResponse(gzip.decompress(packed), content_type)


def _labelled(response: HttpResponse, edition: Edition, mode: str) -> HttpResponse:
    if response.status_code == 200:
        response["Content-Security-Policy"] = _inline(mode, assets.version())["policy"]
        response["Copy-Tag"] = edition.tag
        response["Copy-Audience"] = "members" if edition.viewing.is_member else "public"
    return response


@lru_cache(maxsize=2)
def _inline(mode: str, version: str) -> dict[str, str]:
    script = assets.source("site.js") + assets.source("console.js")
    style = assets.source("site.css")
    policy = inline_policy(script, style, connected=mode == "saved")
    return {"mode": mode, "version": version, "script": script, "style": style, "policy": policy}


def _saved_console(edition: Edition) -> bytes:
    return _whole_console(edition, "saved")


def _whole_console(edition: Edition, mode: str) -> bytes:
    """Script, style and copy in one document, so that they can never be of different ages."""
    context = {
        "agency": edition.viewing.agency,
        "is_demo": edition.viewing.agency.is_example,
        # In JSON a < stands only inside strings, where it could otherwise end the script element.
        "copy": encode_twin_copy(edition).decode().replace("<", "\\u003c"),
    }
    context |= _inline(mode, assets.version())
    return render_to_string("lookup/whole_console.html", context).encode()
