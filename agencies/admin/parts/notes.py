"""Standing notes."""

from django.contrib import admin

from agencies.admin.editing.part import PartAdmin
from agencies.models import StandingNote


@admin.register(StandingNote)
class StandingNoteAdmin(PartAdmin):
    fields = list_display = search_fields = ("title", "text")
