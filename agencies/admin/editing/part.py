"""The base of every admin that edits one part of a revision."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.urls import URLPattern, path
from django.views.decorators.http import require_POST

from agencies.admin.base import AgencyScopedAdmin, without_related_links
from agencies.admin.editing import fields, since_approval
from agencies.admin.editing.draft_forms import (
    DraftForm,
    ListForm,
    ListFormSet,
    WholeForm,
    reading,
    stored_reading,
)
from agencies.admin.in_hand import as_edit, bound_to, history, in_hand, may_edit, revisions_for
from agencies.admin.plain import PlainFields
from agencies.admin.revision_bar import RevisionBar
from agencies.models import Revision, State
from agencies.refusal import Refusal
from agencies.way_back import way_back

TEXT_FIELDS: dict[Any, Any] = {
    models.TextField: {"form_class": fields.TextField},
    models.SlugField: {},
    models.CharField: {"form_class": fields.LineField},
}


class RevisionFilter(admin.SimpleListFilter):
    """Keeps a list to the revision in hand. The bar above the list is where one is chosen."""

    title = parameter_name = "revision"
    template = "admin/no_filter.html"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [(str(in_hand(request).pk), str(in_hand(request)))]

    def queryset(
        self, request: HttpRequest, queryset: models.QuerySet[Any]
    ) -> models.QuerySet[Any]:
        return queryset.filter(revision=in_hand(request))


class DraftAdmin(AgencyScopedAdmin):
    """Pages that edit a draft, and show any other revision read-only."""

    form = WholeForm
    formfield_overrides = TEXT_FIELDS
    change_form_template = "admin/editing/form.html"
    # Fields that other parts refer to, and so cannot change once saved.
    fixed_fields: tuple[str, ...] = ()

    def revision_of(self, obj: Any) -> Revision:
        return obj.revision

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return may_edit(request, self.revision_of(obj) if obj else request.__dict__.get("revision"))

    def get_form(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        return bound_to(super().get_form(request, *args, **kwargs), request)

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        names = list(self.fields or ())
        return [*names, "seen"] if self.has_change_permission(request, obj) else ["reads"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        return ["reads", *(self.fixed_fields if obj else ())]

    def get_inlines(self, request: HttpRequest, obj: Any) -> Any:
        return self.inlines if self.has_change_permission(request, obj) else ()

    def reads(self, obj: Any) -> str:
        return reading(obj, self.revision_of(obj))

    def take(self, request: HttpRequest, revision: Revision) -> dict[str, Any]:
        request.__dict__["revision"] = revision
        if request.session.get("revision") != revision.pk:
            request.session["revision"] = revision.pk
        return {"bar": RevisionBar(request, revision)}

    def on_object(self, request: HttpRequest, object_id: str) -> dict[str, Any]:
        obj = self.get_object(request, object_id)
        if obj is None:
            raise Http404("There is no such row. It may have been deleted, or merged into another.")
        return self.take(request, self.revision_of(obj))

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        context, view = self.on_object(request, object_id), super().change_view
        return as_edit(request, lambda: view(request, object_id, form_url, context))

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> Any:
        if (obj := context["original"]) and may_edit(request, in_hand(request)):
            # A form with errors has written some of what was typed into its instance.
            stored = self.model._default_manager.get(pk=obj.pk)
            context["since_approval"] = since_approval.of_part(in_hand(request), stored)
        return super().render_change_form(request, context, *args, **kwargs)

    def response_post_save_add(self, request: HttpRequest, obj: Any) -> Any:
        return way_back(request, in_hand(request).pk) or super().response_post_save_add(
            request, obj
        )

    def response_post_save_change(self, request: HttpRequest, obj: Any) -> Any:
        return way_back(request, in_hand(request).pk) or super().response_post_save_change(
            request, obj
        )

    def get_urls(self) -> list[URLPattern]:
        view = self.admin_site.admin_view(since_approval.put_back_view)
        name = f"agencies_{self.opts.model_name}_undo"
        return [path("undo/<int:pk>/", view, {"model": self.model}, name), *super().get_urls()]

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        super().save_related(request, form, formsets, change)
        after, what = stored_reading(form.instance, in_hand(request)), self.opts.verbose_name
        if not change:
            history(request).append(f"Added the {what} {after}")
        elif after != form.before:
            history(request).append(f"Changed the {what}\n  from {form.before}\n  to {after}")


class PartAdmin(DraftAdmin):
    agency_path = "revision__agency_id"
    change_list_template = "admin/draft_list.html"
    list_filter: ClassVar[Any] = (RevisionFilter,)
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER

    def chosen_revision(self, request: HttpRequest) -> Revision | None:
        """The one named in the request, or else the last worked on, or else the newest draft."""
        revisions = revisions_for(request)
        carried = QueryDict(request.GET.get("_changelist_filters", ""))
        for source in (request.POST, request.GET, carried):
            if named := source.get("revision"):
                valid = named.isascii() and named.isdigit() and len(named) < 18
                if found := valid and revisions.filter(pk=named).first():
                    return found
                raise Http404("There is no such revision.")
        return (
            revisions.filter(pk=request.session.get("revision", 0)).first()
            or revisions.filter(state=State.DRAFT).order_by("-pk").first()
            or revisions.order_by("-pk").first()
        )

    def on_revision(
        self, request: HttpRequest, view: Callable[[dict[str, Any]], HttpResponse]
    ) -> HttpResponse:
        if not self.has_view_permission(request):
            raise PermissionDenied
        revision = self.chosen_revision(request)
        if revision is None:
            messages.info(request, "There is no matrix yet. Start a draft or import one.")
            return redirect("admin:agencies_revision_changelist")
        context = self.take(request, revision)
        query = request.GET.copy()
        if request.resolver_match and str(request.resolver_match.url_name).endswith("changelist"):
            query["revision"] = str(revision.pk)
        request.GET = query  # type: ignore[assignment]
        return as_edit(request, lambda: view(context))

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        view = super().changelist_view
        title = str(self.opts.verbose_name_plural).capitalize()

        def listed(context: dict[str, Any]) -> HttpResponse:
            if may_edit(request, draft := in_hand(request)):
                context["since_approval"] = partial(since_approval.of_kind, draft, self.model)
            return view(request, context | {"title": title})

        return self.on_revision(request, listed)

    def add_view(
        self, request: HttpRequest, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        view = super().add_view
        return self.on_revision(request, lambda context: view(request, form_url, context))

    def delete_view(
        self, request: HttpRequest, object_id: str, extra_context: Any = None
    ) -> HttpResponse:
        context, view = self.on_object(request, object_id), super().delete_view
        return as_edit(request, lambda: view(request, object_id, context))

    def preview_route(self, view: Callable[[HttpRequest], HttpResponse]) -> URLPattern:
        """For a view that says how a form's text is read, and changes nothing."""

        @require_POST
        def guarded(request: HttpRequest) -> HttpResponse:
            revision = self.chosen_revision(request) if "revision" in request.POST else None
            if revision is None:
                raise Http404("There is no such revision.")
            if not may_edit(request, revision):
                raise PermissionDenied
            request.__dict__["revision"] = revision
            try:
                return view(request)
            except Refusal as refusal:
                return render(request, "admin/editing/_reading.html", {"problems": [str(refusal)]})

        name = f"agencies_{self.opts.model_name}_reading"
        return path("reading/", self.admin_site.admin_view(guarded), name=name)

    def get_changelist_instance(self, request: HttpRequest) -> Any:
        changelist = super().get_changelist_instance(request)
        for part in changelist.result_list:
            part.revision = in_hand(request)  # One object, so its outline is read once.
        return changelist

    def get_changelist_form(self, request: HttpRequest, **kwargs: Any) -> Any:
        return bound_to(super().get_changelist_form(request, form=ListForm), request)

    def get_changelist_formset(self, request: HttpRequest, **kwargs: Any) -> Any:
        return super().get_changelist_formset(request, formset=ListFormSet)

    def get_queryset(self, request: HttpRequest) -> models.QuerySet[Any]:
        """Once a revision is in hand, nothing else can be reached, whatever ids are posted."""
        rows = super().get_queryset(request)
        revision = request.__dict__.get("revision")
        return rows.filter(revision=revision) if revision else rows

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        self.delete_queryset(request, self.get_queryset(request).filter(pk=obj.pk))

    def delete_queryset(self, request: HttpRequest, queryset: models.QuerySet[Any]) -> None:
        what = self.opts.verbose_name
        history(request).extend(
            f"Deleted the {what} {reading(o, in_hand(request))}" for o in queryset
        )
        queryset.delete()


class PartInline(PlainFields, admin.TabularInline):
    """Lines that belong to a part, and show only while it can be edited."""

    form = DraftForm
    formfield_overrides = TEXT_FIELDS
    extra = 0

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return may_edit(request, in_hand(request))

    has_view_permission = has_add_permission = has_delete_permission = has_change_permission

    def get_formset(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        return super().get_formset(request, obj, form=bound_to(self.form, request), **kwargs)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        return without_related_links(super().formfield_for_dbfield(db_field, request, **kwargs))
