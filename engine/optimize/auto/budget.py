"""Shares out a search's time, or its fixed amount of work, among runs that go on side by side."""

import time

from engine.jit import seconds_compiling

#: A job's work, in seconds of one core. Cancel waits for no more.
SLICE_S = 0.08
_FEWEST_SLICES = 6


def clock_s() -> float:
    """It stands still while kernels compile, so that the first run finds as much as later ones."""
    return time.monotonic() - seconds_compiling()


class Allowance:
    """One run's share: so much work, or else the time until a deadline."""

    def __init__(self, work_s: float, deadline_s: float | None) -> None:
        self._work_s, self._deadline_s, self._start_s, self._done_s = work_s, deadline_s, clock_s(), 0.0
        self.slice_s = min(SLICE_S, work_s / _FEWEST_SLICES)

    @property
    def spent(self) -> float:
        if self._deadline_s is None:
            return self._done_s / max(self._work_s, 1e-12) + 1e-9
        return (clock_s() - self._start_s) / max(self._deadline_s - self._start_s, 1e-9)

    def spend(self, work_s: float) -> None:
        self._done_s += work_s


class Budget:
    """``work_s`` is in seconds of one core. With a deadline it is only a guess at what will be done."""

    def __init__(self, work_s: float, deadline_s: float | None) -> None:
        self.work_s, self._deadline_s, self._start_s = work_s, deadline_s, clock_s()
        self._given = 0.0

    @property
    def spent(self) -> float:
        if self._deadline_s is None:
            return min(self._given, 1.0)
        return min((clock_s() - self._start_s) / max(self._deadline_s - self._start_s, 1e-9), 1.0)

    def share(self, fraction: float, runs: int) -> list[Allowance]:
        self._given = self.spent + fraction
        until_s = None
        if self._deadline_s is not None:
            until_s = self._start_s + (self._deadline_s - self._start_s) * min(self._given, 1.0)
        return [Allowance(self.work_s * fraction / runs, until_s) for _ in range(runs)]
