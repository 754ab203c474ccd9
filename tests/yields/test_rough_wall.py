"""RANS flow over ground whose roughness changes, on meshes of a few thousand cells."""

import math
from dataclasses import replace

import numpy as np
import pytest

from engine.climate.atmosphere import Profile
from engine.flow.cover import Cover, CoverGrid
from engine.flow.grid import FlowGrid
from engine.flow.rans.model import Rans
from tests import sites

SEA_M = 0.0002


def cover_of(roughness_m):
    axis = np.arange(-12_000.0, 12_001, 100)
    logs = np.log(roughness_m(*np.meshgrid(axis, axis))).astype(np.float32)
    grid = CoverGrid(axis[0], axis[0], 100.0, logs, np.zeros_like(logs))
    return Cover(grid, grid.coarsened(400))


def started(grid, inlet_m, direction_deg=270.0, point=(0.0, 0.0)):
    """Refined around one point, as for `ridgewind flow`."""
    return Rans(((point,),), "coarse").start(grid, Profile("log", 100, inlet_m), direction_deg, None)


def solved(*arguments, **keywords):
    solving = started(*arguments, **keywords).advanced(math.inf)
    assert (solving.convergence.converged, solving.restarts) == (True, 0)
    return solving.ratios


def test_a_uniform_cover_gives_the_flow_of_that_roughness():
    bare = sites.grid_of(sites.hill, 1000, 100)
    covered = replace(bare, cover=cover_of(lambda x, _: np.full(x.shape, 0.5)))
    assert solved(covered, 0.5, 250) == pytest.approx(solved(bare, 0.5, 250), abs=1e-4)


@pytest.mark.parametrize(("inland_m", "ratio", "margin"), [(200, 1.0, 0.02), (8000, 0.90, 0.05)])
def test_the_wind_at_100_m_slows_only_far_behind_a_coast(inland_m, ratio, margin):
    coast = cover_of(lambda x, _: np.where(x > 0, 0.1, SEA_M))
    grid = FlowGrid(-1000.0, -1000.0, 100.0, np.zeros((21, 101)), 100.0, coast)
    ratios = solved(grid, SEA_M, point=(inland_m, 0.0))
    level = np.argmin(np.abs(grid.heights_m - 100))
    assert ratios[10, 10 + inland_m // 100, level, 0] == pytest.approx(ratio, abs=margin)


@pytest.mark.parametrize("direction_deg", [0, 135, 270])
def test_the_cover_begins_where_the_wind_reaches_the_grid(direction_deg):
    forest = cover_of(lambda x, _: np.full(x.shape, 2.0))
    mesh = started(replace(sites.grid_of(sites.hill, 1000, 100), cover=forest), SEA_M, direction_deg).mesh()
    centre_line = mesh.wall_roughness[:, len(mesh.y.node) // 2]
    assert mesh.wall_roughness[0] == pytest.approx(SEA_M)
    assert centre_line[mesh.x.node > -500] == pytest.approx(2.0)
    assert mesh.sigma.node[1] * mesh.depth.min() > 2.0


@pytest.mark.parametrize(("inlet_m", "cover_m"), [(SEA_M, 2.0), (2.0, SEA_M)])
def test_the_largest_changes_of_roughness_converge(inlet_m, cover_m):
    cover = cover_of(lambda x, _: np.full(x.shape, cover_m))
    near_ground = solved(replace(sites.grid_of(sites.hill, 1000, 100), cover=cover), inlet_m)[10, 10, 0, 0]
    assert 0 < near_ground < 0.5 if cover_m > inlet_m else near_ground > 2
