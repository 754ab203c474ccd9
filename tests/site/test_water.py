"""The sea and lakes, with and without site.water_level."""

import re

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely

import ridgewind
from ridgewind.inputs.site import load_site
from ridgewind.interactive.preview import preview_site
from ridgewind.maps import colours
from ridgewind.maps.ground import Style, draw_ground
from tests import sites
from tests.sites import CENTRE_X, CENTRE_Y

X, Y = np.meshgrid(np.arange(-1480.0, 1500, 40), np.arange(1480.0, -1500, -40))
SHORE_M = 500.0
ISLAND = 0.1 * (SHORE_M - np.hypot(X, Y))  # a cone 50 m high, that goes on under the sea
BASIN = np.maximum(372.1, 342.1 + 0.06 * np.hypot(X, Y))


@pytest.fixture
def on(project):
    """The project on other ground, with a turbine at the centre and one 560 m east of it."""

    def changed(ground_m, level_m=None, **values):
        name = f"ground{len(list(project.folder.iterdir()))}.tif"
        sites.write_raster(project.folder / name, ground_m.astype(np.float32), sites.HILL_TRANSFORM)
        turbines = [
            {"id": name, "x": CENTRE_X + east, "y": CENTRE_Y, "hub_height": 60, "type": "turbine"}
            for name, east in (("A", 0), ("B", 560))
        ]
        own = {"site.terrain": name, "site.water_level": level_m, "layout.turbines": turbines}
        return project.changed(own | {"wind.cases": [[270, 8, 1]]} | values)

    return changed


def suspicions(holder):
    return [warning for warning in holder.warnings if warning.code == "water_suspected"]


def test_the_flow_the_air_and_the_heights_are_those_of_a_level_sea(on):
    seabed, flooded = ridgewind.evaluate(on(ISLAND)), ridgewind.evaluate(on(ISLAND, 0))
    level = ridgewind.evaluate(on(np.maximum(ISLAND, 0)))
    assert flooded.turbines == level.turbines
    assert flooded.air_density == level.air_density
    assert seabed.gross_aep_mwh > 1.02 * flooded.gross_aep_mwh
    assert flooded.violations == ("Turbine B stands in the water, whose level is 0 m.",)
    assert not suspicions(flooded)


@pytest.mark.parametrize("method", ["greedy", "auto"])
def test_no_search_builds_in_the_water(on, method):
    values = {"optimize.method": method, "optimize.evaluations": 300, "optimize.count": 6}
    result = ridgewind.optimize(on(np.maximum(ISLAND, 0), 0, **values))
    assert len(result.turbines) == 6
    assert max(np.hypot(one.x - CENTRE_X, one.y - CENTRE_Y) for one in result.turbines) < SHORE_M + 29
    assert not result.violations


def test_a_site_that_is_all_water_is_evaluated_as_level_but_not_searched(on):
    project = on(ISLAND - 60, 0)
    flat = ridgewind.evaluate(project.changed({"flow.model": "flat"}))
    assert ridgewind.evaluate(project).gross_aep_mwh == pytest.approx(flat.gross_aep_mwh)
    with pytest.raises(ridgewind.InputError, match="all of the site is water"):
        ridgewind.optimize(project)


def test_a_seabed_of_any_depth_is_water(on):
    land = load_site(on(np.where(ISLAND > 0, ISLAND, 20 * ISLAND), 0)).land
    assert land.is_water(np.array([1400.0]), np.array([1400.0])).all()
    assert land.surface.void_share == 0


def test_the_sea_below_cliffs_is_water(on):
    land = load_site(on(np.where(ISLAND > 0, 80 + ISLAND, 0), 0)).land
    assert land.is_water(np.array([0.0, 560]), np.zeros(2)).tolist() == [False, True]


def test_water_is_level_and_is_no_land_on_maps_and_in_exports(on, tmp_path):
    project = on(ISLAND, 0, **{"site.max_slope": 20})
    land, dry_km2 = load_site(project).land, np.pi * SHORE_M**2 / 1e6
    assert land.slope_deg(np.array([900.0]), np.zeros(1)) == 0
    assert land.buildable_km2 == pytest.approx(dry_km2, rel=0.05)
    ground = draw_ground(land, land.bounds, 20, Style(shading=False))
    assert ground.image[0, 0, :3].tolist() == colours.rgb(colours.WATER).tolist()
    assert [patch.label for patch in ground.patches] == ["Water"]
    ridgewind.export(ridgewind.evaluate(project), out := tmp_path / "out")
    dry, wet = (
        shapely.from_wkb(pyogrio.raw.read(out / "layout.gpkg", layer=layer)[2][0])
        for layer in ("buildable_land", "water")
    )
    assert dry.area / 1e6 == pytest.approx(dry_km2, rel=0.05)
    assert wet.contains(shapely.Point(CENTRE_X + 560, CENTRE_Y))
    with rasterio.open(out / "site_elevation.tif") as raster:
        assert raster.read(1, masked=True).min() == 0
    assert "at or below 0 m is level water" in (out / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("ground_m", "words"),
    [
        (ISLAND, "Turbine B stands below sea level"),
        (np.maximum(ISLAND, 0), "Turbine B stands on a level area at exactly 0 m"),
        (BASIN, "Turbine A stands on a level area at 372.1 m"),
    ],
)
def test_probable_water_is_named_and_each_advised_level_ends_the_warning(on, ground_m, words):
    project = on(ground_m)
    warning = suspicions(ridgewind.evaluate(project))[-1]
    assert warning.startswith(words)
    assert "site.boundary" in warning
    assert "of the land on offer" in suspicions(preview_site(project))[0]
    levels = re.findall(r"site.water_level = (-?\d+(?:\.\d+)?)", warning)
    wet, dry = (ridgewind.evaluate(project.changed({"site.water_level": float(one)})) for one in levels)
    assert not suspicions(wet) + suspicions(dry)
    assert (len(wet.violations), len(dry.violations)) == (1, 0)


def test_a_seabed_beside_the_site_is_warned_of_for_the_flow_alone(on):
    project = on(ISLAND + 40)
    (warning,) = suspicions(ridgewind.evaluate(project))
    assert "the flow follows it" in warning
    assert not suspicions(ridgewind.evaluate(project.changed({"flow.model": "flat"})))


def test_a_search_warns_of_water_on_offer_that_it_did_not_build_in(on):
    result = ridgewind.optimize(
        on(np.maximum(ISLAND, 0), **{"optimize.method": "greedy", "optimize.count": 1})
    )
    (warning,) = suspicions(result)
    assert "of the land on offer" in warning


def test_a_lake_above_other_ground_is_not_to_be_flooded(on):
    for level_m in (None, 0):
        (warning,) = suspicions(preview_site(on(np.where(X < -1200, 0.1 * (Y + 1400), BASIN), level_m)))
        assert "exclusion" in warning
        assert "= 372.1" not in warning


@pytest.mark.parametrize(
    "ground_m",
    [
        0 * X,
        0 * X + 250,
        200 + 0.02 * X,
        np.round(200 + 0.002 * np.hypot(X, Y)),
        sites.hill(X, Y, radius_m=120),
        100 + np.maximum(ISLAND, 0),
        100 + np.minimum(-ISLAND, 0),
    ],
    ids=["flat at 0", "flat", "plane", "whole metres", "hill from 0", "cone on a plain", "hollow"],
)
def test_dry_level_ground_passes(on, ground_m):
    assert not suspicions(preview_site(on(ground_m)))


def test_a_level_without_terrain_is_said_to_be_unused(project):
    site = load_site(project.changed({"site.terrain": None, "site.water_level": 0}))
    assert "setting_unused" in [warning.code for warning in site.warnings]
    assert site.land.allows(np.zeros(1), np.zeros(1)).all()
