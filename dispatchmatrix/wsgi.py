"""The WSGI application, and the setting up of the worker that runs it."""

import gc
import multiprocessing
import os
import sys
import threading
from collections.abc import Iterable
from typing import Any

from django.core.wsgi import get_wsgi_application
from django.db import connections
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dispatchmatrix.settings")
_django = get_wsgi_application()


def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    """Granian sends a list in one piece, and anything else chunk by chunk, far more slowly."""
    response: Any = _django(environ, start_response)
    if getattr(response, "streaming", True):
        return response
    body = [response.content]
    response.close()
    return body


def _end_with(parent: multiprocessing.process.BaseProcess) -> None:
    """A worker that outlived a killed server would hold its port."""
    parent.join()
    os._exit(1)


def _start_worker() -> None:
    from agencies.live import keeper
    from dispatchmatrix.startup import share_secret_key

    share_secret_key()
    connections.close_all()
    # Import every view now, and not during the first lookup.
    get_resolver().reverse_dict  # noqa: B018
    # Beside an import, a lookup waits this long each time that it needs the interpreter back.
    sys.setswitchinterval(0.0002)
    gc.freeze()
    keeper.start()
    if parent := multiprocessing.parent_process():
        threading.Thread(target=_end_with, args=(parent,), name="parent", daemon=True).start()


_start_worker()
