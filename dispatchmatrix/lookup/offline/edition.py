"""What a console's copy depends on, and its first format, which holds the engine's answers.

Consoles that were opened before the twin still ask for that format. `twin/copy.py` has today's.
"""

import hashlib
from typing import Any, NamedTuple

import msgspec
from django.template.loader import render_to_string
from django.utils import timezone

from agencies import live
from agencies.live import LiveAgency, Release
from dispatchmatrix import answering
from dispatchmatrix.answering import Viewing
from dispatchmatrix.lookup import assets
from dispatchmatrix.lookup.contents import contents
from dispatchmatrix.lookup.notices import Notice, notices
from dispatchmatrix.lookup.offline.answers import offline_answers
from dispatchmatrix.lookup.offline.once import Once
from dispatchmatrix.lookup.pages import Stamp, stamp
from protocols import nemsis

# A console left open across an upgrade takes a copy only in the format that its script reads.
FORMAT = 1
# Rendered templates are a subclass of str, which msgspec leaves to a hook.
ENCODER = msgspec.json.Encoder(enc_hook=str.__str__)

_answers: Once[tuple[bytes, str]] = Once(16)


class Edition(NamedTuple):
    """All that a copy depends on. It is cheap to read, so open consoles ask for it often."""

    viewing: Viewing
    release: Release
    scheduled: Release | None
    terms: list[tuple[str, str]]
    notices: tuple[Notice, ...] = ()

    @property
    def tag(self) -> str:
        agency = self.viewing.agency
        parts = (agency.name, agency.zone.key, agency.is_public, self.viewing.is_member, *self[1:])
        # A console may have had an answer under a contingency that came and went between polls.
        whole = [assets.version(), parts, len(agency.ended), agency.scheduled()]
        return hashlib.sha256(msgspec.json.encode(whole)).hexdigest()[:32]


def current_edition(viewing: Viewing, remind: bool = False) -> Edition:
    """Raises `Failure` if no revision is in force. A supervisor's copy is to `remind` them."""
    agency = viewing.agency
    terms = answering.search_terms(agency)
    # Read first: a revision that starts between the two reads must not be missed by both.
    scheduled = agency.next_scheduled()
    release = answering.release_at(agency)
    on = notices(viewing, release, remind=remind)
    return Edition(viewing, release, None if scheduled == release else scheduled, terms, on)


def about_copy(edition: Edition) -> dict[str, Any]:
    """What every format says beside its matrix."""
    agency = edition.viewing.agency
    on = render_to_string("lookup/_notices.html", {"agency": agency, "notices": edition.notices})
    return {
        "tag": edition.tag,
        "version": assets.version(),
        "made_at": agency.last_confirmed or timezone.now(),
        "confirmed": agency.last_confirmed is None,
        "unspoken_labels": nemsis.ELEMENTS,
        "terms": edition.terms,
        "notices_html": on.strip(),
    }


def stamp_fields(agency: LiveAgency, release: Release, following: Release | None) -> dict[str, Any]:
    revision, scheduled = stamp(agency, release), stamp(agency, following)
    footer = render_to_string("lookup/_stamp.html", {"stamp": revision, "scheduled": scheduled})
    return {"revision": _fields(revision), "scheduled": _fields(scheduled), "stamp_html": footer}


def encode_copy(edition: Edition) -> bytes:
    release, (agency, is_member) = edition.release, edition.viewing
    key = (release.sha256, is_member)
    answers, index = _answers.get(key, lambda: _computed(release, is_member))
    body = {
        "format": FORMAT,
        "contents_html": index,
        "on": [notice.name for notice in edition.notices if notice.in_effect],
        "matrix": msgspec.Raw(answers),
    }
    stamps = stamp_fields(agency, release, edition.scheduled)
    return ENCODER.encode(about_copy(edition) | stamps | body)


def _fields(revision: Stamp | None) -> dict[str, object] | None:
    return revision._asdict() if revision else None


def _computed(release: Release, wording: bool) -> tuple[bytes, str]:
    matrix = live.compiled(release)
    index = render_to_string("lookup/_contents.html", {"contents": contents(matrix)})
    return msgspec.json.encode(offline_answers(matrix, wording=wording)), index
