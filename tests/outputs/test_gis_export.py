"""The exports for a GIS, in any CRS, as GDAL's own programs and Ridgewind read them back."""

import json
import shutil
import subprocess

import numpy as np
import pyogrio
import pytest
import rasterio
import shapely
from pyproj import CRS, Geod, Transformer

import ridgewind
from ridgewind import InputError
from tests import sites
from tests.sites import CENTRE_X, CENTRE_Y

SYSTEMS = None, "EPSG:4326", "EPSG:2226", "EPSG:3857"


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gis")
    sites.write_hill(folder / "hill.tif")
    (folder / "turbine.csv").write_text(sites.TURBINE_CSV)
    zone = {"shape": f"POINT ({CENTRE_X + 600} {CENTRE_Y + 600})", "buffer": 200}
    project = ridgewind.new_project(
        sites.HILL_PROJECT | {"site.max_slope": 5, "site.exclusions.0": zone}, folder
    )
    result = ridgewind.optimize(project)
    with sites.blank_pictures():
        for crs in SYSTEMS:
            ridgewind.export(result, folder / str(crs)[-4:], crs)
    return project, result


def layer(path, name):
    meta, _, wkb, fields = pyogrio.raw.read(path, layer=name)
    return shapely.from_wkb(wkb), dict(zip(meta["fields"], fields, strict=True))


@pytest.mark.parametrize("crs", SYSTEMS)
@pytest.mark.parametrize("suffix", ["csv", "shp", "gpkg", "geojson", "kml"])
def test_a_layout_survives_the_round_trip_within_a_centimetre(study, crs, suffix):
    project, result = study
    again = ridgewind.evaluate(project, project.folder / str(crs)[-4:] / f"layout.{suffix}")
    assert [(one.id, one.hub_height_m, one.type) for one in again.turbines] == [
        (one.id, one.hub_height_m, one.type) for one in result.turbines
    ]
    assert (
        max(np.hypot(a.x - b.x, a.y - b.y) for a, b in zip(again.turbines, result.turbines, strict=True))
        < 0.01
    )


@pytest.mark.skipif(not shutil.which("ogrinfo"), reason="needs GDAL's programs")
@pytest.mark.parametrize("crs", SYSTEMS)
def test_gdals_own_programs_open_every_export_in_the_right_crs(study, crs):
    project, result = study
    folder, own = project.folder / str(crs)[-4:], CRS(crs or "EPSG:32611")

    def run(*command):
        done = subprocess.run(command, capture_output=True, text=True, check=True)
        assert not done.stderr
        return done.stdout

    for suffix, expected in {"shp": own, "gpkg": own, "geojson": CRS(crs or 4326), "kml": CRS(4326)}.items():
        layers = run("ogrinfo", "-so", "-al", folder / f"layout.{suffix}").split("Layer SRS WKT:\n")[1:]
        assert len(layers) == (5 if suffix == "gpkg" else 1)
        assert all(
            CRS(text.partition("\nData axis")[0]).equals(expected, ignore_axis_order=True) for text in layers
        )
        wkt = run(
            "ogr2ogr",
            "-f",
            "CSV",
            "/vsistdout/",
            folder / f"layout.{suffix}",
            "-lco",
            "GEOMETRY=AS_XY",
            "-t_srs",
            "EPSG:4326",
            *["turbines"] * (suffix == "gpkg"),
        )
        longitude, latitude = map(float, wkt.splitlines()[1].split(",")[:2])
        assert (
            Geod(ellps="WGS84").inv(longitude, latitude, result.turbines[0].lon, result.turbines[0].lat)[2]
            < 0.01
        )
    for name in ("site_elevation.tif", "site_wind_speed.tif"):
        assert CRS(json.loads(run("gdalinfo", "-json", folder / name))["coordinateSystem"]["wkt"]).equals(
            own, ignore_axis_order=True
        )


@pytest.mark.parametrize("crs", SYSTEMS)
def test_the_rasters_hold_the_ground_and_the_wind_of_a_lone_turbine(study, crs, tmp_path):
    project, result = study
    first, folder = result.turbines[0], project.folder / str(crs)[-4:]
    (tmp_path / "one.csv").write_text(f"x,y,hub\n{first.x},{first.y},{first.hub_height_m}\n")
    place = Transformer.from_crs(32611, crs or 32611, always_xy=True).transform(first.x, first.y)
    with (
        rasterio.open(folder / "site_elevation.tif") as ground,
        rasterio.open(folder / "site_wind_speed.tif") as wind,
    ):
        band = wind.descriptions.index(f"Mean wind speed at {first.hub_height_m:g} m")
        centre = ground.xy(*ground.index(*place))
        x, y = Transformer.from_crs(crs or 32611, 32611, always_xy=True).transform(*centre)
        # Reading the DEM between its 40 m cells cuts up to 0.2 m off the hill.
        assert next(ground.sample([place]))[0] == pytest.approx(
            500 + sites.hill(x - sites.CENTRE_X, y - sites.CENTRE_Y), abs=0.25
        )
        alone = ridgewind.evaluate(project, tmp_path / "one.csv").turbines[0]
        assert next(wind.sample([place]))[band] == pytest.approx(alone.mean_speed_ms, rel=0.003)


def test_the_geopackage_holds_the_land_and_the_contours(study):
    project, result = study
    path = project.folder / "None" / "layout.gpkg"
    (boundary,), (buildable,) = layer(path, "boundary")[0], layer(path, "buildable_land")[0]
    assert boundary.area == pytest.approx(1200**2)
    assert buildable.area / 1e6 == pytest.approx(result._provenance.inputs.site.land.buildable_km2, rel=0.01)
    assert shapely.distance(buildable, layer(path, "turbines")[0]).max() < 1
    lines, fields = layer(path, "contours")
    for line, elevation_m in zip(lines, fields["elevation_m"], strict=True):
        x, y = (shapely.get_coordinates(line) - (CENTRE_X, CENTRE_Y)).T
        assert 500 + sites.hill(x, y) == pytest.approx(elevation_m, abs=0.5)


@pytest.mark.parametrize(
    ("crs", "words"),
    [
        ("EPSG:99999", "not a known"),
        ("local", "only to a map's system"),
        ("+proj=ortho +lon_0=60 +datum=WGS84", "outside the area"),
    ],
)
def test_a_crs_that_cannot_hold_the_site_is_refused_and_nothing_is_written(study, tmp_path, crs, words):
    with pytest.raises(InputError, match=words):
        ridgewind.export(study[1], tmp_path / "out", crs)
    assert not (tmp_path / "out").exists()
