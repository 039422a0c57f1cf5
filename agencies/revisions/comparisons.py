"""Keep what is worked out from two documents under their two hashes, for every worker."""

import hashlib
import logging
import threading
import zlib
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from django.db import DatabaseError, transaction

import protocols
from agencies import matrix
from agencies.matrix.collector import collecting_seldom
from agencies.models import Comparison, Revision, State

T = TypeVar("T")
# Those with an approved revision stay. Each edit of a draft leaves some more, and these many stay.
_MOST_UNAPPROVED = 60
_KIND_LENGTH = 20
_turns = [threading.Lock() for _ in range(32)]

logger = logging.getLogger(__name__)


@cache
def method() -> str:
    """A hash of the code that compares, so that a release never shows what another one found."""
    digest = hashlib.sha256()
    for package in (matrix, protocols):
        for file in sorted(Path(package.__path__[0]).rglob("*.py")):
            digest.update(file.read_bytes())
    return digest.hexdigest()


@collecting_seldom()
def kept(agency: int, old: str, new: str, kind: str, form: Any, work: Callable[[], T]) -> T:
    """`work`'s result, which has the type `form`. `work` must not itself ask for one."""
    key = {"agency_id": agency, "old_sha256": old, "new_sha256": new, "kind": kind}
    key["method"] = method()
    if (content := _stored(key)) is None:
        # People who ask together wait for the first of them. One who is in a transaction must
        # not, since the first may be waiting for that transaction's lock.
        turn = _turns[hash((old, new, kind)) % len(_turns)]
        with nullcontext() if transaction.get_connection().in_atomic_block else turn:
            if (content := _stored(key)) is None:
                result = work()
                _store(key, zlib.compress(msgspec.msgpack.encode(result), 1))
                return result
    return msgspec.msgpack.decode(zlib.decompress(content), type=form)


def kind_for(kind: str, *lists: Sequence[str]) -> str:
    """A kind of result that also depends on which contingencies are on."""
    return _checksum(msgspec.json.encode([kind, *lists]))[:_KIND_LENGTH]


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _stored(key: dict[str, Any]) -> bytes | None:
    for content, checksum in Comparison.objects.filter(**key).values_list("content", "checksum"):
        if _checksum(bytes(content)) == checksum:
            return bytes(content)
    return None


def _store(key: dict[str, Any], content: bytes) -> None:
    own = Comparison.objects.filter(agency=key["agency_id"])
    approved = Revision.objects.filter(agency=key["agency_id"], state=State.APPROVED)
    unapproved = own.exclude(new_sha256__in=approved.values("sha256")).order_by("-pk")
    try:
        with transaction.atomic():
            own.update_or_create(
                defaults={"content": content, "checksum": _checksum(content)}, **key
            )
            own.exclude(method=key["method"]).delete()
            own.filter(
                pk__in=list(unapproved.values_list("pk", flat=True)[_MOST_UNAPPROVED:])
            ).delete()
    except DatabaseError as error:
        logger.warning("A comparison could not be kept, and will be worked out again: %s", error)
