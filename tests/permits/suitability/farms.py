"""Farms on level ground, in the engine's terms."""

from dataclasses import replace

import numpy as np

from engine.climate import wind
from engine.constraints.base import CheckedFarm
from engine.constraints.exposure import records_of
from engine.energy.farm import FarmModel
from engine.flow.ambient import AmbientTurbulence
from engine.permits.ground import Ground
from engine.permits.suitability.site import Design, SiteAssessment
from engine.towers import Towers
from engine.turbine import TurbineConfig
from engine.wakes.jensen import Jensen
from engine.work import finish
from tests import sites

CONFIG = TurbineConfig(replace(sites.TURBINE, iec_class="IIIA"), 60.0)
DIAMETER_M = CONFIG.turbine.diameter_m


def weibull(frequency=(1,) * 12, scale_ms=7.0, shape=2.0):
    frequency, scale_ms, shape = np.broadcast_arrays(np.array(frequency, float), scale_ms, shape)
    return wind.from_weibull(np.arange(0.0, 360, 30), frequency / frequency.sum(), scale_ms, shape)


def assessment(executor, climate, turbulence=0.12, *, wohler=10.0, flow=None, ground=None, maxima=None):
    ambient = AmbientTurbulence(turbulence)
    farm = FarmModel.build(flow or sites.flat_flow(), climate, [CONFIG], Jensen(), executor, None, ambient)
    return SiteAssessment(finish(farm), ground or Ground.level(), 1.225, maxima, wohler)


def towers_at(positions_m, configs=(CONFIG,), config=0):
    x, y = np.array(positions_m, dtype=float).T.copy()
    return Towers(x, y, np.broadcast_to(config, x.shape).astype(np.int64), configs)


def checked(towers):
    return CheckedFarm(towers, range(1, len(towers) + 1), len(towers))


def effective(site, towers, rows=None):
    rows = np.arange(len(towers)) if rows is None else np.array(rows)
    return site.effective(Design.of(towers.configs[towers.config[rows[0]]]), towers, rows)


def summed_exposure(limit, towers):
    return records_of([limit], towers, towers)[:, -1]
