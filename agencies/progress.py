"""Show a long request's progress by streaming it, which needs no queue and no shared state.

A form with `data-progress`, on a page with progress.js and progress.css, asks for the stream.
Any other client waits, and is redirected at the end.
"""

import json
import logging
import queue
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import NamedTuple, TypeVar

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase, HttpResponseRedirect, StreamingHttpResponse

from agencies.refusal import Refusal

STREAM_TYPE = "application/x-ndjson"
_HEARTBEAT_SECONDS = 5

_Result = TypeVar("_Result")


class Step(NamedTuple):
    """`fraction` is from 0 to 1, where it is known."""

    text: str
    fraction: float | None = None


Report = Callable[[Step], None]
Steps = Generator[Step, None, _Result]


class _Abandoned(Exception):
    """Nobody is waiting for the result any more."""


def unreported(step: Step) -> None:
    """The report of work that nobody watches."""


def watch(work: Callable[[Report], _Result]) -> Steps[_Result]:
    """Run `work` in a thread and yield what it reports. It must not use the database."""
    reports: queue.SimpleQueue[Step | None] = queue.SimpleQueue()
    abandoned = Event()

    def report(step: Step) -> None:
        if abandoned.is_set():
            raise _Abandoned
        reports.put(step)

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work, report)
        future.add_done_callback(lambda _: reports.put(None))
        step: Step | None = Step("Working")
        try:
            while step:
                yield step
                try:
                    step = reports.get(timeout=_HEARTBEAT_SECONDS)
                except queue.Empty:
                    continue  # Saying it again keeps a proxy from giving up.
        finally:
            abandoned.set()
        return future.result()


def finish(steps: Steps[_Result], report: Report = unreported) -> _Result:
    while True:
        try:
            report(next(steps))
        except StopIteration as end:
            return end.value


def progress_response(request: HttpRequest, steps: Steps[str], back: str = "") -> HttpResponseBase:
    """`steps` returns the address to go to. It must not yield inside a transaction.

    A `Refusal` shows beside the form or, without scripts, on the page `back`.
    """
    if STREAM_TYPE in request.headers.get("Accept", ""):
        headers = {"X-Accel-Buffering": "no", "Cache-Control": "no-store, no-transform"}
        lines = (json.dumps(event) + "\n" for event in _events(steps))
        return StreamingHttpResponse(lines, STREAM_TYPE, headers=headers)
    try:
        return HttpResponseRedirect(finish(steps))
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return HttpResponseRedirect(back or request.get_full_path())


def _events(steps: Steps[str]) -> Iterator[dict[str, object]]:
    try:
        while True:
            yield next(steps)._asdict()
    except StopIteration as end:
        yield {"location": end.value}
    except Refusal as refusal:
        yield {"error": str(refusal)}
    except Exception:
        # The status line has gone out, so Django's own handler cannot report this.
        logging.getLogger(__name__).exception("A long request failed.")
        yield {"error": "The server ran into a fault, which is in its log."}
    finally:
        steps.close()
