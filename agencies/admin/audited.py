"""The base of admins for an agency's own records. Each change goes in its audit trail."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpRequest

from agencies import audit
from agencies.access import Actor
from agencies.admin.base import AgencyScopedAdmin


class AuditedAdmin(AgencyScopedAdmin):
    audit_action: str

    def words(self, obj: Any) -> str:
        return str(obj)

    def record(self, request: HttpRequest, obj: Any, verb: str, was: str = "") -> None:
        message = f"{verb} the {self.opts.verbose_name} {was}{self.words(obj)}."
        audit.record(Actor.of(request.user), obj.agency, self.audit_action, message)

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> tuple[str, ...]:
        return ("agency",) if obj else ()

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        was = f"{self.words(self.model.objects.get(pk=obj.pk))} to " if change else ""
        super().save_model(request, obj, form, change)
        if form.has_changed():
            self.record(request, obj, "Changed" if change else "Added", was)

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        self.record(request, obj, "Removed")
        super().delete_model(request, obj)

    @transaction.atomic
    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> None:
        for obj in queryset:
            self.delete_model(request, obj)
