"""The limits on shadow flicker, as the searches keep them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from engine.arrays import Floats, Ints
from engine.constraints.base import TOLERANCE_M, CheckedFarm, ReceptorLimit, Violation
from engine.permits.flicker.sun import BANDS
from engine.permits.flicker.worst_case import Viewpoints
from engine.permits.receptors import Receptor
from engine.towers import Towers

# Counts are whole, so this lets none through. It keeps a limit of 0 positive, for those who divide by it.
_SPARE_MINUTES = 0.25


def allowed_minutes(receptor: Receptor) -> tuple[float, float]:
    """In a year and in a day: whole, or infinite where no limit is set."""
    hours, minutes = receptor.flicker_hours, receptor.flicker_minutes
    return (
        math.inf if hours is None else math.floor(60 * hours + 1e-9),
        math.inf if minutes is None else math.floor(minutes),
    )


class FlickerLimit(ReceptorLimit):
    """Its columns are in minutes: a receptor's year, and its worst day in each band of the sun's declination.

    A tower gives its own worst day of the band, so that the sum bounds the farm's shadow on any of those
    days. The margins count each minute once.
    """

    topic = "shadow flicker"
    table_error = 0.03  # a minute in thirty

    def __init__(self, receptors: Sequence[Receptor], viewpoints: Viewpoints, neighbours: Towers) -> None:
        self._receptors, self._viewpoints = receptors, viewpoints
        allowed = np.repeat([allowed_minutes(one) for one in receptors], [1, BANDS], axis=1).ravel()
        self._columns = np.flatnonzero(np.isfinite(allowed))
        self._allowed = allowed[self._columns] + _SPARE_MINUTES
        # The neighbours never move, so what a sum counts twice of their shadows is known and given back.
        self._overlap = self.contributions(neighbours).sum(axis=0) - self._together(neighbours)
        self.limits = self._allowed + self._overlap

    def contributions(self, towers: Towers) -> Floats:
        distinct, row = towers.without_modes()
        return self._in_columns(self._viewpoints.each(distinct, TOLERANCE_M), row)

    def fast_contributions(self, towers: Towers) -> Floats:
        distinct, row = towers.without_modes()
        return self._in_columns(self._viewpoints.each_roughly(distinct), row)

    def receptor_name(self, receptor: int) -> str:
        return self._receptors[self._columns[receptor] // (1 + BANDS)].name

    def sentence(self, receptor: int, total: float) -> str:
        return self._sentence(receptor, total - self._overlap[receptor])

    def margins(self, farm: CheckedFarm) -> Floats:
        return self._allowed - self._together(farm.everyone)

    def violations(self, farm: CheckedFarm) -> Iterator[Violation]:
        """One for a receptor's year and one for its worst day, laid at our turbine that adds most."""
        totals = self._together(farm.everyone)
        worst: dict[tuple[int, bool], int] = {}
        for column in np.flatnonzero(totals > self._allowed).tolist():
            receptor, kind = divmod(int(self._columns[column]), 1 + BANDS)
            if totals[column] > totals[worst.setdefault((receptor, kind > 0), column)]:
                worst[receptor, kind > 0] = column
        if worst:
            added = self.fast_contributions(farm.ours)
            if not added[:, [*worst.values()]].any(axis=0).all():  # a sample of days can miss a brief shadow
                added = self.contributions(farm.ours)
            for column in worst.values():
                culprits = (int(np.argmax(added[:, column])),) if added[:, column].any() else ()
                cause = "" if culprits else " The neighbours' turbines cause all of it."
                yield Violation(self._sentence(column, totals[column]) + cause, culprits)

    def _in_columns(self, counts: Floats, row: Ints) -> Floats:
        counts = counts.reshape(len(counts), (1 + BANDS) * len(self._receptors))
        counts = counts if counts.shape[1] == len(self._columns) else counts.take(self._columns, axis=1)
        return counts if len(counts) == len(row) else counts[row]

    def _together(self, towers: Towers) -> Floats:
        return self._viewpoints.together(towers).ravel()[self._columns]

    def _sentence(self, column: int, minutes: float) -> str:
        row, kind = divmod(int(self._columns[column]), 1 + BANDS)
        receptor = self._receptors[row]
        found, limit = (
            (f"{minutes:.0f} minutes on the worst day", f"{receptor.flicker_minutes:g} minutes")
            if kind
            else (f"{minutes / 60:.2f} hours a year", f"{receptor.flicker_hours:g} hours")
        )
        return f"At {receptor.name} the shadow flicker lasts {found}; the limit is {limit}."
