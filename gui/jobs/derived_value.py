"""Keeps one slot of the model filled, on a worker thread of its own."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic

from gui.jobs.worker import Job, Work, WorkerThread
from gui.state.model import Model, Topic
from gui.state.slot import Slot, Value
from ridgewind import Step
from ridgewind.studies.run import step_of

_UNKNOWN = object()


@dataclass(frozen=True, eq=False)
class DerivedValue(Generic[Value]):
    model: Model
    worker: WorkerThread
    slot: Slot[Value]
    topic: Topic  # notified when the slot is filled
    name: str = ""  # for the status bar

    def want(
        self,
        key: object,
        work: Callable[[], Work[Value]],
        on_filled: Callable[[Value | None, str], None] | None = None,
    ) -> list[Topic]:
        """Have the slot filled for this key; a false key empties it. Gives the topic if the key is new."""
        slot, key = self.slot, key or None
        is_new = key != slot.wanted
        if is_new or key is None:
            self.worker.cancel()
            self._show_progress(None)
        if not is_new:
            return []
        slot.wanted = key
        if key is None:
            slot.fill(None)

        def end(value: Value | None, fault: str = "") -> None:
            slot.fill(value, fault)
            if on_filled:
                on_filled(value, fault)
            self._show_progress(None)
            if fault and self.topic is Topic.INPUTS:
                self.model.fail(fault)
            self.model.notify(self.topic)

        if slot.is_pending:
            self._show_progress(Step(self.name, 0.0))
            self.worker.start(Job(work(), end, lambda fault: end(None, fault), on_event=self._show_progress))
        return [self.topic]

    def hold(self) -> list[Topic]:
        """Keep the old value, as one that is out of date, until the next key is known."""
        if self.slot.wanted is _UNKNOWN:
            return []
        self.worker.cancel()
        self._show_progress(None)
        self.slot.wanted = _UNKNOWN
        return [self.topic]

    def _show_progress(self, progress: Any) -> None:
        chores = self.model.chores
        if self.name and progress:
            chores[self.name] = step = progress if isinstance(progress, Step) else step_of(progress)
            if step.convergence:
                self.model.residuals.add(self.model.flow_stamps, step.convergence)
        elif not chores.pop(self.name, None):
            return
        self.model.notify(Topic.ACTIVITY)
