"""Terrain that ends near the turbines."""

import re

import numpy as np
import pytest
from rasterio.transform import Affine

import ridgewind
from tests import sites
from tests.sites import CENTRE_X, CENTRE_Y


def rolling(x, y):
    return 500 + 40 * np.cos(x / 500) * np.cos(y / 700) + 25 * np.sin((x + 2 * y) / 300)


def evaluated(project, shape, half_side_m, is_round=False, **values):
    axis = np.arange(50 - half_side_m, half_side_m, 100.0)
    x, y = np.meshgrid(axis, axis[::-1])
    ground_m = np.where(is_round & (np.hypot(x, y) > 600), np.nan, shape(x, y)).astype(np.float32)
    corner = Affine(100, 0, CENTRE_X - half_side_m, 0, -100, CENTRE_Y + half_side_m)
    sites.write_raster(project.folder / "crop.tif", ground_m, corner)
    (project.folder / "two.csv").write_text(
        f"x,y\n{CENTRE_X - 200},{CENTRE_Y}\n{CENTRE_X + 200},{CENTRE_Y}\n"
    )
    own = {"site.terrain": "crop.tif", "site.boundary": sites.ring(200), "wind.cases": [[180, 8, 1]]}
    result = ridgewind.evaluate(project.changed(own | values), project.folder / "two.csv")
    warnings = [warning for warning in result.warnings if warning.code == "terrain_ends_near"]
    return result.gross_aep_mwh, int(re.search(r"yield by (\d+)%", warnings[0])[1]) / 100 if warnings else 0


@pytest.mark.parametrize("crop", [(600, False), (3300, True)], ids=["cropped", "clipped to an outline"])
def test_the_stated_yield_at_stake_covers_the_loss(project, crop):
    full_mwh, none_stated = evaluated(project, rolling, 3300)
    cropped_mwh, stated = evaluated(project, rolling, *crop)
    assert not none_stated
    assert 0.01 < abs(cropped_mwh / full_mwh - 1) < stated < 0.5


def test_less_is_at_stake_with_a_wider_margin_or_a_mast(project):
    close = evaluated(project, rolling, 600)[1]
    assert evaluated(project, rolling, 1800)[1] < close / 2
    assert evaluated(project, rolling, 600, **{"wind.position": [CENTRE_X, CENTRE_Y]})[1] < close / 2


@pytest.mark.parametrize("shape", [lambda x, y: 500 + sites.hill(x, y, 20, 80), lambda x, y: 500 + 0.05 * x])
def test_an_edge_that_is_level_or_a_plane_passes(project, shape):
    assert not evaluated(project, shape, 600)[1]


def test_flat_flow_needs_no_margin(project):
    assert not evaluated(project, rolling, 600, **{"flow.model": "flat"})[1]
