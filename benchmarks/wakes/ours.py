"""Ridgewind's wake models in the comparisons of `measured`, and the fit of the particles' constants."""

from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import numpy as np
import scipy

from benchmarks.common import DATA
from benchmarks.wakes.measured import COMPARISONS
from engine.climate.atmosphere import Profile
from engine.climate.wind import from_cases
from engine.energy.farm import FarmModel
from engine.energy.sources import waked_terms
from engine.flow.background import BackgroundFlow
from engine.flow.flat import Flat
from engine.flow.grid import FlowGrid
from engine.layout import Layout
from engine.turbine import TurbineConfig, TurbineType
from engine.wakes.base import OWN_SPEED
from engine.wakes.gaussian import Gaussian
from engine.wakes.jensen import Jensen
from engine.wakes.niayifar import Niayifar
from engine.wakes.particle import Dispersion, Particle
from engine.wakes.superposition import LOCAL
from engine.work import finish

#: The sets that may be fitted, each with its comparisons. Kelmarsh is kept as a test.
FITTED = {
    "Wieringermeer": ["Wieringermeer"],
    "Horns Rev": ["Horns Rev"],
    "Lillgrund": ["Lillgrund", "Lillgrund's efficiency"],
    "Single wakes": ["Single wakes"],
}
_FIRST_GUESS = Dispersion(0.5, 0.5, 0.05)


def model_of(wake, superposition=None):
    """A `measured.Model`."""

    def speeds(farm, direction_deg, speed_ms):
        turbine = TurbineType("measured", farm.diameter_m, *farm.curve.T.astype(float).copy())
        heights, config = np.unique(farm.hub_m, return_inverse=True)
        configs = [TurbineConfig(turbine, height) for height in heights.tolist()]
        flow = BackgroundFlow(Flat(), FlowGrid.level(50), Profile("uniform", 50, farm.roughness_m))
        same = np.ones(len(direction_deg))
        climate = from_cases(direction_deg, speed_ms * same, same / len(same))
        with ThreadPoolExecutor(1) as executor:
            built = finish(FarmModel.build(flow, climate, configs, wake, executor, superposition))
        hubs = built.hubs(Layout(farm.x, farm.y, config), reach_m=0)
        found = waked_terms(hubs, built.cases, built.tables, built.wake)[..., OWN_SPEED, 0]
        return found[np.searchsorted(climate.direction_deg, direction_deg % 360)]

    return speeds


MODELS = {
    "Particles": model_of(Particle()),
    "Niayifar": model_of(Niayifar()),
    "Park2": model_of(Jensen(), LOCAL),
    "Jensen": model_of(Jensen()),
    "Gaussian": model_of(Gaussian()),
    "Chen's particles": model_of(Particle(strength=0.65)),
}


def errors_with(dispersion, names):
    with mock.patch.object(Particle, "dispersion", Dispersion(*map(float, dispersion))):
        return [COMPARISONS[name](DATA, MODELS["Particles"]).error for name in names]


def fit(sets):
    """The constants with the least sum of the squares of these sets' mean errors."""
    names = [name for one in sets for name in FITTED[one]]

    def misfit(logarithms):
        return np.sum(np.square(errors_with(np.exp(logarithms), names)))

    start = np.log(_FIRST_GUESS)
    options = {"initial_simplex": start + 0.3 * np.eye(4, 3), "xatol": 0.002, "fatol": 1e-8}
    return Dispersion(
        *np.exp(scipy.optimize.minimize(misfit, start, method="Nelder-Mead", options=options).x)
    )
