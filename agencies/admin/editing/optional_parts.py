"""Run cards and contingencies stay out of sight until a revision has some."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Max
from django.http import HttpRequest

from agencies.admin.editing import fields
from agencies.admin.editing.draft_forms import WholeForm
from agencies.admin.editing.part import PartAdmin
from agencies.admin.in_hand import history
from agencies.matrix.engine.words import listing
from protocols.text import fold

_MOST_LISTED = 20


class NamedForm(WholeForm):
    """The form of a part that others name as text, in any letter case."""

    name_field = "name"

    def unique_name(self) -> str:
        name, meta = self.cleaned_data[self.name_field], self.instance._meta
        others = meta.model.objects.filter(revision=self.draft).exclude(pk=self.instance.pk)
        for other in others.values_list(self.name_field, flat=True):
            if fold(other) == fold(name):
                raise forms.ValidationError(
                    f"This draft already has the {meta.verbose_name} “{other}”."
                )
        return name


class OptionalPartAdmin(PartAdmin):
    """A part that others name as text. A new name is carried over, and one in use is kept."""

    name_field = "name"
    delete_confirmation_template = "admin/part_in_use.html"

    def has_module_permission(self, request: HttpRequest) -> bool:
        return super().has_module_permission(request) and self.get_queryset(request).exists()

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == self.name_field:
            kwargs["form_class"] = fields.NameField
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def next_position(self, request: HttpRequest) -> int:
        return (self.get_queryset(request).aggregate(last=Max("position"))["last"] or 0) + 10

    def carry_over(self, request: HttpRequest, old: str, new: str) -> dict[str, int]:
        """Put the new name wherever the old one stands. Returns how many of each thing changed."""
        raise NotImplementedError

    def users(self, request: HttpRequest, parts: list[Any]) -> list[str]:
        """What would name something missing without these parts, in words."""
        raise NotImplementedError

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        old, new = form.initial.get(self.name_field), getattr(obj, self.name_field)
        if change and old and old != new:
            counts = self.carry_over(request, old, new).items()
            if changed := [
                f"{count:,} {what}{'s' * (count > 1)}" for what, count in counts if count
            ]:
                line = f"Renamed {old} to {new} in {listing(changed)} too."
                history(request).append(line)
                messages.info(request, line)

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        deleted, counts, permissions, _ = super().get_deleted_objects(objs, request)
        users = self.users(request, list(objs))
        return deleted, counts, permissions, shortened(users)


def shortened(users: list[str]) -> list[str]:
    more = len(users) - _MOST_LISTED
    return [*users[:_MOST_LISTED], f"and {more:,} more"] if more > 0 else users
