"""The scatter plot of a mast's speeds against its reference's."""

from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.climate.long_term import Fit, SectorFit, sector_of

_MOST_POINTS = 4000  # more only blacken the cloud

Line = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False)
class Scatter:
    reference_ms: Floats
    mast_ms: Floats
    overall: Line
    sectors: list[Line]  # each over the speeds that its sector had
    top_ms: float  # of both axes

    @classmethod
    def of(cls, fit: Fit) -> "Scatter":
        x, y = fit.pairs.reference_ms, fit.pairs.mast_ms
        shown = np.unique(np.linspace(0, len(x) - 1, _MOST_POINTS).astype(np.int64))
        sector = sector_of(fit.pairs.reference_deg, len(fit.sectors))
        lines = [_line(one, x[sector == at]) for at, one in enumerate(fit.sectors) if not one.is_pooled]
        top_ms = 1.04 * float(max(x.max(), y.max()))
        return cls(x[shown], y[shown], _line(fit.overall, x), lines if len(fit.sectors) > 1 else [], top_ms)


def _line(fit: SectorFit, reference_ms: Floats) -> Line:
    x = np.array([max(reference_ms.min(), -fit.offset_ms / fit.slope), reference_ms.max()])
    return x, fit.slope * x + fit.offset_ms
