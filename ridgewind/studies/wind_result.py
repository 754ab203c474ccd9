"""The wind at the mast, as measured and in the long term. Field names are the keys of the JSON output."""

from dataclasses import asdict, dataclass
from typing import Any

from engine.climate.long_term import SectorFit
from ridgewind.formats.wind.data import WindData


@dataclass(frozen=True)
class WindResult:
    measured_mean_ms: float = 0.0
    long_term_mean_ms: float = 0.0  # the mean in use, which without a method is the measured one
    method: str | None = None  # "variance_ratio", "regression" or "equal_months"
    record_years: float | None = None
    # The rest need a reference.
    overlap_months: float | None = None
    correlation: float | None = None
    shift_hours: float | None = None
    best_shift_hours: float | None = None
    reference_years: float | None = None
    interannual_variability: float | None = None
    sectors: tuple[SectorFit, ...] = ()

    @classmethod
    def of(cls, data: WindData) -> "WindResult":
        means_ms = data.measured_mean_ms, data.climate.mean_speed_ms
        if (long_term := data.long_term) is None:
            method = None if data.unweighted_mean_ms is None else "equal_months"
            return cls(*means_ms, method, data.record_years)
        return cls(
            *means_ms,
            long_term.fit.method,
            data.record_years,
            overlap_months=long_term.overlap_months,
            correlation=long_term.correlation,
            shift_hours=long_term.shift_hours,
            best_shift_hours=long_term.best_shift_hours,
            reference_years=long_term.reference_years,
            interannual_variability=long_term.interannual_variability,
            sectors=long_term.fit.sectors,
        )

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"sectors": list(map(asdict, self.sectors))}
