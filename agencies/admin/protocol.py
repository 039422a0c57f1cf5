"""The shared protocols and determinants. Rows create them as needed; superusers can tidy them."""

from typing import Any

from django.contrib import admin
from django.db.models import Case, Q, QuerySet, When
from django.http import HttpRequest

from agencies.access import STAFF, agencies_with, has_role
from agencies.admin.base import without_related_links
from agencies.admin.keeping.two_editors import TwoEditorsAdmin
from agencies.admin.plain import PlainAdmin
from agencies.models import Assignment
from protocols.codes import parse_code
from protocols.levels import LEVEL_ORDER
from protocols.models import Determinant, Protocol
from protocols.titles import MPDS_TITLES


class IdentityAdmin(TwoEditorsAdmin, PlainAdmin):
    """A call type's name is an agency's own, so members see only what their agencies use."""

    everyone_sees = Q(pk=None)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        identities = super().get_queryset(request)
        if request.user.is_superuser:
            return identities
        rows = Assignment.objects.filter(revision__agency__in=agencies_with(request.user, *STAFF))
        return identities.filter(
            Q(pk__in=rows.values(str(self.opts.model_name))) | self.everyone_sees
        )

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return has_role(request.user, None, *STAFF)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """What a row points to keeps its meaning."""
        return request.user.is_superuser and not (obj and obj.assignments.exists())

    has_delete_permission = has_change_permission

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        return without_related_links(super().formfield_for_dbfield(db_field, request, **kwargs))


@admin.register(Protocol)
class ProtocolAdmin(IdentityAdmin):
    everyone_sees = Q(number__in=list(MPDS_TITLES))
    list_display = ("__str__",)
    search_fields = ("title", "=number")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("number",) if obj else ()


@admin.register(Determinant)
class DeterminantAdmin(IdentityAdmin):
    list_display = ("__str__", "protocol", "level")
    list_filter = ("level", ("protocol", admin.RelatedOnlyFieldListFilter))
    list_select_related = ("protocol",)
    search_fields = ("protocol__title",)
    sortable_by = ()

    def get_ordering(self, request: HttpRequest) -> Any:
        level = Case(*(When(level=letter, then=place) for letter, place in LEVEL_ORDER.items()))
        return ("protocol__number", level.asc(), "number", "suffix")

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        code = parse_code(search_term)
        if code is None:
            return super().get_search_results(request, queryset, search_term)
        parts = zip(("protocol__number", "level", "number", "suffix__iexact"), code, strict=False)
        return queryset.filter(**{name: v for name, v in parts if v not in (None, "")}), False

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        kwargs["queryset"] = Protocol.objects.exclude(number=None)
        return super().formfield_for_foreignkey(db_field, request, **kwargs)
