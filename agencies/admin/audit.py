"""The audit trail, read-only."""

from django.contrib import admin
from django.template.defaultfilters import linebreaksbr, truncatechars

from agencies.admin.base import AgencyFilter, AgencyScopedAdmin
from agencies.clock import time_words
from agencies.models import AuditEntry


@admin.register(AuditEntry)
class AuditEntryAdmin(AgencyScopedAdmin):
    fields = (
        "agency", "sequence", "time", "actor", "action", "revision_number", "message", "detail",
        "previous", "sha256",
    )  # fmt: skip
    list_display = ("time", "agency", "revision_number", "actor", "what")
    list_filter = (("agency", AgencyFilter), "action")
    list_select_related = ("agency",)
    search_fields = ("actor", "message")

    @admin.display(ordering="at")
    def time(self, entry: AuditEntry) -> str:
        return time_words(entry.at, entry.agency.zone)

    def what(self, entry: AuditEntry) -> str:
        return linebreaksbr(truncatechars(entry.message, 400), autoescape=True)
