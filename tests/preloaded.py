"""What every fork inherits: the slowest imports among those that read no settings."""

import gc
from importlib import import_module

for name in (
    "agencies.matrix.checks",
    "agencies.matrix.diff",
    "agencies.spreadsheets.preview",
    "dispatchmatrix.cli",
    "django.contrib.admin",
    "django.contrib.postgres.fields",
    "django.core.management.commands.migrate",
    "django.db.backends.postgresql.base",
    "django.db.backends.sqlite3.base",
    "django.test",
    "granian",
    "openpyxl",
    "requests",
    "tablib",
    "tests.forks",
    "xlsxwriter",
    "xlwt",
    "yaml",
):
    import_module(name)
gc.freeze()
gc.set_threshold(50_000)
