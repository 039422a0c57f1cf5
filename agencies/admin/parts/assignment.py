"""Matrix rows: find one among thousands, and change one or many."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.db.models import OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Cast
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import URLPattern

from agencies.admin.editing import fields
from agencies.admin.editing.draft_forms import WholeForm, spelling_of
from agencies.admin.editing.part import PartAdmin, RevisionFilter
from agencies.admin.grid import plain_list, views
from agencies.admin.in_hand import history, in_hand
from agencies.matrix.checks.finding import some
from agencies.models import Assignment, DispatchCode, ProtocolTitle
from agencies.revisions.drafts.draft_cards import has_run_cards
from protocols.codes import Scope, read_scope
from protocols.models import Protocol
from protocols.text import tidy
from protocols.titles import MPDS_TITLES


class AssignmentForm(WholeForm):
    class Meta:
        field_classes = {
            "code": fields.ScopeField,
            "when": fields.ConditionField,
            "units": fields.UnitsField,
            "aliases": fields.NamesField,
            "labels": fields.LabelsField,
            "notes": fields.ListField,
            "warnings": fields.ListField,
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        kept = self.draft.__dict__  # The grid makes two of these forms for each row that it saves.
        if "has_run_cards" not in kept:
            kept["has_run_cards"] = has_run_cards(self.draft)
        if "units" in self.fields and kept["has_run_cards"]:
            self.fields["units"].help_text += " + 2 Ambulance (alarm 2)"


class _RelatedFilter(admin.SimpleListFilter):
    template = "admin/select_filter.html"

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        value = self.value()
        if value is None:
            return queryset
        offered = value in {str(key) for key, _ in self.lookup_choices}
        return queryset.filter(**{str(self.parameter_name): value}) if offered else queryset.none()


class ProtocolFilter(_RelatedFilter):
    title = parameter_name = "protocol"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        used = Protocol.objects.filter(pk__in=in_hand(request).assignments.values("protocol"))
        titles = dict(in_hand(request).titles.exclude(title="").values_list("code", "title"))
        return [
            (str(p.pk), f"{p.number} {titles.get(str(p.number), p.title)}" if p.number else p.title)
            for p in used
        ]


class DispatchCodeFilter(_RelatedFilter):
    title = "dispatch code"
    parameter_name = "dispatch_code"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(str(code.pk), code.name) for code in in_hand(request).dispatch_codes.all()]


class SetDispatchCodeForm(forms.Form):
    dispatch_code = forms.ModelChoiceField(DispatchCode.objects.none())


def _within(scope: Scope) -> Q:
    """The rows at or under a scope."""
    if scope.suffix:
        return Q(code__iexact=str(scope))
    parts = {
        "protocol__number": scope.protocol,
        "level": scope.level or None,
        "determinant__number": scope.number,
    }
    return Q(**{name: value for name, value in parts.items() if value is not None})


@admin.register(Assignment)
class AssignmentAdmin(PartAdmin):
    form = AssignmentForm
    fields = (
        "code", "when", "dispatch_code", "units", "wording", "aliases", "labels", "notes",
        "warnings",
    )  # fmt: skip
    list_display = ("row", "complaint", "when", "dispatch_code", "extra_units", "wording")
    list_editable = ("dispatch_code",)
    list_filter = (
        RevisionFilter,
        plain_list.ViewFilter,
        ProtocolFilter,
        "level",
        DispatchCodeFilter,
    )
    list_select_related = ("protocol", "dispatch_code")
    search_fields = ("code", "wording", "when", "dispatch_code__name", "title")
    search_help_text = "A code in any spelling, part of one, or words."
    actions = ("set_dispatch_code",)
    change_list_template = "admin/grid/list.html"

    def get_urls(self) -> list[URLPattern]:
        return [*views.urls(self), *super().get_urls()]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        wants_list = plain_list.wants_list(request)
        if wants_list or not plain_list.runs_scripts(request):
            response = super().changelist_view(request, extra_context)
        else:
            response = self.on_revision(request, lambda context: self.grid_page(request, context))
        if isinstance(response, TemplateResponse) and response.context_data:
            if wants_list:
                response.context_data["grid_query"] = plain_list.grid_query(request)
            else:
                response.context_data["grid"] = views.opening(request)
        return response

    def grid_page(self, request: HttpRequest, context: dict[str, Any]) -> HttpResponse:
        context |= self.admin_site.each_context(request) | {
            "title": "Matrix rows",
            "opts": self.opts,
        }
        return TemplateResponse(request, "admin/grid/page.html", context)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "dispatch_code":
            kwargs["widget"] = plain_list.DispatchCodeSelect(request)
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        number = Cast(OuterRef("protocol__number"), ProtocolTitle._meta.get_field("code"))
        titles = ProtocolTitle.objects.filter(revision=OuterRef("revision"), code=number)
        return super().get_queryset(request).annotate(title=Subquery(titles.values("title")[:1]))

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        scopes = views.scopes_in(search_term)
        if not scopes:
            return super().get_search_results(request, queryset, search_term)
        named = Q(dispatch_code__name__iexact=tidy(search_term))
        return queryset.filter(Q(named, *map(_within, scopes), _connector=Q.OR)), False

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if obj.protocol and obj.protocol.number in MPDS_TITLES and "code" in form.changed_data:
            default = {"title": MPDS_TITLES[obj.protocol.number]}
            obj.revision.titles.get_or_create(code=str(obj.protocol.number), defaults=default)

    @admin.display(description="code", ordering="sort_key")
    def row(self, row: Assignment) -> str:
        return row.code

    @admin.display(description="protocol")
    def complaint(self, row: Any) -> str:
        return row.title or (row.protocol.title if row.protocol and row.protocol.number else "")

    @admin.display(description="extra units")
    def extra_units(self, row: Assignment) -> str:
        return spelling_of(row.revision).spell(row.as_part().units)

    @admin.action(description="Set dispatch code of selected rows", permissions=["change"])
    def set_dispatch_code(self, request: HttpRequest, rows: QuerySet[Any]) -> HttpResponse | None:
        form = SetDispatchCodeForm(request.POST if "apply" in request.POST else None)
        form.fields["dispatch_code"].queryset = in_hand(request).dispatch_codes.all()  # type: ignore[attr-defined]
        before = list(rows.values_list("pk", "code", "dispatch_code__name"))
        if form.is_valid():
            code = form.cleaned_data["dispatch_code"]
            Assignment.objects.filter(pk__in=rows.values("pk")).update(dispatch_code=code)
            were = ", ".join(f"{row} (was {name or 'none'})" for _, row, name in before)
            history(request).append(f"Set the dispatch code {code} on {were}")
            self.message_user(request, f"Rows now assigned {code}: {len(before)}.")
            return None
        context = {
            **self.admin_site.each_context(request),
            "title": "Set dispatch code",
            "form": form,
            "revision": in_hand(request),
            "count": len(before),
            "codes": some([row for _, row, _ in before], 60),
            "selected": request.POST.getlist(ACTION_CHECKBOX_NAME),
        }
        return TemplateResponse(request, "admin/set_dispatch_code.html", context)


class ProtocolTitleForm(WholeForm):
    class Meta:
        field_classes = {"code": fields.ScopeField, "labels": fields.LabelsField}

    def clean_code(self) -> str:
        scope = read_scope(self.cleaned_data["code"])
        if scope.level or not (scope.protocol or scope.call_type):
            raise forms.ValidationError("Give a protocol's number, or a call type.")
        return str(scope)


@admin.register(ProtocolTitle)
class ProtocolTitleAdmin(PartAdmin):
    form = ProtocolTitleForm
    fields = ("code", "title", "heading", "labels")
    list_display = ("code", "title", "heading")
    search_fields = ("code", "title", "heading")
