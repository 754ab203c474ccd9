"""Many points at once take a quicker way, and get the same answers."""

import numpy as np
import pytest
import scipy
import shapely

from terrain.grid import bilinear
from terrain.land import Exclusion, Land

RING = shapely.Point(0, 0).buffer(900).difference(shapely.box(-300, -200, 10, 500))
SPECKS = shapely.MultiPolygon([shapely.box(x, x, x + 30, x + 25) for x in (-950, 3, 700)])


@pytest.mark.parametrize("area", [RING, SPECKS, shapely.box(-500, -990, -490, 990)])
def test_many_points_lie_within_an_area_as_few_do(area):
    points = np.random.default_rng(0).uniform(-1000, 1000, (20_000, 2))
    lost = [(np.nan, 0), (0, np.inf), (-np.inf, np.nan), (1e30, 0)]
    x, y = np.concatenate([points, shapely.get_coordinates(area), lost]).T
    for holds in Land(boundary=area).is_within_boundary, Exclusion("", area).covers:
        by_few = np.concatenate(
            [holds(x[at : at + 5000], y[at : at + 5000]) for at in range(0, len(x), 5000)]
        )
        assert 0 < by_few.sum() < len(x)
        assert np.array_equal(holds(x, y), by_few)


@pytest.mark.parametrize("order", "CF")
def test_interpolation_agrees_with_scipys_and_holds_the_edge_for_half_a_cell(order):
    draw = np.random.default_rng(0)
    values = np.array(draw.normal(500, 50, (7, 5)), np.float32, order=order)
    column, row = np.meshgrid(np.linspace(-0.95, 6, 150), np.linspace(-0.95, 8, 150))
    expected = scipy.ndimage.map_coordinates(
        values, [row - 0.5, column - 0.5], float, order=1, mode="nearest"
    )
    expected[(column < 0) | (column > 5) | (row < 0) | (row > 7)] = np.nan
    assert bilinear(values, column, row) == pytest.approx(expected, abs=1e-9, nan_ok=True)


def test_beside_a_void_only_the_cells_with_data_count():
    values = np.array([[10, 20], [40, np.nan]])
    found = bilinear(values, np.array([0.75, 1.25, 1.5, np.nan]), np.array([0.75, 1.25, 0.5, 1]))
    assert found == pytest.approx([(9 * 10 + 3 * 20 + 3 * 40) / 15, np.nan, 20, np.nan], nan_ok=True)
