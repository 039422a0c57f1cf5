"""The WSGI application, and the setting up of the worker that runs it."""

import ctypes
import gc
import multiprocessing
import os
import platform
import sys
import threading
from typing import Any

import django
from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.db import connections
from django.http import HttpResponse
from django.urls import get_resolver

from dispatchmatrix import retired_threads

_M_ARENA_MAX = -8


class Application(WSGIHandler):
    """Granian sends a list in one piece, and anything else chunk by chunk, far more slowly."""

    def __call__(self, environ: dict[str, Any], start_response: Any) -> Any:
        path = environ["PATH_INFO"]
        is_lookup = path.endswith("/lookup/") and path.startswith("/api/v1/")
        if is_lookup and "HTTP_COOKIE" not in environ:
            return self.look_up(environ, start_response)
        response = super().__call__(environ, start_response)
        if not isinstance(response, HttpResponse):
            return response
        body = [response.content]
        response.close()
        return body

    def look_up(self, environ: dict[str, Any], start_response: Any) -> list[bytes]:
        """The same middleware and view, without the signals before and after each request.

        Those cost a good part of a lookup, to tidy up connections that a lookup checks for itself.
        """
        response = self._middleware_chain(WSGIRequest(environ))  # type: ignore[attr-defined]
        start_response(f"{response.status_code} {response.reason_phrase}", list(response.items()))
        return [response.content]


def _end_with(parent: multiprocessing.process.BaseProcess) -> None:
    """A worker that outlived a killed server would hold its port."""
    parent.join()
    os._exit(1)


def _start_worker() -> None:
    from agencies.live import keeper
    from dispatchmatrix.startup import share_secret_key

    share_secret_key()
    connections.close_all()
    retired_threads.watch()
    # Import every view now, and not during the first lookup.
    get_resolver().reverse_dict  # noqa: B018
    # Beside an import, a lookup waits this long each time that it needs the interpreter back.
    sys.setswitchinterval(0.0002)
    gc.freeze()
    if platform.libc_ver()[0] == "glibc":
        # Otherwise each thread has a heap of its own, and none can reuse what another has freed.
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
    keeper.start()
    if parent := multiprocessing.parent_process():
        threading.Thread(target=_end_with, args=(parent,), name="parent", daemon=True).start()


os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dispatchmatrix.settings")
django.setup(set_prefix=False)
application = Application()
_start_worker()
