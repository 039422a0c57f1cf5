"""Spare work on a whole matrix most of the cyclic garbage collector's passes.

Such work makes several objects a row and next to no cycles. At Python's usual pace the collector
walks them again and again, and the rest of the process with them.
"""

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_PASSES = 200_000
_lock = threading.Lock()
_users = 0
_usual = gc.get_threshold()


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """The pace is the whole process's, so the last thread to leave puts it back."""
    global _users, _usual
    with _lock:
        if not _users:
            _usual = gc.get_threshold()
            # A threshold of 0 turns the collector off.
            gc.set_threshold(_usual[0] and max(_usual[0], _OBJECTS_BETWEEN_PASSES))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                gc.set_threshold(*_usual)
