"""While the database is down, the read-only doors answer from memory and the rest get a 503."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from django.contrib.auth.models import AnonymousUser
from django.db import OperationalError, connections
from django.http import HttpRequest, HttpResponse
from django.http.response import HttpResponseBase

from agencies import live
from agencies.live import database
from dispatchmatrix import demo, errors
from dispatchmatrix.logs import Handler

logger = logging.getLogger(__name__)


class OutageMiddleware:
    def __init__(self, get_response: Handler) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        # The API asks its own question first. For the rest, asking here mends a connection that
        # died while idle, and finds a frozen server before a query without a deadline does.
        if request.path_info.startswith("/api/") or _database_answers():
            return self.get_response(request)
        request.user = AnonymousUser()
        with _failing_fast():
            return self.get_response(request)

    def process_view(
        self, request: HttpRequest, view: Callable[..., object], *arguments: object
    ) -> HttpResponse | None:
        if not live.is_down() or request.path_info.startswith("/api/"):
            return None
        is_door = view.__module__.startswith("dispatchmatrix.lookup")
        if is_door and request.method in ("GET", "HEAD"):
            return None
        return errors.unavailable(request, str(live.Unavailable()))

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        detail = explain(error)
        return errors.unavailable(request, detail) if detail else None


def _database_answers() -> bool:
    try:
        database.ask(database.PING)
    except live.Unavailable:
        return False
    return True


@contextmanager
def _failing_fast() -> Iterator[None]:
    """Make a stray query on this thread fail at once, and not wait for a silent server."""
    own: Any = connections["default"]
    connect = own.connect

    def connect_unless_down() -> None:
        if live.is_down():
            raise OperationalError(str(live.Unavailable()))
        connect()

    if not own.in_atomic_block:
        with suppress(*database.FAILURES):
            own.close()
    own.connect = connect_unless_down
    try:
        yield
    finally:
        del own.connect


def explain(error: Exception) -> str | None:
    """What to tell the caller, if this is an error that deserves a 503."""
    if isinstance(error, live.Tampered):
        logger.error("%s", error, extra={"event": "tampered"})
        return str(error)
    if isinstance(error, database.FAILURES) and _database_answers():
        logger.error("A query failed: %s", error, exc_info=error, extra={"event": "query_failed"})
        return "The database was busy, or the connection to it broke. Check, and try again."
    if isinstance(error, (live.Unavailable, *database.FAILURES)):
        return str(live.Unavailable())
    return None


def demo_notice(request: HttpRequest) -> dict[str, object]:
    if live.is_down():
        return {"is_demo": any(agency.is_example for agency in live.known_agencies())}
    return demo.notice(request)
