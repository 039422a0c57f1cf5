"""Apparatus types."""

from typing import Any

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.text import slugify

from agencies.admin.editing import fields
from agencies.admin.editing.draft_forms import WholeForm
from agencies.admin.editing.optional_parts import shortened
from agencies.admin.editing.part import PartAdmin
from agencies.admin.in_hand import in_hand
from agencies.models import ApparatusType
from agencies.revisions.store import document_of


class ApparatusForm(WholeForm):
    slug = forms.CharField(
        label="Name for programs",
        required=False,
        max_length=80,
        help_text="What a CAD or another program calls it. Left empty, it follows the name. "
        "It cannot be changed later.",
    )

    class Meta:
        field_classes = {"aliases": fields.NamesField, "if_unavailable": fields.ListField}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            self.fields.pop("slug", None)

    def clean_slug(self) -> str:
        typed = self.cleaned_data["slug"] or self.cleaned_data.get("name", "")
        slug = slugify(typed.replace("_", "-").replace("/", "-"))[:80].strip("-")
        if not slug:
            raise forms.ValidationError(
                "Give it a name with some of the letters A to Z, or digits."
            )
        return slug


@admin.register(ApparatusType)
class ApparatusTypeAdmin(PartAdmin):
    form = ApparatusForm
    fields = ("name", "slug", "category", "care", "staffing", "aliases", "if_unavailable")
    fixed_fields = ("slug",)
    list_display = ("name", "category", "care", "staffing")
    search_fields = ("name", "slug")

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        shown = {"slug": "name_for_programs"} if obj else {}
        return [shown.get(name, name) for name in super().get_fields(request, obj)]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return [*super().get_readonly_fields(request, obj), "name_for_programs"]

    def name_for_programs(self, kind: ApparatusType) -> str:
        return kind.slug

    def get_prepopulated_fields(self, request: HttpRequest, obj: Any = None) -> dict[str, Any]:
        return {} if obj else {"slug": ("name",)}

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        """Alternatives, rows, units and run cards name apparatus types with no foreign key."""
        deleted, counts, permissions, _ = super().get_deleted_objects(objs, request)
        slugs, document = {kind.slug for kind in objs}, document_of(in_hand(request))
        users = [(f"Dispatch code {plan.name}", plan.units) for plan in document.dispatch_codes]
        users += [(f"Row {row.code}", row.units) for row in document.rows]
        protected = [name for name, lines in users if any(slugs & set(ln.slugs) for ln in lines)]
        protected += [f"Unit {u.call_sign}" for u in document.units if slugs & set(u.apparatus)]
        protected += [f"Run card {c.zone}" for c in document.run_cards if c.apparatus in slugs]
        return deleted, counts, permissions, shortened(protected)
