"""The other tools' side of `benchmarks.rivals`. It runs in their environment, and imports nothing of ours.

Each line of its input names a task, and is answered by a line of JSON. A task prepares what is left out of
the time, and gives the function that is timed.
"""

import json
import sys
import time
import tracemalloc
from contextlib import redirect_stdout
from functools import cache
from io import StringIO
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray
from floris import FlorisModel, WindRose
from floris.turbine_library import build_cosine_loss_turbine_dict
from py_wake.deficit_models.gaussian import BastankhahGaussianDeficit
from py_wake.deficit_models.noj import NOJDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.examples.data.hornsrev1 import V80
from py_wake.examples.data.ParqueFicticio import ParqueFicticioSite
from py_wake.literature.gaussian_models import Niayifar_PorteAgel_2016
from py_wake.literature.iea37_case_study1 import IEA37CaseStudy1
from py_wake.noise_models.iso import ISONoiseModel
from py_wake.site import XRSite
from py_wake.superposition_models import SquaredSum
from py_wake.wind_farm_models import PropagateDownwind
from py_wake.wind_turbines import WindTurbine
from py_wake.wind_turbines.power_ct_functions import PowerCtTabular
from topfarm import TopFarmProblem
from topfarm.constraint_components.boundary import CircleBoundaryConstraint
from topfarm.constraint_components.spacing import SpacingConstraint
from topfarm.cost_models.py_wake_wrapper import PyWakeAEPCostModelComponent
from topfarm.easy_drivers import EasyScipyOptimizeDriver

_DIAMETER_M, _HUB_M, _TURBULENCE = 80, 70, 0.1
_JENSEN_EXPANSION, _GAUSSIAN_EXPANSION = 0.1, 0.0324555
_DIRECTIONS, _ALL_SPEEDS = np.arange(360.0), np.arange(3.0, 26)
_SMART_START_SPEEDS = np.array([6.0, 8, 10, 12, 14])  # the default of get_aep4smart_start


class Farm(NamedTuple):
    x: np.ndarray
    y: np.ndarray
    curve_ms: np.ndarray
    power_kw: np.ndarray
    ct: np.ndarray
    directions: np.ndarray
    speeds: np.ndarray
    probability: np.ndarray  # [direction, speed]


def _read_farm(files):
    def columns(name):
        return np.loadtxt(Path(files, name), delimiter=",", skiprows=1).T

    _, x, y = columns("layout.csv")
    curve_ms, power_kw, ct = columns("v80.csv")
    direction, speed, probability = columns("flow_cases.csv")
    directions = np.unique(direction)
    return Farm(
        x=x,
        y=y,
        curve_ms=curve_ms,
        power_kw=power_kw,
        ct=ct,
        directions=directions,
        speeds=np.unique(speed),
        probability=probability.reshape(len(directions), -1),
    )


def _pywake_model(site, turbine, wake):
    if wake == "niayifar":
        return Niayifar_PorteAgel_2016(site, turbine)
    if wake == "jensen":
        deficit = NOJDeficit(k=_JENSEN_EXPANSION, ct2a=ct2a_mom1d)
    else:
        deficit = BastankhahGaussianDeficit(k=_GAUSSIAN_EXPANSION, ct2a=ct2a_mom1d)
    return PropagateDownwind(site, turbine, deficit, superpositionModel=SquaredSum())


def _pywake_evaluator(files, wake):
    """It calls `aep`, PyWake's quickest way, which gives only the farm's total."""
    farm = _read_farm(files)
    wind = xarray.Dataset(
        {"P": (("wd", "ws"), farm.probability), "TI": _TURBULENCE},
        coords={"wd": farm.directions, "ws": farm.speeds},
    )
    curves = PowerCtTabular(farm.curve_ms, farm.power_kw, "kW", farm.ct)
    turbine = WindTurbine("V80", diameter=_DIAMETER_M, hub_height=_HUB_M, powerCtFunction=curves)
    model = _pywake_model(XRSite(wind), turbine, wake)
    return lambda: 1000 * model.aep(farm.x, farm.y, wd=farm.directions, ws=farm.speeds)


def pywake(files, wake):
    return lambda: _pywake_evaluator(files, wake)()


@cache
def pywake_built(files, wake):
    return _pywake_evaluator(files, wake)


def floris(files, wake):
    """At its quickest: one point on each rotor, and nothing that concerns yaw."""

    def evaluate():
        farm, settings = _read_farm(files), FlorisModel.get_defaults()
        curves = {"wind_speed": farm.curve_ms, "power": farm.power_kw, "thrust_coefficient": farm.ct}
        turbine = build_cosine_loss_turbine_dict(
            curves, "V80", hub_height=_HUB_M, rotor_diameter=_DIAMETER_M, ref_tilt=0
        )
        settings["farm"]["turbine_type"] = [turbine]
        settings["flow_field"] |= {"wind_shear": 0, "reference_wind_height": _HUB_M}
        settings["solver"]["turbine_grid_points"] = 1
        settings["wake"]["model_strings"] |= {
            "velocity_model": {"jensen": "jensen", "gaussian": "gauss"}[wake],
            "deflection_model": "none",
        }
        settings["wake"]["wake_velocity_parameters"]["jensen"] = {"we": _JENSEN_EXPANSION}
        for extra in ("secondary_steering", "yaw_added_recovery", "transverse_velocities"):
            settings["wake"][f"enable_{extra}"] = False
        model = FlorisModel(settings)
        rose = WindRose(farm.directions, farm.speeds, ti_table=_TURBULENCE, freq_table=farm.probability)
        model.set(layout_x=farm.x, layout_y=farm.y, wind_data=rose)
        model.run()
        # FLORIS scales the probabilities to a sum of 1; the rest of the time is calm.
        return model.get_farm_AEP() / 1e6 * farm.probability.sum()

    return evaluate


def slsqp(turbines, radius_m, spacing_m):
    """With automatic gradients, from the baseline layout."""

    def search():
        model = IEA37CaseStudy1(turbines)
        problem = TopFarmProblem(
            design_vars=dict(zip("xy", model.site.initial_position.T, strict=True)),
            cost_comp=PyWakeAEPCostModelComponent(model, turbines),
            driver=EasyScipyOptimizeDriver(maxiter=500, disp=False),
            constraints=[SpacingConstraint(spacing_m), CircleBoundaryConstraint([0, 0], radius_m)],
            expected_cost=1e-3,
            reports=False,
        )
        _, state, _ = problem.optimize()
        return np.column_stack([state["x"], state["y"]]).tolist()

    return search


def score_case_1(layout):
    return lambda: 1000 * IEA37CaseStudy1(len(layout)).aep(*np.transpose(layout))


@cache
def _ficticio():
    return _pywake_model(ParqueFicticioSite(), V80(), "gaussian")


def write_ficticio(folder):
    """Writes the ground, and the rose at the site's centre, for Ridgewind. Gives the site's bounds."""
    site = _ficticio().site
    x, y = site.ds.x.values, site.ds.y.values

    def write(name, header, *columns):
        rows = np.column_stack([np.ravel(column) for column in columns])
        np.savetxt(Path(folder, name), rows, delimiter=",", header=header, comments="")

    write("ground.csv", "x,y,elevation_m", *np.meshgrid(x, y), site.ds.Elevation.transpose("y", "x").values)
    for name, speeds in (("search_rose.csv", _SMART_START_SPEEDS), ("whole_rose.csv", _ALL_SPEEDS)):
        rose = site.local_wind(x=[x.mean()], y=[y.mean()], h=_HUB_M, wd=_DIRECTIONS, ws=speeds).P_ilk[0]
        cases = np.meshgrid(_DIRECTIONS, speeds, indexing="ij")
        write(name, "direction_deg,speed_ms,probability", *cases, rose)
    return lambda: [x[0], y[0], x[-1], y[-1]]


def smart_start(mesh_m, turbines, spacing_m):
    model = _ficticio()
    x, y = model.site.ds.x.values, model.site.ds.y.values
    east = np.arange(x[0] + mesh_m / 2, x[-1], mesh_m)
    north = np.arange(y[-1] - mesh_m / 2, y[0], -mesh_m)
    cost = PyWakeAEPCostModelComponent(model, turbines)
    start = {"x": np.linspace(x[1], x[-2], turbines), "y": np.linspace(y[1], y[-2], turbines)}
    problem = TopFarmProblem(start, cost, constraints=[SpacingConstraint(spacing_m)], reports=False)

    def search():
        mesh = np.meshgrid(east, north)
        found = problem.smart_start(*mesh, cost.get_aep4smart_start(), seed=0, show_progress=False)
        return np.transpose(found).tolist()

    return search


def score_ficticio(layout):
    return lambda: 1000 * _ficticio().aep(*np.transpose(layout), wd=_DIRECTIONS, ws=_ALL_SPEEDS)


def noise_map(turbines, hub_m, bands_db, points, levels, traces_memory=False):
    """Saves the levels at the points of a file. Gives the megabytes that it took, if those are traced."""
    (x, y), (east, north) = np.array(turbines), np.load(points)
    octaves_hz, power_db = [63, 125, 250, 500, 1000, 2000, 4000, 8000], np.tile(bands_db, (len(x), 1))

    def work():
        if traces_memory:
            tracemalloc.start()
        model = ISONoiseModel(x, y, hub_m, np.array(octaves_hz), power_db)
        np.save(levels, model(east, north, 4.0, patm=101325.0, Temp=10, RHum=70, ground_type=0.5)[0])
        megabytes = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        return megabytes

    return work


def main():
    for line in sys.stdin:
        request = json.loads(line)
        with redirect_stdout(StringIO()):  # the tools print, and the output is for the answers
            function = globals()[request["task"]](**request["arguments"])
            start = time.perf_counter()
            value = function()
            seconds = time.perf_counter() - start
        print(json.dumps({"seconds": seconds, "value": value}), flush=True)


if __name__ == "__main__":
    main()
