"""The pages' styles and scripts, joined and compressed at first use, so there is no build step.

Browsers revalidate them on every load. An upgrade therefore never meets a stale script.
"""

import gzip
import hashlib
import re
from functools import cache
from pathlib import Path

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseNotModified
from django.views.decorators.http import require_safe

_FOLDER = Path(__file__).resolve().parent.parent / "static" / "console"


def _inside(folder: str, *stems: str) -> list[str]:
    return [f"{folder}/{stem}" for stem in stems]


TWIN = (
    "text", "search/codes",
    *_inside(
        "twin",
        "parts", "conditions", "clock", "facts", "matrix", "resolve", "picking", "words", "sending",
        "questions/diagrams", "questions/partners", "questions/asking", "outcome",
        "staffing/roster", "staffing/matching", "staffing/filling", "staffing/telling",
        "circumstances", "answering",
    ),
)  # fmt: skip
BUNDLES = {
    "site.css": (
        "theme", "icons", "site", "header", "search/search", "answer/answer", "answer/units",
        "hand/hand", "reference", "binder", "link/news",
    ),
    "site.js": ("site",),
    "console.js": (
        *TWIN, "dom",
        *_inside("search", "suggest", "picker", "matches"),
        *_inside("answer", "query", "card", "units", "unapplied", "radio", "timers", "call"),
        *_inside("link", "trust", "copy", "banners", "news", "saved", "server-clock", "link"),
        *_inside("hand", "kept", "switches", "board", "log", "hand"),
        "console", "controls",
    ),
    "service-worker.js": ("service-worker",),
}  # fmt: skip
# Only a comment that starts its line is dropped. That is safe while no string spans two lines.
_COMMENTS_AND_INDENTS = re.compile(
    r"^(?: *(?://[^\n]*|/\*(?:(?!\*/).)*\*/)?\n)* *", re.MULTILINE | re.DOTALL
)
_TYPES = {".css": "text/css; charset=utf-8", ".js": "text/javascript; charset=utf-8"}


def part(file_name: str) -> str:
    return (_FOLDER / file_name).read_text("utf-8")


@cache
def source(name: str) -> str:
    whole = "\n".join(part(stem + Path(name).suffix) for stem in BUNDLES[name])
    return _COMMENTS_AND_INDENTS.sub("", whole)


@cache
def compressed(name: str) -> bytes:
    return gzip.compress(source(name).encode(), mtime=0)


@cache
def version() -> str:
    """Changes whenever any style or script does."""
    return hashlib.sha256("".join(map(source, BUNDLES)).encode()).hexdigest()[:16]


def already_has(request: HttpRequest, tag: str) -> bool:
    """Proxies that compress a reply add to its ETag, so only the tag's own text is compared."""
    return tag in request.headers.get("If-None-Match", "")


@require_safe
def serve(request: HttpRequest, name: str) -> HttpResponse:
    if name not in BUNDLES:
        raise Http404
    content_type = _TYPES[Path(name).suffix]
    response: HttpResponse
    if already_has(request, version()):
        response = HttpResponseNotModified()
    elif "gzip" in request.headers.get("Accept-Encoding", ""):
        response = HttpResponse(compressed(name), content_type)
        response["Content-Encoding"] = "gzip"
    else:
        response = HttpResponse(source(name), content_type)
    response["ETag"] = f'W/"{version()}"'
    response["Cache-Control"] = "no-cache"
    response["Vary"] = "Accept-Encoding"
    return response
