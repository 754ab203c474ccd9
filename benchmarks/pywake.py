"""Each turbine's yield at Horns Rev beside PyWake 2.6.20's, for five wake set-ups."""

from typing import NamedTuple

import numpy as np

import ridgewind
from benchmarks.common import DATA, read_csv, require_data

HORNS_REV = {
    "site.crs": "local",
    "wind.file": "flow_cases.csv",
    "wind.profile": "uniform",
    "turbines.0": {"file": "v80.csv", "diameter": 80, "hub_heights": [70]},
}
WAKES = {
    "jensen_k01": {"wake.model": "jensen", "wake.expansion": 0.1},
    "jensen_k004": {"wake.model": "jensen", "wake.expansion": 0.04},
    "gauss_squared": {"wake.model": "gaussian", "wake.expansion": 0.0324555},
    "niayifar_ti_01": {"wake.model": "niayifar", "wind.turbulence": 0.1},
    "jensen_local_0088": {"wake.model": "jensen", "wake.superposition": "local", "wake.expansion": 0.088},
}


class Yields(NamedTuple):
    pywake_mwh: np.ndarray
    our_mwh: np.ndarray

    @property
    def difference(self):
        return self.our_mwh / self.pywake_mwh - 1


def yields(name):
    folder = DATA / "hornsrev"
    result = ridgewind.evaluate(ridgewind.new_project(HORNS_REV | WAKES[name], folder), folder / "layout.csv")
    tables = (read_csv(folder / file) for file in ("pywake_aep_mwh.csv", "pywake_turbulent_aep_mwh.csv"))
    return Yields(
        pywake_mwh=next(table[name] for table in tables if name in table.dtype.names),
        our_mwh=np.array([one.aep_mwh for one in result.turbines]),
    )


def main():
    require_data()
    for name, wake in WAKES.items():
        found, label = yields(name), ", ".join(map(str, wake.values()))
        print(
            f"{label}: PyWake {found.pywake_mwh.sum():,.2f} MWh, ours {found.our_mwh.sum():,.2f};",
            f"worst turbine {np.abs(found.difference).max():.7%}",
        )


if __name__ == "__main__":
    main()
