"""Prints the figures of "The long term" in docs/validation.md: brightwind's demo mast against MERRA-2."""

import json

import numpy as np

import ridgewind
from benchmarks.common import DATA, require_data
from engine.climate.concurrent import Concurrent
from engine.climate.long_term import sector_of
from ridgewind.inputs.wind.climate import load_wind

FOLDER = DATA / "long_term"
MASTS = "mast_6_months", "mast_18_months"
CASES = {  # by their names in expected.json
    "variance_ratio_12_sectors_1h": {},
    "ols_12_sectors_1h": {"reference_method": "regression"},
    "variance_ratio_1h": {"reference_sectors": 1},
    "ols_1h": {"reference_method": "regression", "reference_sectors": 1},
}


def expected():
    return json.loads((FOLDER / "expected.json").read_text())


def wind_of(mast, **keys):
    return load_wind(ridgewind.new_project({"wind": {"file": f"{mast}.csv.gz", **keys}}, FOLDER), [])


def corrected(mast, **keys):
    return wind_of(mast, reference="reference.csv.gz", **keys)


def slope_error(mast, case):
    """With the times as they are written, as brightwind takes them."""
    sectors = corrected(mast, **CASES[case], reference_shift=0).long_term.fit.sectors
    return np.abs(np.array([one.slope for one in sectors]) - expected()[mast][case]["slope"]).max()


def turbulence_by_speed():
    """For each bin: its speed, its count, brightwind's mean, and the table's over the bin's directions.

    Its bin of 3 m/s is left out, since brightwind drops the slower half of that.
    """
    data = wind_of(MASTS[1])
    rows = np.loadtxt(FOLDER / "turbulence_18_months.csv", delimiter=",", skiprows=1)[1:, :3]
    found = []
    for speed_ms in rows[:, 0]:
        sector = sector_of(data.series.direction_deg[np.floor(data.series.speed_ms + 0.5) == speed_ms], 12)
        found.append(data.turbulence.at(30.0 * sector, np.full((len(sector), 1), speed_ms)).mean())
    return np.column_stack([rows, found])


def withheld(method):
    """From six months, the errors in the mast's other hours: of the mean, the mean cube and the rose."""
    long_term = corrected(MASTS[0], reference_method=method).long_term
    both = Concurrent.of(wind_of(MASTS[1]).series, reference_series())
    shift_s = round(3600 * long_term.shift_hours)
    pairs = both.pairs(shift_s)
    rows = ~np.isin(pairs.time_s, long_term.fit.pairs.time_s)
    own = np.searchsorted(both.reference.time_s, pairs.time_s[rows] - shift_s)
    speed_ms, true_ms = long_term.fit.speed_ms(both.reference)[own], pairs.mast_ms[rows]

    def misplaced(direction_deg):
        counts = (
            np.bincount(sector_of(one, 12), minlength=12) for one in (direction_deg, pairs.mast_deg[rows])
        )
        return np.abs(np.subtract(*counts)).sum() / 2 / rows.sum()

    return (
        speed_ms.mean() / true_ms.mean() - 1,
        np.mean(speed_ms**3) / np.mean(true_ms**3) - 1,
        misplaced(long_term.fit.direction_deg(both.reference)[own]),
        misplaced(both.reference.direction_deg[own]),
    )


def reference_series():
    return wind_of("reference").series


def main():
    require_data()
    for mast in MASTS:
        found, theirs = corrected(mast).long_term, expected()[mast]
        print(
            f"{mast}: {found.overlap_months:.1f} months,",
            f"r = {found.correlation:.3f} at {found.shift_hours:+g} h,",
            f"years' scatter {found.interannual_variability:.5f} ({expected()['interannual_variability']})",
        )
        for case, keys in CASES.items():
            ours_ms, theirs_ms = corrected(mast, **keys).climate.mean_speed_ms, theirs[case]["long_term_mean"]
            print(
                f"  {case}: slopes within {slope_error(mast, case):.6f};",
                f"mean {ours_ms:.4f} against {theirs_ms:.4f} ({ours_ms / theirs_ms - 1:+.2%})",
            )
        mean_ms = wind_of(mast, weigh_months=True).climate.mean_speed_ms
        print(f"  mean of monthly means: {mean_ms:.5f} against {theirs['mean_of_monthly_means']}")
    _, count, theirs, ours = turbulence_by_speed().T
    for least in (1000, 100, 1):
        error = np.abs(ours - theirs)[count >= least].max()
        print(f"turbulence in bins of {least} readings or more: within {error:.4f}")
    for method in ("variance_ratio", "regression"):
        text = "mean {:+.1%}, mean cube {:+.1%}, hours in another sector {:.1%} (without the veer {:.1%})"
        print(f"withheld hours, {method}:", text.format(*withheld(method)))


if __name__ == "__main__":
    main()
