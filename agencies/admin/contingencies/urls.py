"""The routes to an agency's contingencies."""

from collections.abc import Callable
from typing import Any

from django.urls import URLPattern, path

from agencies.admin.contingencies import report, views


def contingency_urls(guard: Callable[[Any], Any]) -> list[URLPattern]:
    start, name = "<slug:slug>/contingencies/", "agencies_contingencies"
    confirm = guard(views.confirm)
    return [
        path(start, guard(views.overview), name=name),
        path(f"{start}declare/", confirm, {"starting": True}, name=f"{name}_declare"),
        path(f"{start}stand-down/", confirm, {"starting": False}, name=f"{name}_stand_down"),
        path(f"{start}report/", guard(report.report), name=f"{name}_report"),
    ]
