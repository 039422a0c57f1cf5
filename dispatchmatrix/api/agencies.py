"""The agencies that a caller may read."""

from django.contrib.auth.models import AnonymousUser
from django.http import HttpResponse
from rest_framework.request import Request

from agencies.access import visible_agencies
from agencies.live import database
from agencies.models import Agency, ApiToken
from dispatchmatrix import answering
from dispatchmatrix.api import bodies, schema
from dispatchmatrix.api.base import PAGING, Endpoint
from dispatchmatrix.api.replies import json_reply


class Agencies(Endpoint):
    parameters = PAGING

    @schema.described("list_agencies", "Agencies", schema.page_of(bodies.Agency, ()), schema.PAGING)
    def get(self, request: Request) -> HttpResponse:
        """The public agencies, and the caller's own."""
        database.ask(database.PING)
        if digest := self.token_digest():
            token = ApiToken.objects.filter(digest=digest, revoked_at=None).first()
            if token is None:
                raise answering.bad_token()
            agencies = visible_agencies(AnonymousUser()) | Agency.objects.filter(pk=token.agency_id)
        else:
            agencies = visible_agencies(self.session_user())
        return self.page(agencies.order_by("slug").values(*bodies.Agency.__struct_fields__))


class OneAgency(Endpoint):
    @schema.described("get_agency", "Agencies", schema.ref(bodies.AgencyNow), [schema.AGENCY])
    def get(self, request: Request, agency: str) -> HttpResponse:
        """An agency, with the revision in force and the next one scheduled."""
        found = self.viewing(agency).agency
        current, coming = found.in_force(), found.next_scheduled()
        body = {
            "slug": found.slug,
            "name": found.name,
            "time_zone": found.zone.key,
            "is_public": found.is_public,
            "is_example": found.is_example,
            "revision": current and answering.release_body(current),
            "next_revision": coming and answering.release_body(coming),
            "confirmed": found.last_confirmed is None,
            "warnings": found.warnings,
        }
        return json_reply(body)
