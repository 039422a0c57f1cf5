"""`/healthz` for monitoring, and `/healthz/lookups` for load balancers."""

from django.http import HttpRequest, JsonResponse
from django.http.response import HttpResponseBase

from agencies import live
from agencies.live import database
from dispatchmatrix.logs import Handler

# The states in which each path answers 200. A load balancer that dropped every server in an
# outage would cut dispatchers off from the answers that the servers still have.
_HEALTHY = {"/healthz": ("ok",), "/healthz/lookups": ("ok", "degraded")}


def state() -> str:
    try:
        database.ask(database.PING)
    except live.Unavailable:
        return "degraded" if live.known_agencies() else "down"
    return "ok"


def health_checks(get_response: Handler) -> Handler:
    """Middleware, so that a monitor needs neither the site's host name nor TLS."""

    def middleware(request: HttpRequest) -> HttpResponseBase:
        healthy = _HEALTHY.get(request.path_info.removesuffix("/"))
        if healthy is None:
            return get_response(request)
        status = state()
        return JsonResponse(
            {"status": status, "database": "up" if status == "ok" else "down"},
            status=200 if status in healthy else 503,
            headers={"Cache-Control": "no-store"},
        )

    return middleware
