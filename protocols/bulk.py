"""Insert many rows from plain values, without a model instance for each."""

import itertools
import sqlite3
from collections.abc import Iterable, Sequence
from typing import Any

from django.db import connection, models

# Longer statements take more to prepare than they save.
_PARAMETERS = 4000
_BATCHES_IN_MEMORY = 20


def insert_rows(
    model: type[models.Model],
    fields: Sequence[str],
    rows: Iterable[Sequence[Any]],
    *,
    skip_existing: bool = False,
) -> None:
    """Values are as the database takes them: a key for a relation, and text for JSON."""
    quote = connection.ops.quote_name
    columns = {field.name: field.column for field in model._meta.concrete_fields}
    names = ", ".join(quote(str(columns[name])) for name in fields)
    start = f"INSERT INTO {quote(model._meta.db_table)} ({names}) VALUES "
    end = " ON CONFLICT DO NOTHING" if skip_existing else ""
    marks = f"({', '.join(['%s'] * len(fields))})"
    remaining = iter(rows)
    with connection.cursor() as cursor:
        size = _most_parameters() // len(fields)
        batches = iter(
            lambda: list(itertools.chain.from_iterable(itertools.islice(remaining, size))), []
        )
        # Full batches share one statement, which is then prepared only once.
        for length, alike in itertools.groupby(batches, len):
            statement = start + ", ".join([marks] * (length // len(fields))) + end
            while some := list(itertools.islice(alike, _BATCHES_IN_MEMORY)):
                cursor.executemany(statement, some)


def _most_parameters() -> int:
    if connection.vendor != "sqlite":
        return _PARAMETERS
    return min(_PARAMETERS, connection.connection.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER))
