"""Agencies with their approved revisions, and the tokens that read them, as last confirmed."""

import sys
import time
from datetime import UTC, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from django.conf import settings
from django.utils import timezone

from agencies.clock import time_words
from agencies.live import database
from agencies.live.database import Question, Row, Unavailable
from agencies.models import Declaration, Revision, State

_COLUMNS = (
    "CAST(a.id AS TEXT), a.slug, a.name, a.time_zone, CASE WHEN a.is_public THEN 'y' ELSE '' END, "
    "CASE WHEN a.is_example THEN 'y' ELSE '' END, a.stamp"
)
_HOLDER = "SELECT CAST(agency_id AS TEXT) FROM agencies_apitoken WHERE revoked_at IS NULL"
_AGENCY = Question(f"SELECT {_COLUMNS} FROM agencies_agency a WHERE a.slug = $1")
_AGENCY_AND_TOKEN = Question(
    f"SELECT {_COLUMNS}, ({_HOLDER} AND digest = $2) "
    "FROM (SELECT 1) one LEFT JOIN agencies_agency a ON a.slug = $1"
)
_ALL_AGENCIES = Question(f"SELECT {_COLUMNS} FROM agencies_agency a")
_ALL_TOKENS = Question("SELECT digest FROM agencies_apitoken WHERE revoked_at IS NULL")


class Release(NamedTuple):
    """An approved revision. `effective_at` is in the agency's time zone.

    One that is `immediate` started on approval, so it is in force even on a host whose clock is
    behind that of the host that approved it.
    """

    revision_id: int
    number: int
    effective_at: datetime
    sha256: str
    immediate: bool = False


class Declared(NamedTuple):
    """One spell of a contingency. Its times are in UTC."""

    name: str
    reason: str
    declared_by: str
    declared_at: datetime
    ended_at: datetime | None


class LiveAgency(NamedTuple):
    """An agency with its approved revisions, the latest to start first.

    `last_confirmed` is set only while the database is down, and all this comes from memory.
    """

    id: int
    slug: str
    name: str
    zone: ZoneInfo
    is_public: bool
    is_example: bool
    releases: tuple[Release, ...]
    last_confirmed: datetime | None = None
    on: tuple[Declared, ...] = ()
    ended: tuple[Declared, ...] = ()

    def declared(self, at: datetime | None = None) -> tuple[Declared, ...]:
        """The contingencies that are on, or were then. What is on now reads no host's clock."""
        if at is None:
            return self.on
        moment = at.astimezone(UTC)
        began = (one for one in (*self.ended, *self.on) if one.declared_at <= moment)
        return tuple(one for one in began if one.ended_at is None or moment < one.ended_at)

    def in_force(self, at: datetime | None = None) -> Release | None:
        # Two times in one zone compare by the wall clock, which repeats an hour each year.
        moment = at.astimezone(UTC) if at else timezone.now()
        for release in self.releases:
            if (release.immediate and not at) or release.effective_at <= moment:
                return release
        return None

    def scheduled(self) -> tuple[Release, ...]:
        """The revisions that have yet to start, the latest first."""
        current = self.in_force()
        return self.releases[: self.releases.index(current)] if current else self.releases

    def next_scheduled(self) -> Release | None:
        return next(reversed(self.scheduled()), None)

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.last_confirmed is None:
            return ()
        return (
            "The database cannot be reached, so this revision could not be confirmed as the one "
            f"in force. It was last confirmed on {time_words(self.last_confirmed, self.zone)}.",
        )


class _Known:
    __slots__ = ("agency", "confirmed", "row")

    def __init__(self, row: Row) -> None:
        pk, slug, name, time_zone, is_public, is_example, _ = self.row = row
        zone = ZoneInfo(time_zone)
        releases = _releases(int(pk), zone)
        self.agency = LiveAgency(
            int(pk),
            slug,
            name,
            zone,
            bool(is_public),
            bool(is_example),
            releases,
            None,
            *_declarations(int(pk)),
        )
        self.confirmed = time.time()


_agencies: dict[str, _Known] = {}
# The agency of each token that this process has seen to be good, by the token's digest.
_tokens: dict[str, int] = {}


def find_agency(slug: str) -> LiveAgency | None:
    """One indexed query when nothing has changed. It does not decide who may see the agency.

    While the database is down, it is the agency as last confirmed, or raises `Unavailable`.
    """
    if not (slug.isascii() and slug.isprintable()):
        return None
    try:
        rows = database.ask(_AGENCY, slug)
        return _confirm(rows[0]) if rows else None
    except Unavailable:
        return _remembered(slug)


def find_with_token(slug: str, digest: str) -> tuple[LiveAgency | None, int | None]:
    """`find_agency` and, by the same query, the id of the agency that a good token belongs to."""
    try:
        (row,) = database.ask(_AGENCY_AND_TOKEN, slug, digest)
        if holder := int(row[-1] or 0):
            _tokens[digest] = holder
        else:
            _tokens.pop(digest, None)
        return _confirm(row[:-1]) if row[0] else None, holder or None
    except Unavailable:
        return _remembered(slug), _tokens.get(digest)


def known_agencies() -> list[LiveAgency]:
    """Those in memory that may still be served, by name. It asks the database nothing."""
    known = [one.agency for one in list(_agencies.values()) if _in_grace(one)]
    return sorted(known, key=lambda agency: agency.name)


def wanted_releases() -> list[Release]:
    """The revisions in force and scheduled, of every agency in memory."""
    agencies = [one.agency for one in list(_agencies.values())]
    releases = (r for agency in agencies for r in (agency.in_force(), *agency.scheduled()))
    return [release for release in releases if release]


def confirm_all() -> None:
    """Bring everything up to date, so that an outage finds nothing stale in a quiet worker."""
    seen = list(_tokens)
    good = {digest for (digest,) in database.ask(_ALL_TOKENS)} if seen else set()
    for digest in seen:
        if digest not in good:
            _tokens.pop(digest, None)
    before = set(_agencies)
    for slug in before - {_confirm(row).slug for row in database.ask(_ALL_AGENCIES)}:
        _agencies.pop(slug, None)


def forget() -> None:
    _agencies.clear()
    _tokens.clear()


def _confirm(row: Row) -> LiveAgency:
    known = _agencies.get(row[1])
    if known is None or known.row != row:
        # Once it is known to have changed, what is remembered must not stand in for it.
        _agencies.pop(row[1], None)
        known = _agencies[row[1]] = _Known(row)
    known.confirmed = time.time()
    return known.agency


def _in_grace(known: _Known) -> bool:
    return time.time() - known.confirmed < settings.OUTAGE_SECONDS


def _remembered(slug: str) -> LiveAgency:
    known = _agencies.get(slug)
    if known is None or not _in_grace(known):
        raise Unavailable
    agency = known.agency
    return agency._replace(last_confirmed=datetime.fromtimestamp(known.confirmed, agency.zone))


def _releases(agency_id: int, zone: ZoneInfo) -> tuple[Release, ...]:
    approved = Revision.objects.filter(agency=agency_id, state=State.APPROVED)
    columns = ("pk", "number", "effective_at", "approved_at", "sha256")
    with database.reading():
        rows = list(approved.order_by("-effective_at").values_list(*columns))
    return tuple(
        Release(pk, number, start.astimezone(zone), sys.intern(digest), start <= approved_at)
        for pk, number, start, approved_at, digest in rows
    )


def _declarations(agency_id: int) -> tuple[tuple[Declared, ...], tuple[Declared, ...]]:
    """Those that are on, and those that have ended."""
    with database.reading():
        rows = Declaration.objects.filter(agency=agency_id).values_list(*Declared._fields)
        spells = [Declared(*row) for row in rows]
    return tuple(s for s in spells if not s.ended_at), tuple(s for s in spells if s.ended_at)
