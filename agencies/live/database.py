"""Ask the database a small question cheaply and with a deadline, and know when it is down.

Every lookup asks one, and Django's cursors would cost more than the rest of the lookup. They also
have no deadline, so a frozen server would hold every thread.
"""

import itertools
import logging
import re
import select
import sqlite3
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import psycopg
from django.db import InterfaceError, OperationalError, connections
from psycopg.pq import ExecStatus
from psycopg.pq.abc import PGconn, PGresult

from agencies.refusal import Refusal

DEADLINE_SECONDS = 2.0
# After a failure, requests leave the database alone for this long.
REST_SECONDS = 3.0
FAILURES = (OperationalError, InterfaceError)
_DRIVER_FAILURES = (*FAILURES, psycopg.OperationalError, sqlite3.OperationalError)
_SUCCESSES = (ExecStatus.COMMAND_OK, ExecStatus.TUPLES_OK)

Row = tuple[Any, ...]
logger = logging.getLogger(__name__)
_rest_until = 0.0
# Of the threads that see an outage begin or end, only one logs it.
_turning = threading.Lock()
_names = itertools.count()


class Unavailable(Refusal):
    """The database cannot be reached, and nothing in memory may stand in for it."""

    def __init__(self) -> None:
        super().__init__("The database cannot be reached. Try again in a few seconds.")


class Question:
    """SQL with `$1`, `$2`… for its text parameters, that selects only text."""

    def __init__(self, sql: str) -> None:
        self.name = f"dispatchmatrix_{next(_names)}".encode()
        self.for_postgresql = sql.encode()
        self.for_sqlite = sql.replace("$", "?")
        self.for_django = re.sub(r"\$(\d)", r"%(\1)s", sql)


PING = Question("SELECT 'y'")


def is_down() -> bool:
    return bool(_rest_until) and time.monotonic() < _rest_until


def rest(seconds: float = REST_SECONDS) -> None:
    global _rest_until
    _rest_until = time.monotonic() + seconds


def note_failure(error: Exception) -> None:
    with _turning:
        was_up = not _rest_until
        rest()
    if was_up:
        logger.error("The database cannot be reached: %s", error, extra={"event": "database_down"})


def note_answer() -> None:
    global _rest_until
    if not _rest_until:
        return
    with _turning:
        was_down, _rest_until = bool(_rest_until), 0.0
    if was_down:
        logger.warning("The database is back.", extra={"event": "database_up"})


def ask(question: Question, *parameters: str) -> list[Row]:
    """Raises `Unavailable`, at once if the database is known to be down."""
    if is_down():
        raise Unavailable
    return probe(question, *parameters)


def probe(question: Question, *parameters: str) -> list[Row]:
    """`ask`, even of a database that is thought to be down."""
    database = connections["default"]
    if database.in_atomic_block:
        with database.cursor() as cursor:
            cursor.execute(question.for_django, {str(n): p for n, p in enumerate(parameters, 1)})
            return cursor.fetchall()
    while True:
        was_open = database.connection is not None
        try:
            rows = _run(database, question, parameters)
        except (*_DRIVER_FAILURES, TimeoutError) as error:
            with suppress(*FAILURES):
                database.close()
            # A connection that died while it was idle says nothing about the database now.
            if was_open and not isinstance(error, TimeoutError):
                continue
            note_failure(error)
            raise Unavailable from error
        note_answer()
        return rows


@contextmanager
def reading() -> Iterator[None]:
    """Around ORM queries on the way to an answer, so that they fail as `ask` does."""
    if is_down():
        raise Unavailable
    try:
        yield
    except FAILURES as error:
        note_failure(error)
        raise Unavailable from error


def _run(database: Any, question: Question, parameters: tuple[str, ...]) -> list[Row]:
    if database.connection is None:
        database.ensure_connection()
    driver = database.connection
    if database.vendor == "sqlite":
        return driver.execute(question.for_sqlite, parameters).fetchall()
    link: PGconn = driver.pgconn
    prepared = driver.__dict__.setdefault("prepared_questions", set())
    if question.name not in prepared:
        link.send_prepare(question.name, question.for_postgresql)
        _result(link)
        prepared.add(question.name)
    link.send_query_prepared(question.name, [text.encode() for text in parameters])
    result = _result(link)
    columns = range(result.nfields)
    return [
        tuple([(result.get_value(row, column) or b"").decode() for column in columns])
        for row in range(result.ntuples)
    ]


def _result(link: PGconn) -> PGresult:
    last = None
    while True:
        while link.is_busy():
            link.flush()
            if not _readable(link.socket):
                raise TimeoutError(f"it did not answer within {DEADLINE_SECONDS:g} seconds")
            link.consume_input()
        if (result := link.get_result()) is None:
            break
        last = result
    if last is None or last.status not in _SUCCESSES:
        raise psycopg.OperationalError(link.get_error_message())
    return last


def _readable(socket: int) -> bool:
    # `select` fails on a busy server's high descriptors, but Windows has nothing else.
    if not hasattr(select, "poll"):
        return bool(select.select([socket], [], [], DEADLINE_SECONDS)[0])
    waiting = select.poll()
    waiting.register(socket, select.POLLIN)
    return bool(waiting.poll(DEADLINE_SECONDS * 1000))
