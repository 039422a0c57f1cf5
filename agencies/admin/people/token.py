"""API tokens. An agency's administrator issues and revokes them, and nobody edits one."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import reverse

from agencies import tokens
from agencies.access import Actor, agencies_with, has_role
from agencies.admin.base import AgencyFilter, AgencyScopedAdmin
from agencies.clock import time_words
from agencies.models import ApiToken, Role
from agencies.refusal import Refusal


class NewTokenForm(forms.ModelForm):
    class Meta:
        model = ApiToken
        fields = ("agency", "name")


@admin.register(ApiToken)
class ApiTokenAdmin(AgencyScopedAdmin):
    view_roles = (Role.ADMINISTRATOR,)
    list_display = fields = ("name", "standing", "starts_with", "agency", "issued")
    list_display_links = None
    list_filter = (("agency", AgencyFilter),)
    list_select_related = ("agency",)
    actions = ("revoke",)

    @admin.display(ordering="prefix")
    def starts_with(self, token: ApiToken) -> str:
        return f"{token.prefix}…"

    @admin.display(ordering="created_at")
    def issued(self, token: ApiToken) -> str:
        return time_words(token.created_at, token.agency.zone)

    @admin.display(ordering="revoked_at")
    def standing(self, token: ApiToken) -> str:
        revoked = token.revoked_at
        return f"Revoked on {time_words(revoked, token.agency.zone)}" if revoked else "In use"

    def has_add_permission(self, request: HttpRequest) -> bool:
        return has_role(request.user, None, *self.view_roles)

    def add_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        """The secret goes in this one reply, and never through a message or a session."""
        if not self.has_add_permission(request):
            raise PermissionDenied
        agencies = agencies_with(request.user, *self.view_roles)
        only = agencies.first() if agencies.count() == 1 else None
        form: Any = NewTokenForm(request.POST or None, initial={"agency": only})
        form.fields["agency"].queryset = agencies
        context = {"title": "Issue an API token", "form": form}
        if form.is_valid():
            try:
                token, secret = tokens.issue(Actor.of(request.user), **form.cleaned_data)
            except Refusal as refusal:
                form.add_error("name", str(refusal))
            else:
                lookup = request.build_absolute_uri(reverse("api-lookup", args=[token.agency.slug]))
                context = {"title": f"The token for {token}", "secret": secret, "lookup": lookup}
        context |= self.admin_site.each_context(request)
        return TemplateResponse(request, "admin/token/issue.html", context)

    @admin.action(description="Revoke the selected tokens", permissions=["add"])
    def revoke(self, request: HttpRequest, queryset: QuerySet[ApiToken]) -> HttpResponse | None:
        if "confirmed" not in request.POST:
            context = {"title": "Revoke API tokens", "tokens": queryset}
            context |= self.admin_site.each_context(request)
            return TemplateResponse(request, "admin/token/revoke.html", context)
        for token in queryset:
            tokens.revoke(Actor.of(request.user), token)
            messages.success(request, f"Revoked “{token}”. It is refused from now on.")
        return None
