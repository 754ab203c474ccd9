"""PyWake's published models in the comparisons of `measured`. It runs in PyWake's environment."""

import json
import sys
from pathlib import Path

import numpy as np
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016, Zong_PorteAgel_2020
from py_wake.site import UniformSite
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular

from benchmarks.wakes.measured import COMPARISONS


def model_of(kind):
    def speeds(farm, direction_deg, speed_ms):
        speed, power, ct = farm.curve.T
        curves = PowerCtTabular(speed, power, "kW", ct)
        turbine = WindTurbine("measured", farm.diameter_m, farm.hub_m[0], curves)
        turbulence = 1 / np.log(farm.hub_m.mean() / farm.roughness_m)
        model = kind(UniformSite(ti=turbulence), turbine)
        return model(farm.x, farm.y, h=farm.hub_m, wd=direction_deg, ws=[speed_ms]).WS_eff_ilk[..., 0].T

    return speeds


if __name__ == "__main__":
    models = {"PyWake's Niayifar": Niayifar_PorteAgel_2016, "PyWake's Zong": Zong_PorteAgel_2020}
    errors = {
        label: [compare(Path(sys.argv[1]), model_of(kind)).error for compare in COMPARISONS.values()]
        for label, kind in models.items()
    }
    print(json.dumps(errors))
