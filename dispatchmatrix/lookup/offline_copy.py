"""The copy that a console answers from: the engine's answers, and what is known about them."""

import hashlib
from functools import lru_cache
from typing import NamedTuple

import msgspec
from django.template.loader import render_to_string
from django.utils import timezone

from agencies import live
from agencies.live import Release
from dispatchmatrix import answering
from dispatchmatrix.answering import Viewing
from dispatchmatrix.lookup import assets
from dispatchmatrix.lookup.contents import contents
from dispatchmatrix.lookup.notices import Notice, notices
from dispatchmatrix.lookup.offline_answers import offline_answers
from dispatchmatrix.lookup.pages import Stamp, stamp
from protocols import nemsis

# A console left open across an upgrade takes a copy only in the format that its script reads.
FORMAT = 1
# Rendered templates are a subclass of str, which msgspec leaves to a hook.
_ENCODER = msgspec.json.Encoder(enc_hook=str.__str__)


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
        whole = [assets.version(), parts, len(agency.ended)]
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


def encode_copy(edition: Edition) -> bytes:
    agency, is_member = edition.viewing.agency, edition.viewing.is_member
    revision, scheduled = stamp(agency, edition.release), stamp(agency, edition.scheduled)
    answers, index = _computed(edition.release, is_member)
    footer = render_to_string("lookup/_stamp.html", {"stamp": revision, "scheduled": scheduled})
    on = render_to_string("lookup/_notices.html", {"agency": agency, "notices": edition.notices})
    return _ENCODER.encode(
        {
            "format": FORMAT,
            "tag": edition.tag,
            "version": assets.version(),
            "made_at": agency.last_confirmed or timezone.now(),
            "confirmed": agency.last_confirmed is None,
            "unspoken_labels": nemsis.ELEMENTS,
            "revision": _fields(revision),
            "scheduled": _fields(scheduled),
            "terms": edition.terms,
            "contents_html": index,
            "stamp_html": footer,
            "notices_html": on.strip(),
            "on": [notice.name for notice in edition.notices if notice.in_effect],
            "matrix": msgspec.Raw(answers),
        }
    )


def _fields(revision: Stamp | None) -> dict[str, object] | None:
    return revision._asdict() if revision else None


@lru_cache(maxsize=16)
def _computed(release: Release, wording: bool) -> tuple[bytes, str]:
    matrix = live.compiled(release)
    index = render_to_string("lookup/_contents.html", {"contents": contents(matrix)})
    return msgspec.json.encode(offline_answers(matrix, wording=wording)), index
