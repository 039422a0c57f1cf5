"""What lookups read: approved documents, compiled once for each worker and checked each request."""

import sys
import threading
from collections import OrderedDict
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.db import connection
from django.utils import timezone

from agencies.matrix.document import Document
from agencies.matrix.matrix import Matrix
from agencies.matrix.serialize import sha256, thaw
from agencies.models import Revision, State
from agencies.refusal import Refusal

CACHE_BYTES = 190 * 2**20
_AGENCY = (
    "SELECT id, name, time_zone, is_public, is_example, stamp FROM agencies_agency WHERE slug = %s"
)


class Tampered(Refusal):
    """A stored document no longer matches the hash that was signed."""


class Release(NamedTuple):
    """An approved revision. `effective_at` is in the agency's time zone."""

    revision_id: int
    number: int
    effective_at: datetime
    sha256: str


class LiveAgency(NamedTuple):
    """An agency with its approved revisions, the latest to start first."""

    id: int
    slug: str
    name: str
    zone: ZoneInfo
    is_public: bool
    is_example: bool
    releases: tuple[Release, ...]

    def in_force(self, at: datetime | None = None) -> Release | None:
        moment = at or timezone.now()
        return next((r for r in self.releases if r.effective_at <= moment), None)

    def next_scheduled(self) -> Release | None:
        now = timezone.now()
        return next((r for r in reversed(self.releases) if r.effective_at > now), None)


_agencies: dict[str, tuple[tuple[object, ...], LiveAgency]] = {}
_matrices: OrderedDict[str, Matrix] = OrderedDict()
_compiling = threading.Lock()


def find_agency(slug: str) -> LiveAgency | None:
    """One indexed query when nothing has changed. It does not decide who may see the agency."""
    with connection.cursor() as cursor:
        cursor.execute(_AGENCY, [slug])
        row = cursor.fetchone()
    if row is None:
        return None
    cached = _agencies.get(slug)
    if cached is None or cached[0] != row:
        pk, name, time_zone, is_public, is_example, _ = row
        zone = ZoneInfo(time_zone)
        releases = _releases(pk, zone)
        agency = LiveAgency(pk, slug, name, zone, bool(is_public), bool(is_example), releases)
        cached = _agencies[slug] = row, agency
    return cached[1]


def _releases(agency_id: int, zone: ZoneInfo) -> tuple[Release, ...]:
    approved = Revision.objects.filter(agency=agency_id, state=State.APPROVED)
    rows = approved.order_by("-effective_at").values_list("pk", "number", "effective_at", "sha256")
    return tuple(
        Release(pk, number, start.astimezone(zone), sys.intern(digest))
        for pk, number, start, digest in rows
        if start
    )


def frozen_document(revision_id: int, digest: str) -> Document:
    """A submitted or approved document, checked against its hash."""
    number, text = Revision.objects.values_list("number", "document").get(pk=revision_id)
    if sha256(text) != digest:
        raise Tampered(
            f"The stored document of revision {number} does not match its hash, so it is not "
            "served. Run verify, and restore from a backup."
        )
    return thaw(text)


def compiled(release: Release) -> Matrix:
    matrix = _matrices.get(release.sha256)
    if matrix is not None:
        return matrix
    matrix = Matrix(frozen_document(release.revision_id, release.sha256))
    with _compiling:
        matrix = _matrices.setdefault(release.sha256, matrix)
        while len(_matrices) > 1 and sum(m.size for m in _matrices.values()) > CACHE_BYTES:
            _matrices.popitem(last=False)
    return matrix
