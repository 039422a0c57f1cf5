"""Importing and exporting a revision."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse
from django.utils.decorators import method_decorator
from django.utils.http import content_disposition_header
from django.views.decorators.http import require_POST, require_safe
from import_export.admin import ImportMixin
from import_export.signals import post_export, post_import

from agencies.access import Actor, agencies_with, has_role
from agencies.admin.base import AgencyScopedAdmin
from agencies.admin.importing.forms import ReadingForm, UploadForm
from agencies.admin.importing.preview import preview_context
from agencies.admin.review.views import find, show, to_review
from agencies.models import PendingImport, Role
from agencies.progress import Step, Steps, progress_response
from agencies.refusal import Refusal
from agencies.spreadsheets import pending
from agencies.spreadsheets.export.exporting import export_revision
from agencies.spreadsheets.export.formats import FORMATS

_EXPIRED = "That preview has expired. Upload the files again."


class SpreadsheetAdmin(ImportMixin, AgencyScopedAdmin):
    """django-import-export's upload, preview and confirm, for a matrix in place of model rows.

    Its own preview writes rows and rolls them back, and it keeps the upload on one host's disk.
    So both of its views are replaced.
    """

    import_export_change_list_template = None
    import_template_name = "admin/spreadsheets/upload.html"

    def get_urls(self) -> list[URLPattern]:
        guard = self.admin_site.admin_view
        return [
            path("import/<uuid:key>/", guard(self.preview), name="agencies_revision_preview"),
            path(
                "import/<uuid:key>/<int:upload>/<int:page>.png",
                guard(self.picture),
                name="agencies_revision_page",
            ),
            path(
                "<int:pk>/export/<str:kind>/", guard(self.export), name="agencies_revision_export"
            ),
            *super().get_urls(),
        ]

    def has_import_permission(self, request: HttpRequest) -> bool:
        return has_role(request.user, None, Role.EDITOR)

    def get_import_form_initial(self, request: HttpRequest) -> dict[str, str]:
        return {name: request.GET[name] for name in ("agency", "base") if name in request.GET}

    def create_import_form(self, request: HttpRequest) -> UploadForm:
        return UploadForm(request.user, **self.get_import_form_kwargs(request))

    def import_action(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        if not self.has_import_permission(request):
            raise PermissionDenied
        form = self.create_import_form(request)
        if not form.is_valid():
            return show(request, self.import_template_name, title="Import a spreadsheet", form=form)

        def steps() -> Steps[str]:
            actor, agency = Actor.of(request.user), form.cleaned_data["agency"]
            begun = yield from pending.begin(
                actor, agency, form.uploads(), form.source(), form.options()
            )
            return reverse("admin:agencies_revision_preview", args=[begun.pk])

        return progress_response(request, steps())

    def waiting_import(self, request: HttpRequest, key: UUID) -> PendingImport | None:
        if not self.has_import_permission(request):
            raise PermissionDenied
        own = pending.waiting_for(Actor.of(request.user))
        return own.filter(pk=key, agency__in=agencies_with(request.user, Role.EDITOR)).first()

    def preview(self, request: HttpRequest, key: UUID) -> HttpResponseBase:
        if (waiting := self.waiting_import(request, key)) is None:
            messages.error(request, _EXPIRED)
            return redirect("admin:agencies_revision_import")
        if waiting.draft:
            return to_review(waiting.draft)
        preview = pending.preview_of(waiting)
        form = ReadingForm(preview, pending.options_of(waiting), request.POST or None)
        if not form.is_valid():
            context = preview_context(waiting, preview, request.GET.get("pages", ""))
            return show(request, "admin/spreadsheets/preview.html", form=form, **context)

        def steps() -> Steps[str]:
            yield from pending.read_again(Actor.of(request.user), waiting, form.options())
            return request.path

        return progress_response(request, steps())

    @method_decorator(require_safe)
    def picture(self, request: HttpRequest, key: UUID, upload: int, page: int) -> HttpResponse:
        waiting = self.waiting_import(request, key)
        try:
            png = waiting and pending.picture_of(waiting, upload, page)
        except Refusal:
            png = None
        if not png:
            raise Http404
        return HttpResponse(png, "image/png")

    @method_decorator(require_POST)
    def process_import(self, request: HttpRequest, **kwargs: Any) -> HttpResponseBase:
        try:
            key = UUID(request.POST.get("import", ""))
        except ValueError:
            raise Http404 from None
        waiting = self.waiting_import(request, key)

        def steps() -> Steps[str]:
            if waiting is None:
                raise Refusal(_EXPIRED)
            yield Step("Writing the draft")
            draft = pending.confirm(Actor.of(request.user), waiting, request.POST.get("sha256", ""))
            post_import.send(sender=None, model=self.model)
            return reverse("admin:agencies_revision_review", args=[draft.pk])

        back = reverse("admin:agencies_revision_preview", args=[key])
        upload = reverse("admin:agencies_revision_import")
        return progress_response(request, steps(), back if waiting else upload)

    @method_decorator(require_safe)
    def export(self, request: HttpRequest, pk: int, kind: str) -> HttpResponse:
        revision = find(request, pk)
        if kind not in FORMATS:
            raise Http404
        try:
            name, content_type, content = export_revision(revision, kind)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return to_review(revision)
        post_export.send(sender=None, model=self.model)
        disposition = content_disposition_header(True, name) or ""
        return HttpResponse(content, content_type, headers={"Content-Disposition": disposition})
