"""Small sites for the tests, as files and in the engine's own terms."""

from contextlib import contextmanager
from io import BytesIO
from unittest import mock

import numpy as np
import rasterio
from rasterio.transform import Affine

from engine.climate import wind
from engine.climate.atmosphere import Profile
from engine.energy.farm import FarmModel
from engine.flow.ambient import AmbientTurbulence
from engine.flow.background import BackgroundFlow
from engine.flow.flat import Flat
from engine.flow.grid import FlowGrid
from engine.turbine import TurbineConfig, TurbineType
from engine.wakes.clouds import chen_cloud, momentum_cloud
from engine.wakes.gaussian import Gaussian
from engine.wakes.jensen import Jensen
from engine.wakes.niayifar import Niayifar
from engine.wakes.particle import Particle
from engine.work import finish

CENTRE_X, CENTRE_Y = 300_000, 4_400_000
CURVE = [(3, 0, 0.85), (5, 150, 0.82), (8, 700, 0.8), (11, 1600, 0.7), (13, 2000, 0.45), (25, 2000, 0.06)]
TURBINE_CSV = "speed_ms,power_kw,ct\n" + "".join(f"{u},{power},{ct}\n" for u, power, ct in CURVE)
TURBINE = TurbineType("test", 80.0, *np.array(CURVE, dtype=float).T.copy())
STEADY_THRUST = TurbineType("steady", 40.0, np.array([0.0, 30.0]), np.array([0.0, 900.0]), np.full(2, 0.8888))
CONFIGS = (TurbineConfig(TURBINE, 60.0, 1.0e6), TurbineConfig(TURBINE, 90.0, 1.08e6))
WAKES = {
    "jensen": Jensen(),
    "jensen-expanded-energy": Jensen(None, "expanded", "energy"),
    "jensen-hub": Jensen(0.06, "rotor", "hub"),
    "gaussian": Gaussian(),
    "niayifar": Niayifar(),
    "particle": Particle(),
    "chen": Particle(strength=0.65),
}

#: Those whose wakes depend on others only through their thrust, so that the searches' tables are exact.
PAIRWISE_WAKES = {name: wake for name, wake in WAKES.items() if name not in ("niayifar", "particle")}


def ring(half_side_m):
    return [
        [CENTRE_X + i * half_side_m, CENTRE_Y + j * half_side_m]
        for i, j in ((-1, -1), (1, -1), (1, 1), (-1, 1))
    ]


HILL_PROJECT = {
    "site.terrain": "hill.tif",
    "site.boundary": ring(600),
    "wind.cases": [[direction, 7 + direction % 3, 1 / 8] for direction in range(5, 360, 45)],
    "wind.height": 60,
    "turbines.0": {
        "file": "turbine.csv",
        "diameter": 80,
        "hub_heights": [60, 90],
        "base_cost": 1e6,
        "cost_per_metre": 2000,
    },
    "wake.model": "jensen",
    "optimize.count": 5,
    "optimize.evaluations": 3000,
    "optimize.mesh_spacing": 100,
}


def hill(x, y, height_m=60.0, radius_m=350.0):
    return height_m * np.exp(-(x**2 + y**2) / (2 * radius_m**2))


def write_raster(path, values, transform, crs="EPSG:32611", **profile):
    rows, columns = values.shape
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        height=rows,
        width=columns,
        count=1,
        dtype=values.dtype,
        crs=crs,
        transform=transform,
        **profile,
    ) as raster:
        raster.write(values, 1)
    return path


def hill_cells():
    axis = np.arange(-1480.0, 1500, 40)
    return (500 + hill(*np.meshgrid(axis, axis[::-1]))).astype(np.float32)


HILL_TRANSFORM = Affine(40, 0, CENTRE_X - 1500, 0, -40, CENTRE_Y + 1500)


def write_hill(path):
    return write_raster(path, hill_cells(), HILL_TRANSFORM)


def grid_of(shape, half_side_m=2000.0, cell_m=40.0, anchor_m=60.0):
    axis = np.arange(-half_side_m, half_side_m + 1, cell_m)
    return FlowGrid(axis[0], axis[0], cell_m, shape(*np.meshgrid(axis, axis)), anchor_m)


def release_few_particles(monkeypatch):
    for cloud in (chen_cloud, momentum_cloud):
        monkeypatch.setattr(cloud, "PARTICLES", 2000)


@contextmanager
def blank_pictures():
    """Every figure is saved as one white pixel, and the two plots that all reports have are not composed."""
    from matplotlib.image import imsave

    imsave(pixel := BytesIO(), np.ones((1, 1, 3)), format="png")
    with (
        mock.patch("matplotlib.figure.Figure.savefig", lambda _, file, **__: file.write(pixel.getvalue())),
        mock.patch("ridgewind.outputs.report.page.wind_and_turbines_png", return_value=pixel.getvalue()),
        mock.patch("ridgewind.outputs.report.page.net_yield_png", return_value=pixel.getvalue()),
    ):
        yield


def flat_flow(kind="log"):
    return BackgroundFlow(Flat(), FlowGrid.level(60), Profile(kind, 60, 0.03))


def climate(*cases):
    return wind.from_cases(*np.array(cases, dtype=float).T)


def farm(executor, wake, cases, configs=CONFIGS, flow=None, superposition=None, turbulence=None):
    ambient = AmbientTurbulence(turbulence)
    return finish(
        FarmModel.build(flow or flat_flow(), climate(*cases), configs, wake, executor, superposition, ambient)
    )
