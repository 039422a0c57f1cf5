import sqlite3

import pytest
from django.db import connection

from protocols.bulk import insert_rows
from protocols.models import Protocol


def stored_after_inserting(count):
    titles = [f"100% call {number}" for number in range(count)]
    insert_rows(Protocol, ("number", "title"), ((None, title) for title in titles))
    stored = Protocol.objects.filter(number=None).order_by("pk").values_list("title", flat=True)
    return list(stored) == titles


@pytest.mark.parametrize("count", [0, 1, 2000, 2001, 42_001])
def test_every_row_is_inserted_once_and_in_order(db, count):
    assert stored_after_inserting(count)


def test_an_sqlite_that_allows_few_parameters_gets_shorter_statements(db):
    if connection.vendor != "sqlite":
        return
    connection.ensure_connection()
    before = connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)
    try:
        assert stored_after_inserting(1500)
    finally:
        connection.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, before)
