"""Accounts, for superusers. Django's groups and permissions play no part, so they are left out."""

from typing import Any

from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.forms import AdminPasswordChangeForm
from django.contrib.auth.models import Group, User
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html

from agencies.admin.keeping.two_editors import TwoEditorsAdmin
from agencies.admin.plain import PlainAdmin

admin.site.unregister([Group, User])

_WORDS = {
    "username": ("Username", "What they sign in with. No spaces."),
    "is_active": ("Active", "May sign in. Untick this when they leave. Their signatures stay."),
    "is_superuser": ("Superuser", "Runs the whole site: adds agencies, and manages every account."),
}


class NewPasswordForm(AdminPasswordChangeForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, label_suffix="", **kwargs)
        if field := self.fields.get("usable_password"):
            field.label = "Signing in"
            field.help_text = "Disabling it removes their password, until a new one is set."


@admin.register(User)
class UserAdmin(TwoEditorsAdmin, PlainAdmin, auth_admin.UserAdmin):
    change_password_form = NewPasswordForm
    add_fieldsets = ((None, {"fields": ("username", "password1", "password2")}),)
    readonly_fields = ("new_password",)
    fieldsets = (
        (None, {"fields": ("username", "new_password", "first_name", "last_name", "email")}),
        ("Access", {"fields": ("is_active", "is_superuser")}),
    )
    list_display = ("username", "first_name", "last_name", "email", "is_active", "is_superuser")
    list_filter = ("is_active", "is_superuser")

    @admin.display(description="password")
    def new_password(self, user: User) -> str:
        url = reverse("admin:auth_user_password_change", args=[user.pk])
        return format_html('<a href="{}">Set a new password</a>', url)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name in _WORDS:
            kwargs["label"], kwargs["help_text"] = _WORDS[db_field.name]
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        """Signatures name their accounts. Make one inactive instead."""
        return False
