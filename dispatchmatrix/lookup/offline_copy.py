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

    @property
    def tag(self) -> str:
        agency = self.viewing.agency
        parts = (agency.name, agency.zone.key, agency.is_public, self.viewing.is_member, *self[1:])
        return hashlib.sha256(msgspec.json.encode([assets.version(), parts])).hexdigest()[:32]


def current_edition(viewing: Viewing) -> Edition:
    """Raises `Failure` if no revision is in force."""
    agency = viewing.agency
    terms = answering.search_terms(agency)
    # Read first: a revision that starts between the two reads must not be missed by both.
    scheduled = agency.next_scheduled()
    release = answering.release_at(agency)
    return Edition(viewing, release, None if scheduled == release else scheduled, terms)


def encode_copy(edition: Edition) -> bytes:
    agency, is_member = edition.viewing.agency, edition.viewing.is_member
    revision, scheduled = stamp(agency, edition.release), stamp(agency, edition.scheduled)
    answers, index = _computed(edition.release, is_member)
    footer = render_to_string("lookup/_stamp.html", {"stamp": revision, "scheduled": scheduled})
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
