"""The list of rows that needs no script: when it is drawn, and what keeps it quick."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.forms.utils import flatatt
from django.http import HttpRequest
from django.utils.html import format_html, format_html_join
from django.utils.http import urlencode
from django.utils.safestring import SafeString, mark_safe

from agencies.admin.in_hand import in_hand

_GRID_PARAMETERS = ("revision", "q", "protocol", "level__exact", "dispatch_code")


def wants_list(request: HttpRequest) -> bool:
    """`view=list` asks for it, and so does a page, an order or a lookup that only it has."""
    return request.method == "POST" or any(name not in _GRID_PARAMETERS for name in request.GET)


def grid_query(request: HttpRequest) -> str:
    return urlencode({name: request.GET[name] for name in _GRID_PARAMETERS if name in request.GET})


def runs_scripts(request: HttpRequest) -> bool:
    """`unsaved.js` sets the cookie. Until it has, the grid's page holds the list as well."""
    return "scripts" in request.COOKIES


class ViewFilter(admin.SimpleListFilter):
    """Carries `view=list` through the list's searches, filters, pages and forms."""

    title = parameter_name = "view"
    template = "admin/no_filter.html"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("list", "List")]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset


class DispatchCodeSelect(forms.Widget):
    """Django's own draws a template for each option: 40,000 on one page of a large matrix."""

    def __init__(self, request: HttpRequest) -> None:
        super().__init__()
        self.request = request

    def options(self) -> str:
        kept = self.request.__dict__
        if "dispatch_code_options" not in kept:
            codes = [
                ("", "---------"),
                *in_hand(self.request).dispatch_codes.values_list("pk", "name"),
            ]
            kept["dispatch_code_options"] = format_html_join(
                "", '<option value="{}">{}</option>', codes
            )
        return kept["dispatch_code_options"]

    def render(self, name: str, value: Any, attrs: Any = None, renderer: Any = None) -> SafeString:
        chosen = format_html('<option value="{}"', "" if value is None else value)
        options = mark_safe(self.options().replace(chosen, f"{chosen} selected", 1))
        attributes = flatatt(self.build_attrs(self.attrs, attrs))
        return format_html('<select name="{}"{}>{}</select>', name, attributes, options)
