"""Read a posted file as it arrives. Django's own handlers would first write it to disk."""

import io
from typing import Any

from django.core.exceptions import BadRequest
from django.http import HttpRequest, QueryDict
from django.http.multipartparser import FIELD, FILE, ChunkIter, LazyStream, Parser
from django.utils.encoding import force_str

_BLOCK = 256 * 1024
_MOST_FIELDS = 100
_LONGEST_FIELD = 1000


class _Part(io.RawIOBase):
    def __init__(self, stream: LazyStream) -> None:
        self.stream = stream

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        block = self.stream.read(len(buffer))
        buffer[: len(block)] = block
        return len(block)


def open_upload(request: HttpRequest) -> io.BufferedReader | None:
    """Fill `request.POST` with the fields that come before the file, and return the file."""
    boundary = (request.content_params or {}).get("boundary", "")
    if request.content_type != "multipart/form-data" or not (boundary and boundary.isascii()):
        return None
    fields = QueryDict(mutable=True)
    request.POST = fields  # type: ignore[assignment]
    parts = Parser(LazyStream(ChunkIter(request, _BLOCK)), boundary.encode())
    for count, (kind, headers, stream) in enumerate(parts):
        if count > _MOST_FIELDS:
            raise BadRequest("Too many fields.")
        if kind == FILE:
            return io.BufferedReader(_Part(stream), _BLOCK)
        if kind == FIELD:
            name = force_str(headers["content-disposition"][1].get("name", ""), errors="replace")
            fields.appendlist(name, stream.read(_LONGEST_FIELD).decode(errors="replace"))
        for _ in stream:
            pass
    return None


def drain(request: HttpRequest) -> None:
    """A browser shows a reply only once it has sent the whole request."""
    while request.read(_BLOCK):
        pass
