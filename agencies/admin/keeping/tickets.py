"""Each form carries a signed ticket, which says whose it is even after their sign-in has ended."""

import re
import secrets
from datetime import timedelta
from typing import NamedTuple

from django.core import signing
from django.http import HttpRequest, HttpResponse

FIELD = "_ticket"
_LIFE = timedelta(days=30)
_SALT = "agencies.admin.keeping"
# Only `{% csrf_token %}` writes this, since people's own text is escaped.
_TOKEN_INPUT = re.compile(rb'<input type="hidden" name="csrfmiddlewaretoken"')
_LONGEST_ADDRESS = 500


class Ticket(NamedTuple):
    """`page` is the address of the page that showed the form."""

    serial: str
    user_id: int
    page: str

    def signed(self) -> str:
        return signing.dumps(tuple(self), salt=_SALT)


def ticket_of(request: HttpRequest) -> Ticket | None:
    try:
        return Ticket(*signing.loads(request.POST.get(FIELD, ""), salt=_SALT, max_age=_LIFE))
    except signing.BadSignature:
        return None


def add_tickets(request: HttpRequest, response: HttpResponse, page: str) -> None:
    """Put one in every form of a page, so that no template can forget it."""
    page = page if len(page) <= _LONGEST_ADDRESS else request.path

    def ticket_input(token: re.Match[bytes]) -> bytes:
        serial = secrets.token_hex(8)
        signed = Ticket(serial, request.user.pk or 0, page).signed()
        tag = f'<input type="hidden" name="{FIELD}" value="{signed}" data-serial="{serial}">'
        return tag.encode() + token[0]

    response.content = _TOKEN_INPUT.sub(ticket_input, response.content)
    if response.has_header("Content-Length"):
        response["Content-Length"] = len(response.content)
