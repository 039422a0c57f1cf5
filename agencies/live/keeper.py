"""A worker's background thread. It keeps memory ready for an outage, and notices the end of one."""

import logging
import threading
import time

from agencies.live import database, directory, matrices
from agencies.live.database import Unavailable

ROUND_SECONDS = 2.0
_RETRY_SECONDS = 0.5
# Longer than any attempt to connect, so that only this thread ever waits for a dead server.
_PROBE_SECONDS = 30.0

logger = logging.getLogger(__name__)


def start() -> None:
    threading.Thread(target=_keep_ready, name="keeper", daemon=True).start()


def make_round() -> None:
    if database.is_down():
        database.rest(_PROBE_SECONDS)
        database.probe(database.PING)
    directory.confirm_all()
    matrices.warm(ROUND_SECONDS)


def _keep_ready() -> None:
    while True:
        try:
            make_round()
        except Unavailable:
            time.sleep(_RETRY_SECONDS)
            continue
        except Exception:
            logger.exception("Could not bring the matrices in memory up to date.")
            time.sleep(_PROBE_SECONDS)
        time.sleep(ROUND_SECONDS)
