"""The matrix in force: whole, and as lists of its parts."""

import hashlib
from collections.abc import Sequence

import msgspec
from django.http import HttpResponse, HttpResponseNotModified
from django.utils.http import parse_etags
from drf_spectacular.utils import extend_schema_view
from rest_framework.request import Request

from agencies import live
from agencies.matrix.document.serialize import without_wording
from agencies.matrix.engine.matrix import Matrix
from dispatchmatrix import answering
from dispatchmatrix.api import bodies, schema
from dispatchmatrix.api.base import PAGING, Endpoint
from dispatchmatrix.api.circumstances import about_answers, listed_contingencies
from dispatchmatrix.api.replies import json_reply
from protocols.codes import read_scope
from protocols.levels import LEVEL_NAMES

_ALWAYS_CHECK = "private, no-cache"


class WholeMatrix(Endpoint):
    parameters = ("at",)

    @schema.described(
        "get_matrix",
        "Matrix",
        schema.ref(bodies.Matrix),
        [schema.AGENCY, schema.AT, *schema.ETAG],
        {304: (None, "Nothing has changed.")},
    )
    def get(self, request: Request, agency: str) -> HttpResponse:
        """The whole matrix document. Poll it with `If-None-Match`, which costs one small query.

        The ETag changes whenever an answer may: with the revision, a contingency or the clock.
        """
        viewing, at = self.viewing(agency), self.text("at") or ""
        release = answering.release_at(viewing.agency, at)
        about = about_answers(viewing.agency, release, at)
        # The document's hash is in `about`, so this covers all that the body is made from.
        digest = hashlib.sha256(msgspec.json.encode([about, viewing.is_member])).hexdigest()
        etag = f'"{digest[:32]}"'
        held = parse_etags(request.headers.get("If-None-Match", ""))
        if {etag, f"W/{etag}", "*"}.intersection(held):
            return HttpResponseNotModified(headers={"ETag": etag, "Cache-Control": _ALWAYS_CHECK})
        document = live.frozen_document(release.revision_id, release.sha256)
        shown = document if viewing.is_member else without_wording(document)
        response = json_reply({**about, "document": shown}, cache=_ALWAYS_CHECK)
        response["ETag"] = etag
        return response


class MatrixList(Endpoint):
    parameters = ("at", *PAGING)

    def items(self, matrix: Matrix) -> Sequence[object]:
        raise NotImplementedError

    def get(self, request: Request, agency: str) -> HttpResponse:
        found = self.viewing(agency).agency
        release = answering.release_at(found, self.text("at") or "")
        return self.page(self.items(live.compiled(release)), **answering.about(found, release))


def _list_of(name: str, kind: type) -> object:
    parameters = [schema.AGENCY, schema.AT, *schema.PAGING]
    return schema.described(name, "Matrix", schema.page_of(kind), parameters)


@extend_schema_view(get=_list_of("list_protocols", bodies.Protocol))
class Protocols(MatrixList):
    """The protocols and call types in the matrix."""

    def items(self, matrix: Matrix) -> Sequence[object]:
        listed = map(read_scope, (*matrix.titles, *matrix.rows))
        scopes = {
            read_scope(s.call_type or str(s.protocol)) for s in listed if s.protocol or s.call_type
        }
        return [
            bodies.Protocol(str(scope), scope.protocol, matrix.title_of(scope))
            for scope in sorted(scopes, key=lambda scope: scope.sort_key)
        ]


@extend_schema_view(get=_list_of("list_determinants", bodies.Determinant))
class Determinants(MatrixList):
    """The full codes that have rows of their own."""

    def items(self, matrix: Matrix) -> Sequence[object]:
        return [
            bodies.Determinant(str(s), s.protocol, LEVEL_NAMES[s.level], s.number, s.suffix)
            for s in map(read_scope, matrix.rows)
            if s.protocol is not None and s.number is not None
        ]


@extend_schema_view(get=_list_of("list_dispatch_codes", bodies.DispatchCode))
class DispatchCodes(MatrixList):
    """The dispatch codes with their plans."""

    def items(self, matrix: Matrix) -> Sequence[object]:
        return [msgspec.structs.asdict(plan) for plan in matrix.plans.values()]


@extend_schema_view(get=_list_of("list_apparatus_types", bodies.ApparatusType))
class ApparatusTypes(MatrixList):
    """The agency's kinds of unit."""

    def items(self, matrix: Matrix) -> Sequence[object]:
        return [msgspec.structs.asdict(kind) for kind in matrix.apparatus.values()]


@extend_schema_view(get=_list_of("list_facts", bodies.ListedFact))
class Facts(MatrixList):
    """The facts that a lookup may give, with `zone` where there are run cards."""

    def items(self, matrix: Matrix) -> Sequence[object]:
        return [msgspec.structs.asdict(fact) for fact in matrix.asked.values()]


@extend_schema_view(get=_list_of("list_stations", bodies.ListedStation))
class Stations(MatrixList):
    """The stations, the agency's own and its neighbours'."""

    def items(self, matrix: Matrix) -> Sequence[object]:
        return [msgspec.structs.asdict(station) for station in matrix.outline.stations]


@extend_schema_view(get=_list_of("list_units", bodies.ListedUnit))
class Units(MatrixList):
    """The units, by call sign."""

    def items(self, matrix: Matrix) -> Sequence[object]:
        return [msgspec.structs.asdict(unit) for unit in matrix.outline.units]


@extend_schema_view(get=_list_of("list_run_cards", bodies.ListedRunCard))
class RunCards(MatrixList):
    """Each zone's due order."""

    def items(self, matrix: Matrix) -> Sequence[object]:
        return [msgspec.structs.asdict(card) for card in matrix.outline.run_cards]


class Contingencies(Endpoint):
    parameters = MatrixList.parameters

    @schema.described(
        "list_contingencies",
        "Matrix",
        schema.page_of(bodies.ListedContingency),
        [schema.AGENCY, schema.AT, *schema.PAGING],
    )
    def get(self, request: Request, agency: str) -> HttpResponse:
        """The contingencies, and which of them are on."""
        viewing, at = self.viewing(agency), self.text("at") or ""
        release = answering.release_at(viewing.agency, at)
        listed, warnings = listed_contingencies(viewing, live.compiled(release), at)
        about = answering.about(viewing.agency, release)
        return self.page(listed, **about | {"warnings": about["warnings"] + warnings})
