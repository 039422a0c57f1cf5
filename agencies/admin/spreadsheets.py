"""Importing and exporting a revision."""

from agencies.admin.base import AgencyScopedAdmin


class SpreadsheetAdmin(AgencyScopedAdmin):
    """The base of the revision admin that adds its import and export pages."""
