"""What is kept of a post: its text, and never a password or a file."""

import json
import re
from contextlib import suppress

import msgspec
from django.forms.utils import pretty_name
from django.http import HttpRequest

from agencies.admin.keeping.tickets import Ticket
from agencies.matrix.document.serialize import sha256

MOST_CHARACTERS = 2_000_000
_SECRET = re.compile("password|secret", re.IGNORECASE)
_NOT_TYPED = re.compile(
    r"_.*|initial-.*|.*_FORMS|.*__prefix__.*|.*-id"
    r"|action|declared|evidence|index|marker|post|revision|seen|select_across|sha256|version"
)


class Post(msgspec.Struct, frozen=True):
    """`left_out` names what was not kept. Without it the post cannot be sent again as it is."""

    address: str
    page: str
    fields: list[tuple[str, str]]
    left_out: str = ""
    serial: str = ""

    @classmethod
    def of(cls, request: HttpRequest, ticket: Ticket) -> "Post":
        fields = [
            (name, value.replace("\r\n", "\n"))
            for name, values in request.POST.lists()
            if name != "csrfmiddlewaretoken" and not _SECRET.search(name)
            for value in (values[-1:] if name == "_ticket" else values)
        ]
        left_out = "The file" if "reads_its_own_body" in request.__dict__ or request.FILES else ""
        if any(request.POST[name] for name in request.POST if _SECRET.search(name)):
            left_out = "The password"
        return cls(request.get_full_path(), ticket.page, fields, left_out, ticket.serial)

    @property
    def key(self) -> str:
        return sha256(json.dumps([self.address, sorted(self.fields)]))

    def to_keep(self) -> str:
        if sum(len(name) + len(value) for name, value in self.fields) > MOST_CHARACTERS:
            too_long = f"Text of more than {MOST_CHARACTERS:,} characters"
            return Post(self.address, self.page, [], too_long, self.serial).to_keep()
        return json.dumps(msgspec.to_builtins(self))

    @classmethod
    def read(cls, kept: str) -> "Post":
        return msgspec.convert(json.loads(kept), cls)

    def typed(self) -> list[tuple[str, str]]:
        """Each label and its text. The page's script lists them, as only it knows the labels."""
        with suppress(KeyError, msgspec.DecodeError):
            return msgspec.json.decode(dict(self.fields)["_typed"], type=list[tuple[str, str]])
        return [
            (pretty_name(name.rpartition("-")[2]), value)
            for name, value in self.fields
            if value and not _NOT_TYPED.fullmatch(name)
        ]
