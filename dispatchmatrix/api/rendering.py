"""JSON bodies, for answers and for errors."""

from typing import Any

import msgspec
from django.http import Http404
from rest_framework.renderers import BaseRenderer
from rest_framework.response import Response
from rest_framework.views import exception_handler

from agencies.live import Tampered
from dispatchmatrix.answering import Failure

_ENCODER = msgspec.json.Encoder(enc_hook=str)


class Renderer(BaseRenderer):
    media_type = "application/json"
    format = "json"
    charset = None

    def render(self, data: Any, *args: Any, **kwargs: Any) -> bytes:
        return b"" if data is None else _ENCODER.encode(data)


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Every error has an `error` for programs and a `detail` for people."""
    if isinstance(error, Failure):
        return Response(error.body, error.status)
    if isinstance(error, Tampered):
        return Response({"error": "unavailable", "detail": str(error)}, 503)
    if isinstance(error, Http404):
        return Response({"error": "not_found", "detail": str(error)}, 404)
    response = exception_handler(error, context)
    if response is not None:
        response.data = {"error": getattr(error, "default_code", "error"), "detail": str(error)}
    return response
