"""JSON replies."""

import msgspec
from django.http import HttpResponse

_ENCODER = msgspec.json.Encoder()


def json_reply(body: object, status: int = 200, cache: str = "no-store") -> HttpResponse:
    """Already rendered: DRF's `Response` would add a pass of its own to every lookup."""
    response = HttpResponse(_ENCODER.encode(body), "application/json", status)
    response["Cache-Control"] = cache
    return response
