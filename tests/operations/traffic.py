"""Steady lookups against servers on loopback, with every reply kept."""

import itertools
import threading
import time
from typing import NamedTuple

import requests

from tests.operations.seeding import CODES
from tests.servers import wait_until
from tests.visitors import http

_MOST_SECONDS = 120


class Reply(NamedTuple):
    url: str
    asked: float
    answered: float
    status: int | None
    body: dict | str


def lookup(agency, code=CODES[0]):
    return f"/api/v1/agencies/{agency}/lookup/?code={code}"


def bearer(token):
    return {"Authorization": f"Bearer {token}"}


class Traffic:
    """Two callers for each target: a server's URL, an agency, and headers."""

    def __init__(self, *targets):
        self.replies, self._done = [], threading.Event()
        self._callers = [threading.Thread(target=self._call, args=one) for one in targets * 2]

    def _call(self, url, agency, headers):
        deadline, session = time.monotonic() + _MOST_SECONDS, http()
        for code in itertools.cycle(CODES):
            asked = time.time()
            try:
                reply = session.get(url + lookup(agency, code), headers=headers, timeout=30)
                status, body = reply.status_code, reply.json()
            except requests.RequestException as error:
                status, body = None, str(error)
            self.replies.append(Reply(url, asked, time.time(), status, body))
            if self._done.wait(0.002) or time.monotonic() > deadline:
                return

    def run_on(self, count=200):
        """Wait for so many more replies, and return those that were asked for after this call."""
        start, wanted = time.time(), len(self.replies) + count
        wait_until(lambda: len(self.replies) >= wanted, "more lookups are answered")
        return [reply for reply in self.replies if reply.asked > start]

    def failures(self):
        return [reply for reply in self.replies if reply.status != 200]

    def __enter__(self):
        for caller in self._callers:
            caller.start()
        return self

    def __exit__(self, *exception):
        self._done.set()
        for caller in self._callers:
            caller.join()
