"""Grids whose axes point west or south, and datums whose shift is unknown."""

import numpy as np
import pytest
import rasterio
import rasterio.warp
import shapely
from pyproj import CRS, Proj
from rasterio.transform import Affine

import ridgewind
from ridgewind.formats.writers.geotiff import write_geotiff
from ridgewind.formats.writers.vector import write_layer
from ridgewind.inputs.site import load_site
from terrain.frame import LocalFrame
from terrain.geodesy import WGS84, convert
from tests import sites

TURNED = [("EPSG:2048", 19.8, -33), ("EPSG:2065", 15, 50), ("EPSG:5513", 15, 50)]
POLAR = [("EPSG:3413", 120, 75), ("EPSG:3031", 166, -77), ("EPSG:32661", 100, 85)]
ROMANIA = 740_000, 335_000


def frame_at(name, longitude, latitude):
    crs = CRS(name)
    return LocalFrame(crs, *map(float, convert(longitude, latitude, WGS84, crs)))


@pytest.mark.parametrize(
    ("name", "upright", "longitude", "latitude"),
    [
        ("EPSG:2048", "+proj=tmerc +lon_0=19 +ellps=WGS84", 19.8, -33),
        ("+proj=tmerc +lon_0=19 +axis=wsu +ellps=clrk80 +towgs84=1,2,3", "+proj=tmerc +lon_0=19", 18.2, -33),
        ("EPSG:2065", "EPSG:5514", 15, 50),
        ("EPSG:5513", "EPSG:5514", 15, 50),
        ("ESRI:102065", "EPSG:5514", 15, 50),
        ("EPSG:31467", "EPSG:31467", 9.5, 50),
        *((name, name, *place) for name, *place in POLAR),
    ],
)
def test_grid_north_is_the_convergence_whichever_way_the_axes_point(name, upright, longitude, latitude):
    convergence = Proj(upright).get_factors(longitude, latitude).meridian_convergence
    assert frame_at(name, longitude, latitude).grid_north_deg == pytest.approx(convergence, abs=0.01)


def test_wind_from_grid_north_wakes_the_southern_turbine_on_a_south_pointing_grid(project, tmp_path):
    (tmp_path / "two.csv").write_text("longitude,latitude\n19,-33\n19,-33.004\n")
    values = {"site.terrain": None, "site.boundary": None, "site.crs": "EPSG:2048", "wind.north": "grid"}
    result = ridgewind.evaluate(project.changed(values | {"wind.cases": [[0, 8, 1]]}), tmp_path / "two.csv")
    north, south = (turbine.mean_speed_ms for turbine in result.turbines)
    assert north == pytest.approx(8)
    assert south < 7


@pytest.mark.parametrize("place", TURNED + POLAR)
def test_gdal_finds_an_exported_raster_in_its_place(place, tmp_path):
    frame, bands = frame_at(*place), {"east": lambda x, _: x, "north": lambda _, y: y}
    write_geotiff(tmp_path / "a.tif", bands, "m", frame, (-1000, -1000, 1000, 1000), 20, frame.crs)
    with rasterio.open(tmp_path / "a.tif") as raster:
        x, y = rasterio.warp.transform("EPSG:4326", raster.crs, *frame.to_lonlat([300], [600]))
        assert next(raster.sample([(x[0], y[0])])) == pytest.approx([300, 600], abs=20)


def square(x, y):
    return shapely.box(x - 300, y - 300, x + 300, y + 300)


def guesses(values, folder):
    site = load_site(ridgewind.new_project(values, folder))
    return [warning for warning in site.warnings if warning.code == "datum_shift_guessed"]


def test_a_guessed_shift_is_warned_of_and_the_advised_system_ends_it(tmp_path):
    values = {"site.crs": "EPSG:31700", "site.boundary": square(*ROMANIA).wkt}
    (warning,) = guesses(values, tmp_path)
    assert warning.setting == "site.crs"
    assert "EPSG:3844" in warning
    assert "121 m" in warning
    assert not guesses(values | {"site.crs": "EPSG:3844"}, tmp_path)


def test_a_rough_shift_is_warned_of_with_its_stated_error(tmp_path):
    boundary = square(*frame_at("EPSG:20539", 50, 9).centre).wkt
    (warning,) = guesses({"site.crs": "EPSG:20539", "site.boundary": boundary}, tmp_path)
    assert "44 m" in warning


@pytest.mark.parametrize("key", ["site.terrain", "site.boundary", "site.exclusions.0"])
def test_a_file_that_reaches_the_project_by_a_guess_is_named(key, tmp_path):
    old, (x, y) = CRS("EPSG:2383"), (520_000, 3_320_000)
    write_layer(tmp_path / "old.gpkg", "area", [square(x, y)], {"id": [1]}, old)
    corner = Affine(100, 0, x - 1000, 0, -100, y + 1000)
    sites.write_raster(tmp_path / "old.tif", np.full((20, 20), 90, np.float32), corner, old.to_wkt())
    value = {"site.terrain": "old.tif", "site.boundary": "old.gpkg"}.get(key, {"file": "old.gpkg"})
    boundary = square(*map(float, convert(x, y, old, CRS("EPSG:32650")))).wkt
    (warning,) = guesses({"site.crs": "EPSG:32650", "site.boundary": boundary, key: value}, tmp_path)
    assert warning.setting == key
    assert warning.startswith("old.")


@pytest.mark.parametrize(
    "place",
    [
        ("EPSG:26911", -120, 39),
        ("EPSG:26711", -120, 39),
        ("EPSG:25832", 9, 50),
        ("EPSG:7855", 147, -35),
        ("EPSG:4547", 114, 30),
        ("EPSG:27700", -7.4, 57.2),
        ("EPSG:27572", 2, 47),
        ("+proj=utm +zone=32 +ellps=GRS80", 9, 50),
        ("+proj=utm +zone=32 +ellps=intl +towgs84=-87,-98,-121", 9, 50),
        ("+proj=lcc +lat_1=30 +lat_2=60 +lon_0=9 +R=6370000", 9, 50),
    ],
)
def test_a_known_or_needless_shift_passes(place, tmp_path):
    assert not guesses(
        {"site.crs": place[0], "site.boundary": square(*frame_at(*place).centre).wkt}, tmp_path
    )
