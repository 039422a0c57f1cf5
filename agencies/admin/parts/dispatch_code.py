"""Dispatch codes and their plans."""

from typing import Any

import msgspec
from django import forms
from django.contrib import admin
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import URLPattern, reverse
from django.utils.html import format_html

from agencies.admin.editing import fields
from agencies.admin.editing.draft_forms import DraftForm, WholeForm, outline_of, spelling_of
from agencies.admin.editing.part import PartAdmin, PartInline
from agencies.admin.editing.plans import plan_reading, write_lines
from agencies.admin.in_hand import in_hand
from agencies.matrix.document import Line
from agencies.matrix.engine.words import instruction_words
from agencies.models import DispatchCode, PlanInstruction, PlanLine, PlanTimer, RuleEffect
from agencies.revisions.drafts.draft_cards import has_run_cards
from agencies.revisions.store import with_plans
from protocols.text import fold, tidy

_NO_EMS_AND_UNITS = "“No EMS response” cannot also send units."


class _PlanField(fields.UnitsField):
    """None unless the text was changed, since the plan can also be edited line by line."""

    saved = ""

    def clean(self, value: Any) -> Any:
        return None if value is None or tidy(value) == tidy(self.saved) else super().clean(value)


class DispatchCodeForm(WholeForm):
    units = _PlanField(
        label="Plan",
        required=False,
        help_text="Like this: 2 Engine + 1 Medic or MICU (hot). After a unit you can also write "
        "(cold), (optional), (substitute: Truck) or (if age &gt; 45).",
    )

    class Meta:
        field_classes = {"warnings": fields.ListField}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        lines = self.instance.as_part().units if self.instance.pk else ()
        field: Any = self.fields["units"]
        field.saved = spelling_of(self.draft).spell(lines)
        self.initial["units"] = field.saved
        if has_run_cards(self.draft):
            field.help_text += " For a later alarm, write (alarm 2)."

    def clean(self) -> dict[str, Any] | None:
        self.instance.typed_lines = self.cleaned_data.get("units")
        if self.instance.typed_lines and self.cleaned_data.get("no_ems"):
            self.add_error("units", _NO_EMS_AND_UNITS)
        return super().clean()

    def clean_name(self) -> str:
        name = self.cleaned_data["name"]
        others = self.draft.dispatch_codes.exclude(pk=self.instance.pk)
        if fold(name) in map(fold, others.values_list("name", flat=True)):
            raise forms.ValidationError("This draft already has a dispatch code of this name.")
        return name


class LineForm(DraftForm):
    class Meta:
        field_classes = {"alternatives": fields.AlternativesField, "when": fields.ConditionField}
        labels = {"alternatives": "Or", "substitute": "If unavailable"}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            field.widget.attrs["aria-label"] = field.label


class LineFormSet(forms.BaseInlineFormSet):
    # So the plan's own field tells what another editor did to the lines.
    is_also_text = True

    def clean(self) -> None:
        kept = [f for f in self.forms if f.cleaned_data and not f.cleaned_data.get("DELETE")]
        if getattr(self.instance, "typed_lines", None) is None:
            if self.instance.no_ems and kept:
                raise forms.ValidationError(_NO_EMS_AND_UNITS)
        elif self.has_changed():
            raise forms.ValidationError(
                "The plan was changed both as text and line by line. Undo one of the two."
            )


class LineInline(PartInline):
    model = PlanLine
    form = LineForm
    formset = LineFormSet
    classes = ("collapse",)
    verbose_name_plural = "The plan, line by line"
    fields = (
        "count", "apparatus", "alternatives", "substitute", "optional", "mode", "mode_word", "when",
    )  # fmt: skip

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        draft = in_hand(request)
        later = PlanLine.objects.filter(dispatch_code__revision=draft, alarm__gt=1)
        return (*self.fields, "alarm") if has_run_cards(draft) or later.exists() else self.fields


class InstructionInline(PartInline):
    model = PlanInstruction


class TimerInline(PartInline):
    model = PlanTimer


@admin.register(DispatchCode)
class DispatchCodeAdmin(PartAdmin):
    form = DispatchCodeForm
    fields = ("name", "units", "no_ems", "description", "care", "rank", "warnings")
    inlines = (LineInline, InstructionInline, TimerInline)
    list_display = ("name", "plan", "rows")
    search_fields = ("name", "description")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        codes = super().get_queryset(request).annotate(row_count=Count("assignments"))
        return with_plans(codes.order_by("name"))

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if change and "name" in form.changed_data:
            effects = RuleEffect.objects.filter(rule__revision=obj.revision)
            effects.filter(dispatch_code=form.initial["name"]).update(dispatch_code=obj.name)

    def save_formset(self, request: HttpRequest, form: Any, formset: Any, change: bool) -> None:
        super().save_formset(request, form, formset, change)
        if formset.model is PlanLine and (lines := form.cleaned_data.get("units")) is not None:
            write_lines(form.instance, msgspec.convert(lines, tuple[Line, ...]))

    def get_urls(self) -> list[URLPattern]:
        return [self.preview_route(self.reading_view), *super().get_urls()]

    def reading_view(self, request: HttpRequest) -> HttpResponse:
        context = plan_reading(outline_of(in_hand(request)), request.POST.get("text", ""))
        return render(request, "admin/editing/_plan.html", context)

    def plan(self, code: DispatchCode) -> str:
        plan = code.as_part()
        if plan.no_ems:
            return "No EMS response"
        words = spelling_of(code.revision).spell(plan.units)
        return words or " ".join(map(instruction_words, plan.instructions)) or "⚠ No plan"

    @admin.display(ordering="row_count")
    def rows(self, code: Any) -> str:
        return format_html(
            '<a href="{}?revision={}&amp;dispatch_code={}">{}</a>',
            reverse("admin:agencies_assignment_changelist"),
            code.revision_id,
            code.pk,
            code.row_count,
        )
