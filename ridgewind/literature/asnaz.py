"""Asnaz et al.: a scanned site, and a genetic search that starts from the high ground."""

from collections.abc import Iterator

import numpy as np

from ridgewind.literature.case import Case, Figure, Runner, Values, csv_text
from ridgewind.literature.hills import seeded_hills

_WIDTH_M, _LENGTH_M = 350, 1000
_SEEDS = 10
_BUDGETS = (100, 1000, 5000)
_COMPARED_COUNT = 6

_SITE: Values = {
    "site.crs": "local",
    "site.terrain": "scan.csv",
    "wind.cases": [[0, 6.2, 0.2945], [337.5, 6.2, 0.2953], [315, 6.2, 0.3308]],
    "wind.height": 10,
    "wind.undisturbed": True,
    "wind.profile": "power",
    "wind.shear_exponent": 0.143,
    "wind.air_density": 1.225,
    "turbines.0": {"file": "turbine.csv", "diameter": 60, "hub_heights": [50]},
    "flow.model": "elevation",
    "wake.model": "jensen",
    "wake.overlap": "hub",
    "optimize.method": "genetic_seeded",
    "optimize.count": "max",
    "optimize.min_spacing": 4,
    "optimize.mesh_spacing": 10,
    "optimize.evaluations": 40_000,
}


def _files() -> dict[str, str]:
    x, y = (axis.ravel() for axis in np.meshgrid(np.linspace(0, _WIDTH_M, 28), np.linspace(0, _LENGTH_M, 56)))
    ground = seeded_hills(x, y, width_m=_WIDTH_M, length_m=_LENGTH_M, relief_m=70, seed=0)
    curve = ((u, min(0.73 * u**3, 850), 3.5 * (2 * u - 3.5) / u**2) for u in np.arange(70, 401) / 20)
    return {
        "scan.csv": csv_text("x,y,elevation_m", np.round([x, y, ground], 2).T.tolist()),
        "turbine.csv": csv_text("speed_ms,power_kw,ct", curve),
    }


def _figures(runner: Runner) -> Iterator[Figure]:
    fullest = runner.best()
    yield Figure("turbines that fit", None, len(fullest.turbines))
    for row in fullest.counts:
        yield Figure(f"yield of {row.count} (MWh)", None, row.aep_mwh)
    for budget in _BUDGETS:
        search = {"optimize.count": _COMPARED_COUNT, "optimize.evaluations": budget}
        from_high_ground, from_random = (
            np.array(
                [
                    runner.once({**search, "optimize.start": start, "optimize.seed": seed}).aep_mwh
                    for seed in range(_SEEDS)
                ]
            )
            for start in ("high_ground", "random")
        )
        label = f"{_COMPARED_COUNT} turbines, {budget:,} evaluations"
        yield Figure(f"{label}: mean yield from high ground (MWh)", None, float(from_high_ground.mean()))
        yield Figure(f"{label}: mean yield from a random start (MWh)", None, float(from_random.mean()))
        wins = int(np.sum(from_high_ground > from_random))
        yield Figure(f"{label}: seeds of {_SEEDS} that high ground wins", None, wins)


CASES = (
    Case(
        name="asnaz",
        title="Asnaz: 1,568 scanned points over 350 × 1000 m",
        values=_SITE,
        files=_files,
        figures=_figures,
        note=(
            "The paper publishes no points, no shear exponent and no results in figures. "
            "Our points are seeded, with its 70 m of relief, and the exponent is 1/7."
        ),
    ),
)
