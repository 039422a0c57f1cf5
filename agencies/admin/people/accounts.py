"""Accounts, for superusers. Django's groups and permissions play no part, so they are left out."""

from typing import Any

from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group, User
from django.http import HttpRequest

from agencies.admin.keeping.two_editors import TwoEditorsAdmin

admin.site.unregister([Group, User])


@admin.register(User)
class UserAdmin(TwoEditorsAdmin, auth_admin.UserAdmin):
    fieldsets = (
        (None, {"fields": ("username", "password", "first_name", "last_name", "email")}),
        ("Access", {"fields": ("is_active", "is_superuser")}),
    )
    list_display = ("username", "first_name", "last_name", "email", "is_active", "is_superuser")
    list_filter = ("is_active", "is_superuser")

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """Signatures name their accounts. Make one inactive instead."""
        return False
