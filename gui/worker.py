"""Runs one piece of long work at a time, off the window's thread."""

import threading
import time
import traceback
from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal

from ridgewind import InputError

_SECONDS_BETWEEN_EVENTS = 0.04


@dataclass(frozen=True, eq=False)
class Job:
    """The callbacks run on the window's thread. Exactly one of the last three is called."""

    work: Generator[Any, None, Any]
    on_event: Callable[[Any], None]
    on_done: Callable[[Any], None]  # with the last event
    on_error: Callable[[str], None]
    on_cancelled: Callable[[], None]


class Worker(QObject):
    _call = Signal(object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread: threading.Thread | None = None
        self._cancelled = threading.Event()
        self._call.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def is_busy(self) -> bool:
        return self._thread is not None

    def start(self, job: Job) -> None:
        self._cancelled.clear()
        self._thread = threading.Thread(target=self._run, args=(job,), name="ridgewind-worker")
        self._thread.start()

    def cancel(self) -> None:
        self._cancelled.set()

    def _deliver(self, call: Callable[[], None]) -> None:
        call()

    def _run(self, job: Job) -> None:
        try:
            ending = self._consume(job)
        except InputError as error:
            ending = partial(job.on_error, str(error))
        except Exception as error:  # a fault of ours must not take the user's project with it
            traceback.print_exc()
            message = (
                f"Ridgewind met a fault of its own ({error!r}). Your project is unchanged, and can be saved."
            )
            ending = partial(job.on_error, message)
        self._call.emit(partial(self._end, ending))

    def _consume(self, job: Job) -> Callable[[], None]:
        last, shown_at = None, 0.0
        with closing(job.work):
            for last in job.work:
                if self._cancelled.is_set():
                    return job.on_cancelled
                if time.monotonic() - shown_at > _SECONDS_BETWEEN_EVENTS:
                    shown_at = time.monotonic()
                    self._call.emit(partial(job.on_event, last))
        return partial(job.on_done, last)

    def _end(self, ending: Callable[[], None]) -> None:
        if self._thread is not None:
            self._thread.join()
        self._thread = None
        ending()
