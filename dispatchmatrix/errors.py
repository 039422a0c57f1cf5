"""Errors from outside any view: JSON under /api/, and a page elsewhere."""

from django.http import HttpRequest, HttpResponse
from django.template import TemplateDoesNotExist, loader
from django.views import defaults

from dispatchmatrix.api.replies import json_reply

RETRY_SECONDS = "5"


def _is_for_api(request: HttpRequest) -> bool:
    return request.path_info.startswith("/api/v1/")


def refusal(request: HttpRequest, status: int, error: str, detail: str) -> HttpResponse:
    """It needs no database, no session and no user."""
    if _is_for_api(request):
        return json_reply({"error": error, "detail": detail}, status)
    try:
        page = loader.render_to_string(f"{status}.html", {"detail": detail})
    except TemplateDoesNotExist:
        return HttpResponse(detail, "text/plain; charset=utf-8", status)
    return HttpResponse(page, status=status, headers={"Cache-Control": "no-store"})


def unavailable(request: HttpRequest, detail: str) -> HttpResponse:
    response = refusal(request, 503, "unavailable", detail)
    response["Retry-After"] = RETRY_SECONDS
    return response


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if _is_for_api(request):
        return refusal(request, 404, "not_found", "There is no such address. See /api/docs/.")
    return defaults.page_not_found(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    if _is_for_api(request):
        return refusal(request, 500, "server_error", "The server failed. Its log has the cause.")
    return defaults.server_error(request)
