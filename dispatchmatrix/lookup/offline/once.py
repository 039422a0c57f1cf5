"""Keep what is costly to make, so that a worker makes it once however many ask."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

T = TypeVar("T")


class BeingMade(Exception):
    """Another thread is making it, and this one was not to wait."""


class Once(Generic[T]):
    """The `size` things last asked for."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._kept: OrderedDict[Hashable, T] = OrderedDict()
        self._making: set[Hashable] = set()
        self._changed = threading.Condition()

    def get(self, key: Hashable, make: Callable[[], T], *, wait: bool = True) -> T:
        """If `make` fails, the next in line tries."""
        with self._changed:
            if key in self._making and not wait:
                raise BeingMade
            self._changed.wait_for(lambda: key not in self._making)
            if key in self._kept:
                self._kept.move_to_end(key)
                return self._kept[key]
            self._making.add(key)
        try:
            made = make()
            with self._changed:
                self._kept[key] = made
                if len(self._kept) > self._size:
                    self._kept.popitem(last=False)
            return made
        finally:
            with self._changed:
                self._making.remove(key)
                self._changed.notify_all()
