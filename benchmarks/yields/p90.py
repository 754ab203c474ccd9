"""Losses and P90 from project files: against NREL's SAM, a worked example, and for a real mast's records."""

import json
import math
import tempfile
from pathlib import Path

import ridgewind
from benchmarks.common import DATA, require_data

FOLDER = DATA / "long_term"
CATEGORIES = {
    "avail": "availability",
    "elec": "electrical",
    "turb": "turbine_performance",
    "env": "environmental",
    "ops": "curtailment",
    "wake": "outside_wakes",
}


def evaluated(folder, values, curve):
    """One turbine on level ground, from a saved project."""
    rows = "".join(f"{speed},{power_kw},0.8\n" for speed, power_kw in curve)
    (folder / "turbine.csv").write_text("speed_ms,power_kw,ct\n" + rows)
    turbine = {
        "site.crs": "local",
        "wind.height": 80,
        "turbines.0": {"file": "turbine.csv", "diameter": 90, "hub_heights": [80]},
        "layout.turbines": [{"x": 0, "y": 0, "hub_height": 80, "type": "turbine"}],
    }
    return ridgewind.evaluate(ridgewind.new_project(turbine | values, folder).save(folder / "p90.toml").path)


def comparisons(folder):
    """A name, our figure and the reference's."""
    sam = json.loads((FOLDER / "p50_p90.json").read_text())
    # A hundredth of SAM's farm, at its mean power. Its own wakes are a stated loss too.
    power_kw, losses = sam["gross_kwh"] / 8760 / 100, {}
    for name, percent in sam["losses_percent"].items():
        category, item = name.removesuffix("_loss").split("_")
        losses.setdefault(CATEGORIES[category], {})[item] = percent / 100
    values = {
        "wind.cases": [[270, 8, 1]],
        "losses": losses,
        "uncertainty.total": sam["total_uncertainty_percent"] / 100,
    }
    result = evaluated(folder, values, [(3, 0), (8, power_kw), (12, 2000), (25, 2000)])
    for name, ours_mwh in (("net", result.net_aep_mwh), ("p75", result.p75_mwh), ("p90", result.p90_mwh)):
        yield f"SAM's {name.replace('p', 'P')} (MWh)", 100 * ours_mwh, sam[f"sam_{name}_kwh"] / 1000

    example = sam["worked_example"]
    scale_ms = example["weibull_mean"] / math.gamma(1 + 1 / example["weibull_k"])
    sectors = "".join(f"{30 * n},{1 / 12},{scale_ms},{example['weibull_k']}\n" for n in range(12))
    (folder / "wind.csv").write_text("direction,frequency,A,k\n" + sectors)
    percents = example["speed_sigma_percent"] | example["energy_sigma_percent"]
    percents["interannual"] = example["interannual_speed_sigma_percent"]
    values = {"wind.file": "wind.csv", "uncertainty": {name: one / 100 for name, one in percents.items()}}
    power_kw = [2000 * share for share in example["curve_share_of_rated"]]
    result = evaluated(folder, values, zip(example["curve_speed"], power_kw, strict=True))
    yield "Capacity factor", result.capacity_factor, example["capacity_factor"]
    yield "Sensitivity", result.uncertainty.sensitivity, example["sensitivity"]
    for years, p90_mwh in (("1", result.p90_one_year_mwh), ("10", result.p90_mwh)):
        yield f"P90/P50, {years} a", p90_mwh / result.net_aep_mwh, example["by_years"][years]["p90_over_p50"]


def records(folder):
    """A turbine at the mast, so that nothing is extrapolated."""
    curve = [(3, 0), (4, 80), (6, 380), (8, 940), (10, 1680), (12, 2000), (25, 2000)]
    for months in (6, 18):
        for reference in (None, FOLDER / "reference.csv.gz"):
            values = {"wind.file": FOLDER / f"mast_{months}_months.csv.gz", "wind.position": [0, 0]}
            result = evaluated(folder, values | {"wind.reference": reference}, curve)
            historical = next(one for one in result.uncertainty.sources if one.name == "historical")
            print(
                f"{historical.reason}\n  historical {historical.of_speed:.1%}, in all "
                f"{result.uncertainty.ten_years:.1%}; "
                f"P50 {result.net_aep_mwh:,.0f}, P90 {result.p90_mwh:,.0f} MWh"
            )


def main():
    require_data()
    with tempfile.TemporaryDirectory() as name:
        for label, ours, theirs in comparisons(Path(name)):
            print(f"{label:20}{ours:12.6g}{theirs:12.6g}{ours / theirs - 1:+z10.3%}")
        records(Path(name))


if __name__ == "__main__":
    main()
