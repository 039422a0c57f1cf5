"""The endpoints. Everything about a matrix comes from the approved document in force."""

from collections.abc import Sequence
from typing import Any

import msgspec
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from agencies import live
from agencies.access import visible_agencies
from agencies.matrix.matrix import Matrix
from agencies.matrix.serialize import without_wording
from dispatchmatrix import answering
from protocols.codes import read_scope
from protocols.levels import LEVEL_NAMES


class Pagination(PageNumberPagination):
    page_size = 100
    page_size_query_param = "page_size"
    max_page_size = 1000


def paginated(request: Request, items: Any) -> Response:
    pagination = Pagination()
    return pagination.get_paginated_response(pagination.paginate_queryset(items, request))


class Agencies(APIView):
    @extend_schema(responses=dict)
    def get(self, request: Request) -> Response:
        """The agencies that the caller may read."""
        agencies = visible_agencies(request.user).order_by("slug")
        return paginated(request, agencies.values("slug", "name", "time_zone", "is_public"))


class Lookup(APIView):
    @extend_schema(parameters=[OpenApiParameter("code", required=True)], responses=dict)
    def get(self, request: Request, agency: str) -> Response:
        """What the agency sends for a code."""
        viewing = answering.view_agency(request.user, agency)
        query = answering.read_query(request.query_params.lists())
        return Response(answering.answer_query(viewing, query))


class WholeMatrix(APIView):
    @extend_schema(responses=dict)
    def get(self, request: Request, agency: str) -> Response:
        """The whole matrix document."""
        viewing = answering.view_agency(request.user, agency)
        release = answering.release_at(viewing.agency, request.query_params.get("at", ""))
        document = live.frozen_document(release.revision_id, release.sha256)
        shown = document if viewing.is_member else without_wording(document)
        revision = answering.release_body(release)
        return Response({"agency": agency, "revision": revision, "document": shown})


class MatrixList(APIView):
    def items(self, matrix: Matrix) -> Sequence[object]:
        raise NotImplementedError

    @extend_schema(responses=dict)
    def get(self, request: Request, agency: str) -> Response:
        viewing = answering.view_agency(request.user, agency)
        release = answering.release_at(viewing.agency, request.query_params.get("at", ""))
        return paginated(request, self.items(live.compiled(release)))


class Protocols(MatrixList):
    """The protocols and call types in the matrix."""

    def items(self, matrix: Matrix) -> Sequence[object]:
        listed = map(read_scope, (*matrix.titles, *matrix.rows))
        scopes = {
            read_scope(s.call_type or str(s.protocol)) for s in listed if s.protocol or s.call_type
        }
        return [
            {"code": str(scope), "number": scope.protocol, "title": matrix.title_of(scope)}
            for scope in sorted(scopes, key=lambda scope: scope.sort_key)
        ]


class Determinants(MatrixList):
    """The full codes that have rows of their own."""

    def items(self, matrix: Matrix) -> Sequence[object]:
        return [
            {
                "code": str(scope),
                "protocol": scope.protocol,
                "level": LEVEL_NAMES[scope.level],
                "number": scope.number,
                "suffix": scope.suffix,
            }
            for scope in map(read_scope, matrix.rows)
            if scope.number is not None
        ]


class DispatchCodes(MatrixList):
    """The dispatch codes with their plans."""

    def items(self, matrix: Matrix) -> Sequence[object]:
        return [msgspec.structs.asdict(plan) for plan in matrix.plans.values()]


class ApparatusTypes(MatrixList):
    """The agency's kinds of unit."""

    def items(self, matrix: Matrix) -> Sequence[object]:
        return [msgspec.structs.asdict(kind) for kind in matrix.apparatus.values()]
