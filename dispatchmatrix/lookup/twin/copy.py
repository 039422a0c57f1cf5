"""The copy that the twin answers from: the revision in force, and each that is scheduled."""

from typing import Any

import msgspec
from django.template.loader import render_to_string
from django.utils import timezone
from msgspec.structs import replace

from agencies import live
from agencies.live import LiveAgency, Release
from agencies.matrix.document.serialize import without_wording
from dispatchmatrix.lookup.contents import contents
from dispatchmatrix.lookup.offline.edition import ENCODER, Edition, about_copy, stamp_fields
from dispatchmatrix.lookup.offline.once import Once
from dispatchmatrix.lookup.twin.offsets import clock_table, milliseconds
from dispatchmatrix.lookup.twin.packing import packed
from dispatchmatrix.lookup.twin.sample import sample

FORMAT = 2

_matrices: Once[bytes] = Once(16)


def encode_twin_copy(edition: Edition) -> bytes:
    agency, release = edition.viewing.agency, edition.release
    releases = [*reversed(agency.releases[: agency.releases.index(release)])]
    years = [release.effective_at.year, timezone.now().year]
    body = {
        "format": FORMAT,
        "clock": clock_table(agency.zone, min(years), max(years)),
        "declared": [
            (one.name, milliseconds(one.declared_at), one.ended_at and milliseconds(one.ended_at))
            for one in (*agency.ended, *agency.on)
            if not one.ended_at or one.ended_at > release.effective_at
        ],
        "revisions": [
            _revision(edition, one, following, max(years))
            for one, following in zip([release, *releases], [*releases, None], strict=True)
        ],
    }
    return ENCODER.encode(about_copy(edition) | body)


def _revision(
    edition: Edition, release: Release, following: Release | None, year: int
) -> dict[str, Any]:
    agency, is_member = edition.viewing
    key = (release.sha256, is_member, agency.zone.key, year)
    try:
        matrix = msgspec.Raw(_matrices.get(key, lambda: _matrix(agency, release, is_member, year)))
    except (live.Tampered, live.Unavailable) as error:
        # A console warns when a revision that it lacks comes due.
        is_spared = isinstance(error, live.Tampered) or agency.last_confirmed
        if release == edition.release or not is_spared:
            raise
        matrix = None
    return stamp_fields(agency, release, following) | {"matrix": matrix}


def _matrix(agency: LiveAgency, release: Release, wording: bool, year: int) -> bytes:
    matrix = live.compiled(release)
    document = live.frozen_document(release.revision_id, release.sha256)
    if not wording:
        # An editor's reasons may quote the wording, and no answer needs them.
        document = replace(without_wording(document), acknowledgements=())
    return ENCODER.encode(
        packed(document, matrix)
        | {
            "sample": sample(matrix, agency.zone, year, release.sha256),
            "contents_html": render_to_string(
                "lookup/_contents.html", {"contents": contents(matrix)}
            ),
        }
    )
