"""Each turbine's yield at Horns Rev beside PyWake 2.6.20's, for three wake set-ups."""

import numpy as np

import ridgewind
from benchmarks.common import DATA, panels, read_csv, require_data, save_plot

WAKES = {
    "jensen_k01": {"wake.model": "jensen", "wake.expansion": 0.1},
    "jensen_k004": {"wake.model": "jensen", "wake.expansion": 0.04},
    "gauss_squared": {"wake.model": "gaussian", "wake.expansion": 0.0324555},
}


def project_of(name):
    values = {
        "site.crs": "local",
        "wind.file": "flow_cases.csv",
        "wind.profile": "uniform",
        "turbines.0": {"file": "v80.csv", "diameter": 80, "hub_heights": [70]},
    }
    return ridgewind.new_project(values | WAKES[name], DATA / "hornsrev")


def yields_mwh(name):
    """PyWake's and ours."""
    folder = DATA / "hornsrev"
    result = ridgewind.evaluate(project_of(name), folder / "layout.csv")
    return read_csv(folder / "pywake_aep_mwh.csv")[name], np.array([one.aep_mwh for one in result.turbines])


def main():
    require_data()
    figure, (panel,) = panels(1, size=(7, 2.8))
    for name, wake in WAKES.items():
        theirs, ours = yields_mwh(name)
        label = "{}, expansion {}".format(*wake.values())
        worst = np.abs(ours / theirs - 1).max()
        print(f"{label}: PyWake {theirs.sum():,.2f} MWh, ours {ours.sum():,.2f}; worst turbine {worst:.7%}")
        panel.plot(1e6 * (ours / theirs - 1), ".", label=label)
    panel.set(xlabel="Turbine", ylabel="Difference (millionths)")
    figure.legend(loc="outside upper center", ncols=3, fontsize=8)
    save_plot(figure, "pywake.png")


if __name__ == "__main__":
    main()
