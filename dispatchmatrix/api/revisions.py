"""The approved revisions, and the difference between two. Drafts never show here."""

from functools import lru_cache

import msgspec
from django.http import HttpResponse
from rest_framework.request import Request

from agencies import live
from agencies.live import LiveAgency, Release
from agencies.models import Revision
from agencies.revisions.review import released_changes
from dispatchmatrix import answering
from dispatchmatrix.api import bodies, schema
from dispatchmatrix.api.base import PAGING, Endpoint
from dispatchmatrix.api.replies import json_reply


class _History(Endpoint):
    def viewing(self, agency: str) -> answering.Viewing:
        """History is not kept in memory, so it cannot be read during an outage."""
        viewing = super().viewing(agency)
        if viewing.agency.last_confirmed:
            raise live.Unavailable
        return viewing


class Revisions(_History):
    parameters = PAGING

    @schema.described(
        "list_revisions",
        "Revisions",
        schema.page_of(bodies.ListedRevision, ["agency"]),
        [schema.AGENCY, *schema.PAGING],
    )
    def get(self, request: Request, agency: str) -> HttpResponse:
        """The approved revisions, the latest to start first."""
        found, is_member = self.viewing(agency)
        stored = Revision.objects.in_bulk([release.revision_id for release in found.releases])
        scheduled = found.scheduled()
        standings = ["scheduled"] * len(scheduled) + ["in_force"]
        standings += ["superseded"] * len(found.releases)
        listed = []
        for release, standing in zip(found.releases, standings, strict=False):
            revision = stored[release.revision_id]
            assert revision.approved_at
            more = {
                "standing": standing,
                "approved_at": revision.approved_at.astimezone(found.zone).isoformat(),
                "from_published_policy": revision.from_published_policy,
                "summary": revision.summary if is_member else "",
            }
            listed.append(answering.release_body(release) | more)
        return self.page(listed, agency=found.slug)


class Diff(_History):
    parameters = ("old", "new")

    @schema.described(
        "diff_revisions",
        "Revisions",
        schema.ref(bodies.Diff),
        [
            schema.AGENCY,
            schema.number("old", "An approved revision's number.", required=True),
            schema.number("new", "An approved revision's number.", required=True),
        ],
    )
    def get(self, request: Request, agency: str) -> HttpResponse:
        """How two approved revisions differ in what is sent, downgrades first."""
        found, is_member = self.viewing(agency)
        numbers = {name: self.number(name) for name in self.parameters}
        old, new = (_approved(found, number) for number in numbers.values())
        changes = _changes(found.id, old, new, is_member)
        return json_reply({"agency": found.slug, **numbers, "changes": changes})


def _approved(agency: LiveAgency, number: int) -> Release:
    for release in agency.releases:
        if release.number == number:
            return release
    raise answering.Failure(404, "no_revision", f"{agency.name} has no approved revision {number}.")


@lru_cache(maxsize=4)
def _changes(agency_id: int, old: Release, new: Release, wording: bool) -> msgspec.Raw:
    """Remembered, since every client asks for the same one when a revision goes live."""
    return msgspec.Raw(msgspec.json.encode(released_changes(agency_id, old, new, wording)))
