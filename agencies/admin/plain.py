"""Plain words in place of those that Django puts in forms."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.contrib.admin.options import BaseModelAdmin
from django.http import HttpRequest, HttpResponse
from django.utils.safestring import SafeString

_DASHES = "---------"


class PlainFields(BaseModelAdmin):
    """For a model's page or an inline."""

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field: Any = super().formfield_for_dbfield(db_field, request, **kwargs)
        blank = "Not set" if db_field.blank else "Choose…"
        if isinstance(field, forms.SlugField):
            field.error_messages["invalid"] = (
                "Use only letters, digits and hyphens, with no spaces."
            )
        elif isinstance(field, forms.ModelChoiceField):
            field.empty_label = blank if field.empty_label == _DASHES else field.empty_label
        elif isinstance(field, forms.TypedChoiceField):
            choices: Any = field.choices
            field.choices = [(value, blank if text == _DASHES else text) for value, text in choices]
        return field


class PlainAdmin(PlainFields, admin.ModelAdmin):
    show_facets = admin.ShowFacets.NEVER

    def get_action_choices(self, request: HttpRequest, default_choices: Any = None) -> Any:
        return super().get_action_choices(request, [("", "Choose what to do…")])

    def action_checkbox(self, obj: Any) -> SafeString:
        attributes = {"class": "action-select", "aria-label": f"Tick {obj}"}
        box = forms.CheckboxInput(attributes, check_test=lambda _: False)
        return box.render(ACTION_CHECKBOX_NAME, str(obj.pk))

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        # Labels stand above their fields, where a colon has no use.
        context["adminform"].form.label_suffix = ""
        for inline in context["inline_admin_formsets"]:
            inline.formset.form_kwargs = inline.formset.form_kwargs | {"label_suffix": ""}
            for form in inline.formset:
                form.label_suffix = ""
        return super().render_change_form(request, context, *args, **kwargs)
