"""The audit trail, read-only."""

from typing import Any

from django.contrib import admin, messages
from django.db.models import QuerySet, Value
from django.http import HttpRequest
from django.template.defaultfilters import linebreaksbr, truncatechars
from django.utils.html import format_html

from agencies.admin.base import AgencyFilter, AgencyScopedAdmin
from agencies.admin.code_history import history_address
from agencies.clock import time_words
from agencies.history.audit_search import drafts_touching, entries_naming, read_search
from agencies.history.mentions import mentions
from agencies.models import AuditEntry
from agencies.refusal import Refusal
from protocols.codes import Scope, read_scope

_SHOWN = 400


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
    search_help_text = "A code in any spelling, a call type, a person, or words."
    show_facets = admin.ShowFacets.NEVER

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Any], search_term: str
    ) -> tuple[QuerySet[Any], bool]:
        try:
            search = read_search(search_term)
        except Refusal as refusal:
            messages.error(request, str(refusal))
            return queryset.none(), False
        found = super().get_search_results(request, queryset, search.words)[0]
        if search.words and not search.codes:
            call_type = Scope(call_type=search.words.strip("\"'"))
            return found | queryset.filter(pk__in=_drafts(request, queryset, call_type)), False
        for code in search.codes:
            found = found.filter(pk__in=entries_naming(found, code) | _drafts(request, found, code))
        return found.annotate(sought=Value(str(search.codes[0]))) if search.codes else found, False

    @admin.display(ordering="at")
    def time(self, entry: AuditEntry) -> str:
        return time_words(entry.at, entry.agency.zone)

    def what(self, entry: AuditEntry) -> str:
        words = linebreaksbr(truncatechars(entry.message, _SHOWN), autoescape=True)
        if not (code := getattr(entry, "sought", "")):
            return words
        note = ""
        if not mentions(entry.message, read_scope(code)):
            note = f" That changed the row, the plan or a rule of {code}."
        elif not mentions(entry.message[:_SHOWN], read_scope(code)):
            note = f" {code} is named further on."
        link = history_address(entry.agency, code)
        return format_html(
            '<div>{}{}<div><a href="{}">History of {}</a></div></div>', words, note, link, code
        )


def _drafts(request: HttpRequest, entries: QuerySet[AuditEntry], wanted: Scope) -> set[int]:
    drafts = drafts_touching(entries, wanted)
    for why in sorted(drafts.unread):
        messages.warning(request, f"One draft's codes were not searched. {why}")
    return drafts.entries
