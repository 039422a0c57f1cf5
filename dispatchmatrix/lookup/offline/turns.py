"""Serve consoles their copies one at a time, so that a lookup never queues behind all of them."""

import threading
from functools import wraps

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils import timezone

from dispatchmatrix.lookup.pages import View

# Of a worker's 16 threads, with 8 that staff may hold.
MOST_IN_LINE = 6
# One that hangs on the database must not hold up the rest.
PATIENCE_SECONDS = 1.0

_line = threading.BoundedSemaphore(MOST_IN_LINE)
_turn = threading.Lock()


def will_ask_again(request: HttpRequest) -> bool:
    """A released console would take a 202 for an outage, and does not send this."""
    return "respond-async" in request.headers.get("Prefer", "")


def ask_again(error: str) -> HttpResponse:
    headers = {"Retry-After": "1", "Server-Time": timezone.now().isoformat(timespec="milliseconds")}
    return JsonResponse({"error": error}, status=202, headers=headers)


def in_turn(view: View) -> View:
    """One that finds the line full is turned away before it has cost a query."""

    @wraps(view)
    def take_turn(request: HttpRequest, **arguments: str) -> HttpResponse:
        if not will_ask_again(request):
            return view(request, **arguments)
        if not _line.acquire(blocking=False):
            return ask_again("busy")
        has_turn = _turn.acquire(timeout=PATIENCE_SECONDS)
        try:
            return view(request, **arguments)
        finally:
            if has_turn:
                _turn.release()
            _line.release()

    return take_turn
