"""The one place where the admin decides whose rows a person sees and changes."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from agencies.access import STAFF, agencies_with, has_role
from agencies.admin.keeping.two_editors import TwoEditorsAdmin
from agencies.admin.plain import PlainAdmin
from agencies.models import Agency, Role


class AgencyFilter(admin.RelatedOnlyFieldListFilter):
    """Offers only the agencies whose rows the person sees."""


class AgencyScopedAdmin(TwoEditorsAdmin, PlainAdmin):
    """Shows a model's rows to `view_roles` of their agency, and lets `change_roles` write them."""

    agency_path = "agency"
    view_roles: tuple[Role, ...] = STAFF
    change_roles: tuple[Role, ...] = ()

    def agency_id_of(self, obj: Any) -> int | None:
        if obj is None:
            return None
        for step in self.agency_path.split("__"):
            obj = getattr(obj, step)
        return obj if isinstance(obj, int) else obj.pk

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        agencies = agencies_with(request.user, *self.view_roles)
        return super().get_queryset(request).filter(**{f"{self.agency_path}__in": agencies})

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return has_role(request.user, self.agency_id_of(obj), *self.view_roles)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        roles = self.change_roles
        return bool(roles) and has_role(request.user, self.agency_id_of(obj), *roles)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.has_change_permission(request)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request, obj)

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.related_model is Agency:
            agencies = agencies_with(request.user, *self.change_roles)
            kwargs["queryset"] = agencies
            if len(first := agencies[:2]) == 1:
                kwargs["initial"] = first[0].pk
        return super().formfield_for_foreignkey(db_field, request, **kwargs)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        return without_related_links(super().formfield_for_dbfield(db_field, request, **kwargs))


def without_related_links(field: Any) -> Any:
    """A drop-down's add and edit buttons would act outside the agency or draft in hand."""
    if field is not None and hasattr(field.widget, "can_add_related"):
        field.widget = field.widget.widget
    return field
