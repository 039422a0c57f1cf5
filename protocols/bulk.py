"""Insert many rows from plain values, without a model instance for each."""

import itertools
from collections.abc import Iterable, Sequence
from typing import Any

from django.db import connection, models

# The fewest parameters that any SQLite allows in a statement.
_PARAMETERS = 999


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
        while batch := list(itertools.islice(remaining, _PARAMETERS // len(fields))):
            values = list(itertools.chain.from_iterable(batch))
            cursor.execute(start + ", ".join([marks] * len(batch)) + end, values)
