"""Internal boundary layers and displacement heights, from the engine up to a project."""

import json
import math

import numpy as np
import pytest
import shapely
from rasterio.transform import Affine
from scipy.optimize import brentq

import ridgewind
from engine.climate.atmosphere import Profile
from engine.flow.background import BackgroundFlow
from engine.flow.cover import Cover, CoverGrid
from engine.flow.grid import FlowGrid
from engine.flow.linear import Linear
from engine.work import finish
from ridgewind.inputs.site import load_site
from tests import sites, wind_sites

SEA, LAND = 0.0002, 0.1


def cover_of(roughness, displacement=lambda x, y: 0 * x):
    def grid(half_side_m, cell_m):
        axis = np.arange(-half_side_m + cell_m / 2, half_side_m, cell_m)
        x, y = np.meshgrid(axis, axis)
        values = np.log(roughness(x, y)), displacement(x, y)
        return CoverGrid(axis[0], axis[0], cell_m, *(one.astype(np.float32) for one in values))

    return Cover(grid(10_000, 50), grid(30_000, 200))


def ratios(executor, cover, roughness_m, direction_deg, x, y, height_m):
    """The speed and the turbulence intensity."""
    grid = FlowGrid(-10_000, -10_000, 200, np.zeros((101, 101)), 100, cover)
    flow = BackgroundFlow(Linear(), grid, Profile("log", 100, roughness_m))
    place = [np.array(one, dtype=float) for one in np.broadcast_arrays(x, y, height_m)]
    headings = finish(flow.headings(np.array([float(direction_deg)]), executor))
    speed = flow.velocity(headings, *place)[:, 0, 0]
    return speed, flow.turbulence(headings, *place)[:, 0] / speed


def atlas(before, after, distance_m, height_m):
    """One change of roughness, by the European Wind Atlas's own three-part profile."""
    rougher = max(before, after)
    depth = rougher * brentq(lambda t: t * (math.log(t) - 1) - 0.9 * distance_m / rougher, math.e, 1e12)
    new = math.log(depth / before) / math.log(depth / after) * math.log(min(height_m, 0.09 * depth) / after)
    old = math.log(max(height_m, 0.3 * depth) / before)
    return np.interp(math.log(height_m / depth), np.log([0.09, 0.3]), [new, old]) / math.log(
        height_m / before
    )


@pytest.mark.parametrize(("before", "after"), [(SEA, LAND), (LAND, SEA), (0.03, 1.0)])
@pytest.mark.parametrize("direction_deg", [270, 0, 135])
def test_one_change_of_roughness_follows_the_atlas(executor, before, after, direction_deg):
    east, north = -math.sin(math.radians(direction_deg)), -math.cos(math.radians(direction_deg))
    cover = cover_of(lambda x, y: np.where(x * east + y * north < 0, before, after))
    distance_m, height_m = np.array([-500, 200, 2000, 8000, 2000, 8000]), np.array([100] * 4 + [20] * 2)
    speed, _ = ratios(executor, cover, before, direction_deg, distance_m * east, distance_m * north, height_m)
    expected = [1, *(atlas(before, after, *one) for one in zip(distance_m[1:], height_m[1:], strict=True))]
    assert speed == pytest.approx(expected, abs=0.012)


def test_turbulence_is_that_of_the_new_ground_low_down_and_of_the_old_above(executor):
    cover = cover_of(lambda x, y: np.where(x < 0, SEA, LAND))
    _, intensity = ratios(executor, cover, SEA, 270, [8000, 200], 0, [20, 100])
    assert intensity == pytest.approx([1 / math.log(20 / LAND), 1 / math.log(100 / SEA)], rel=0.01)


def test_a_forest_lifts_the_profile_and_lets_it_down_behind(executor):
    cover = cover_of(lambda x, y: 0 * x + 1.0, lambda x, y: np.where(x < 0, 15.0, 0))
    speed, _ = ratios(executor, cover, 1.0, 270, [-2000, 1000], 0, 100)
    assert speed == pytest.approx([math.log(85) / math.log(100), 1], rel=1e-5)


def write_map(folder, roughness):
    axis = np.arange(-24_900.0, 25_000, 200)
    values = roughness(*np.meshgrid(axis, axis[::-1])).astype(np.float32)
    corner = Affine(200, 0, sites.CENTRE_X - 25_000, 0, -200, sites.CENTRE_Y + 25_000)
    sites.write_raster(folder / "z0.tif", values, corner)


def placed(project, *points, hub_m=90, **values):
    rows = [
        {"x": sites.CENTRE_X + x, "y": sites.CENTRE_Y + y, "hub_height": hub_m, "type": "turbine"}
        for x, y in points
    ]
    return ridgewind.evaluate(project.changed({"layout.turbines": rows} | values))


@pytest.mark.parametrize("wind", [{}, {"wind.position": [sites.CENTRE_X + 300, sites.CENTRE_Y]}])
def test_a_uniform_map_is_its_single_roughness(project, wind):
    wind_sites.write_coarse_hill(project.folder / "hill.tif")
    write_map(project.folder, lambda x, y: 0 * x + 0.4)
    project = project.changed(wind | {"wake.model": "niayifar"})
    single, mapped = (
        placed(project, (0, 0), (400, 30), (-350, 200), **values)
        for values in ({"site.roughness": 0.4}, {"site.roughness_map": "z0.tif"})
    )
    for key in ("aep_mwh", "free_speed_ms", "shear_exponent"):
        assert [getattr(one, key) for one in mapped.turbines] == pytest.approx(
            [getattr(one, key) for one in single.turbines], rel=1e-4
        )
    assert mapped.turbines[0].turbulence_intensity == pytest.approx(
        single.turbines[0].turbulence_intensity, rel=2e-3
    )  # which is read between the grid's levels


@pytest.fixture
def coast(project, monkeypatch):
    """Level ground, with the sea to the west of the site's centre."""
    monkeypatch.setattr("ridgewind.inputs.models._NODES_FOR_CLIMATE", 2500)
    monkeypatch.setattr("ridgewind.inputs.models._NODES_FOR_DIRECTION", 10_000)
    write_map(project.folder, lambda x, y: np.where(x < 0, SEA, LAND))
    return project.changed({"site.terrain": None, "site.crs": 32611, "site.roughness_map": "z0.tif"})


def test_the_wind_from_the_sea_slows_inland(coast):
    rows = "".join(f"{sites.CENTRE_X + x},{sites.CENTRE_Y},100\n" for x in (200, 8000))
    (coast.folder / "points.csv").write_text("x,y,height_m\n" + rows)
    near, far = ridgewind.flow(coast, 270, coast.folder / "points.csv").points
    assert near.speed_ratio == pytest.approx(1, abs=0.002)
    assert far.speed_ratio == pytest.approx(atlas(SEA, LAND, 8000, 100), abs=0.01)


def test_a_generalised_climate_takes_each_sectors_roughness(coast):
    def block(frequency, scale_ms):
        return f"{frequency}\n" + f"{scale_ms} " * 12 + "\n" + "2 " * 12 + "\n"

    def free_speed_ms(sector):
        frequency = " ".join(str(100 * (one == sector)) for one in range(12))
        (coast.folder / "atlas.lib").write_text(
            "Atlas\n2 1 12\n0 0.1\n90\n" + block(frequency, 10) + block(frequency, 8)
        )
        result = placed(coast, (0, 0), **{"wind.cases": None, "wind.height": None, "wind.file": "atlas.lib"})
        (warning,) = [one for one in result.warnings if one.code == "wind_roughness_used"]
        assert "from 0.0002 to 0.1 m" in warning
        return result.turbines[0].free_speed_ms

    assert [free_speed_ms(9), free_speed_ms(3)] == pytest.approx(
        np.array([10, 8]) * math.gamma(1.5), rel=0.002
    )


def test_mixed_cover_asks_for_the_mast_and_flat_flow_says_what_it_ignores(coast):
    assert "land cover shapes the wind" in " ".join(placed(coast, (500, 0), **{"wind.height": 10}).warnings)
    assert "only the site's mean" in " ".join(placed(coast, (500, 0), **{"flow.model": "flat"}).warnings)


def test_a_stored_flow_is_not_taken_for_that_of_other_trees_or_another_height(executor):
    class Store(dict):
        load, save = dict.get, dict.__setitem__

    def speed(store, lift_m, reference_m):
        cover = cover_of(lambda x, y: 0 * x + 1.0, lambda x, y: 0 * x + lift_m)
        grid = FlowGrid(-1000, -1000, 200, np.zeros((11, 11)), 100, cover)
        flow = BackgroundFlow(Linear(), grid, Profile("log", reference_m, 0.03), store=store)
        headings = finish(flow.headings(np.zeros(1), executor))
        return flow.velocity(headings, *np.array([[0.0], [0], [100]]))[0, 0, 0]

    store, cases = Store(other=None), [(0, 100), (15, 100), (15, 50), (15, 100)]
    assert [speed(store, *one) for one in cases] == [speed(None, *one) for one in cases]
    assert len(store) == 1 + 3


@pytest.mark.parametrize("kind", ["raster", "polygons", "sea alone"])
def test_a_sea_carries_on_beyond_a_whole_map_and_nothing_else_does(coast, kind):
    def area(west_m, east_m, roughness_m):
        shape = shapely.box(
            sites.CENTRE_X + west_m, sites.CENTRE_Y - 5000, sites.CENTRE_X + east_m, sites.CENTRE_Y + 5000
        )
        geometry = shapely.transform(
            shape, lambda rows: np.column_stack(wind_sites.TO_DEGREES.transform(*rows.T))
        )
        return {"type": "Feature", "properties": {"z0": roughness_m}, "geometry": geometry.__geo_interface__}

    features = [area(-5000, 0, SEA), area(0, 5000, LAND)][: 1 if kind == "sea alone" else 2]
    (coast.folder / "z0.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    corner = Affine(5000, 0, sites.CENTRE_X - 5000, 0, -5000, sites.CENTRE_Y + 5000)
    sites.write_raster(coast.folder / "z0.tif", np.array([[SEA, LAND]] * 2, dtype=np.float32), corner)
    values = {"site.roughness_map": "z0.tif" if kind == "raster" else "z0.geojson", "site.roughness": 0.5}
    cover = load_site(coast.changed(values)).cover
    found_m = np.exp(cover.log_roughness(np.array([-9000.0, 9000]), np.zeros(2)))
    assert found_m == pytest.approx([0.5 if kind == "sea alone" else SEA, 0.5], rel=1e-5)


def test_a_mast_among_the_trees_is_refused_and_blades_there_are_warned_of(coast):
    write_map(coast.folder, lambda x, y: 0 * x + 10)
    spruce = [{"code": 10, "roughness": 2, "displacement": 16}]
    forest = coast.changed({"site.land_cover": "worldcover", "site.cover_classes": spruce})
    forest = forest.changed({"wind.position": [sites.CENTRE_X, sites.CENTRE_Y], "wind.height": 40})
    with pytest.raises(ridgewind.InputError, match="No profile holds below 26 m"):
        placed(forest, (0, 0), **{"wind.height": 20})
    low, high = ({one.code for one in placed(forest, (0, 0), hub_m=hub_m).warnings} for hub_m in (60, 90))
    assert {"mast_in_canopy"} <= high == low - {"rotor_in_canopy"} < low


def test_low_ground_by_the_sea_is_not_taken_for_classes(coast):
    write_map(coast.folder, lambda x, y: np.where(x < -8000, 10, 20 + (x + 1e5 + y / 7) / 1000))
    with pytest.raises(ridgewind.InputError, match="as elevations"):
        load_site(coast)
