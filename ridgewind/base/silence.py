"""Hides a library's warnings in one thread.

`warnings.catch_warnings` swaps the filters of the whole process. Where two threads overlap, the first to
leave takes the other's filter away, and the second puts the first's back for good.
"""

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class _Hidden(threading.local):
    def __init__(self) -> None:
        self.categories: list[type[Warning]] = []


_hidden = _Hidden()


class _AsksTheThread(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return issubclass(category, tuple(_hidden.categories))


class _Silenced(Warning, metaclass=_AsksTheThread):
    """Any warning that the current thread hides, so that its filter can stay in place."""


@contextmanager
def silenced(category: type[Warning] = Warning) -> Iterator[None]:
    # Adding a filter again takes it out for a moment, under the other threads' feet.
    if not any(first[2] is _Silenced for first in warnings.filters[:1]):
        warnings.simplefilter("ignore", _Silenced)
    categories = _hidden.categories
    categories.append(category)
    try:
        yield
    finally:
        categories.remove(category)
