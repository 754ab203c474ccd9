"""Points, layouts, shapes and terrain, in the forms that users have."""

import json
import socket
import zipfile

import numpy as np
import openpyxl
import pytest
import shapely
from pyproj import CRS

import ridgewind
from ridgewind import InputError
from ridgewind.formats.common import angles
from ridgewind.formats.common.source import Source
from ridgewind.formats.elevation.reader import open_raster
from ridgewind.formats.writers.vector import write_layer
from ridgewind.inputs.site import load_site
from terrain import scan
from tests import sites
from tests.formats.test_turbine_files import written
from tests.sites import CENTRE_X, CENTRE_Y, HILL_TRANSFORM, hill_cells, write_raster

PLACES = [(-119.5, 39.75, 100.0), (-119.25, 39.5, 250.5), (-119.125, 39.625, 175.0)]
TRACK = "".join(f"<gx:coord>{lon} {lat} {z}</gx:coord>" for lon, lat, z in PLACES)
POINTS = {
    "track.kml": f"<kml><Folder><Folder><Placemark><gx:Track>{TRACK}</gx:Track></Placemark></Folder></Folder></kml>",
    "a.gpx": '<gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="39.75" lon="-119.5"><ele>100</ele></wpt><trk><trkseg>'
    + "".join(f'<trkpt lon="{lon}" lat="{lat}"><ele>{z}</ele></trkpt>' for lon, lat, z in PLACES[1:])
    + "</trkseg></trk></gpx>",
    "a.geojson": json.dumps({"type": "MultiPoint", "coordinates": PLACES}),
    "a.xyz": "".join(f"{lon} {lat} {z}\n" for lon, lat, z in PLACES),
    "latitude first.txt": "".join(f"P{z},{lat},{lon},{z}\n" for lon, lat, z in PLACES),
    "commas.txt": "".join(f"{lon} {lat} {z}\n" for lon, lat, z in PLACES).replace(".", ","),
    "swapped.csv": "latitude,longitude,z\n" + "".join(f"{lon},{lat},{z}\n" for lon, lat, z in PLACES),
    "radians.csv": "lon (rad),lat (rad),alt (ft)\n"
    + "".join(f"{np.radians(lon)},{np.radians(lat)},{z / 0.3048}\n" for lon, lat, z in PLACES),
    "west.csv": "Longitude (°W),Latitude (°N),Z (NAVD88 ft)\n"
    + "".join(f"{-lon},{lat},{z / 0.3048}\n" for lon, lat, z in PLACES),
    "seconds.txt": "39° 45' 00\" N  119° 30' 00\" W  100\n39° 30' 00\" N  119° 15' 00\" W  250.5\n39° 37' 30\" N  119° 07' 30\" W  175\n",
    "minutes.csv": "Lat;Long;Elev\nN39 45,0;W119 30,0;100\nN39 30,0;W119 15,0;250,5\nN39 37,5;W119 07,5;175\n",
}
MAP = "A map\n0 0 299000 4399000\n1 0 299002 4399000\n0.5 1000\n" + "".join(
    f"{head} 5\n{500 - r} {500 - r} {500 + r} {500 - r}\n{500 + r} {500 + r} {500 - r} "
    f"{500 + r}\n{500 - r} {500 - r}\n"
    for head, r in (("0", 500), ("0.03 0.1", 400), ("0.03 0.1 40", 300), ("80", 100))
)


def assert_holds_the_places(path):
    found = ridgewind.inspect(path, "points").facts
    assert found["count"] == 3
    assert [*found["lon_range"], *found["lat_range"], *found["elevation_range_m"]] == pytest.approx(
        [-119.5, -119.125, 39.5, 39.75, 100, 250.5], abs=1e-9
    )


@pytest.mark.parametrize("name", POINTS)
def test_every_form_gives_the_same_points(tmp_path, name):
    (tmp_path / name).write_text(POINTS[name], encoding="utf-8")
    assert_holds_the_places(tmp_path / name)


def test_a_workbook_is_read_from_the_sheet_that_has_the_table(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes, from the survey"])
    sheet = book.create_sheet("Survey")
    for row in ([], [None, "Longitude", "Latitude", "Elevation (m)"], *([None, *place] for place in PLACES)):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert_holds_the_places(tmp_path / "a.xlsx")


@pytest.mark.parametrize(
    ("text", "degrees"),
    [
        ("52°05'48''N", 52.096667),
        ("-0°30′", -0.5),
        ("0:30:36 s", -0.51),
        ("E 8d 15m", 8.25),
        ("80.5°W", -80.5),
    ],
)
def test_angles(text, degrees):
    assert angles.degrees(text) == pytest.approx(degrees)


@pytest.mark.parametrize("text", ["52°65'N", "52.5°30'", "-52°N", "N52°S", "north"])
def test_what_is_no_angle(text):
    with pytest.raises(ValueError, match=text[:2]):
        angles.degrees(text)


def test_degrees_that_could_be_in_either_order_are_asked_about(project):
    written(project.folder, "a.txt", "48.1 11.5 500\n48.11 11.5 510\n48.1 11.52 530\n")
    project = project.changed({"site.terrain": "a.txt", "site.boundary": None})
    assert ridgewind.inspect(project.folder / "a.txt").facts["lon_range"] is None
    with pytest.raises(
        InputError, match=r'\[\[imports]] with file = "a.txt" and columns = { latitude = 1, longitude = 2 }'
    ):
        load_site(project)
    settled = project.changed({"imports.0": {"file": "a.txt", "columns": {"latitude": 1, "longitude": 2}}})
    assert load_site(settled).frame.to_lonlat(0, 0) == pytest.approx((11.51, 48.105))


def test_a_layout_without_headings_or_with_swapped_coordinates(project):
    rows = [(CENTRE_X, CENTRE_Y + 400), (CENTRE_X - 300, CENTRE_Y)]
    for text in (
        "".join(f"T{x}\t{x}\t{y}\tMy Farm\n" for x, y in rows),
        "x,y\n" + "".join(f"{y},{x}\n" for x, y in rows),
    ):
        result = ridgewind.evaluate(project, written(project.folder, "a.txt", text))
        assert [(one.x, one.y) for one in result.turbines] == rows
        assert any("no headings" in warning or "swapped" in warning for warning in result.warnings)


def test_a_zipped_shapefile_in_its_own_crs(project):
    lease = shapely.box(-119.34, 39.72, -119.33, 39.73)
    write_layer(project.folder / "lease.shp", "", [lease], {"name": ["a"]}, CRS(4326))
    with zipfile.ZipFile(project.folder / "lease.zip", "w") as packed:
        for part in project.folder.glob("lease.[sdp]*"):
            packed.write(part, f"../export/LEASE{part.suffix.upper()}")
    areas = [
        load_site(project.changed({"site.boundary": name})).land.boundary.area
        for name in ("lease.shp", "lease.zip")
    ]
    assert areas[0] == areas[1] == pytest.approx(857 * 1110, rel=0.002)


def test_both_lobes_of_a_shape_that_crosses_itself_count(project):
    bow_tie = [sites.ring(500)[corner] for corner in (0, 2, 1, 3)]
    site = load_site(project.changed({"site.boundary": bow_tie, "site.exclusions.0.shape": bow_tie}))
    assert [site.land.boundary.area, site.land.exclusions[0].shape.area] == pytest.approx(
        [500_000] * 2, rel=0.001
    )
    assert sum("crosses itself" in text for text in site.warnings) == 2


def test_wasp_contours_with_their_own_scales(project):
    written(project.folder, "a.map", MAP)
    site = load_site(project.changed({"site.terrain": "a.map", "site.crs": "EPSG:32611"}))
    east = CENTRE_X + np.array([0, 400, 800.0])
    assert site.land.elevation_m(*site.frame.to_local(east, np.full(3, CENTRE_Y))) == pytest.approx(
        [540, 530, 510], abs=0.5
    )
    assert "roughness lines are not used" in " ".join(site.warnings)


def test_srtm_tiles_join_across_their_shared_edge(tmp_path):
    for name, first in (("N39W120.hgt", 0), ("N39W119.hgt", 1200)):
        np.tile(500 + first + np.arange(1201), (1201, 1)).astype(">i2").tofile(tmp_path / name)
    values = {
        "site.terrain": ["N39W120.hgt", "N39W119.hgt"],
        "site.crs": "EPSG:4326",
        "site.boundary": "POLYGON ((-119.01 39.5, -118.99 39.5, -119 39.52, -119.01 39.5))",
    }
    site = load_site(ridgewind.new_project(values, tmp_path))
    longitude = np.linspace(-119.02, -118.98, 41)
    assert site.land.elevation_m(*site.frame.to_local(longitude, np.full(41, 39.51))) == pytest.approx(
        500 + 1200 * (longitude + 120), abs=1e-3
    )


@pytest.mark.parametrize("fill", [0, -99, -9999, -32768, 32767])
def test_an_undeclared_fill_value_is_no_ground(tmp_path, fill):
    cells = hill_cells()
    cells[:3] = fill
    found = ridgewind.inspect(write_raster(tmp_path / "a.tif", cells, HILL_TRANSFORM))
    assert found.facts["elevation_range_m"] == pytest.approx([500, 560], abs=0.01)


def test_a_dense_scan_is_averaged_without_bending_a_plane(monkeypatch):
    monkeypatch.setattr(scan, "MOST_TRIANGULATED", 500)
    x, y = np.random.default_rng(0).uniform(0, 1000, (2, 20_000))
    gridded = scan.grid_points(x, y, 0.1 * x - 0.05 * y)
    east, north = np.meshgrid(gridded.grid.x, gridded.grid.y)
    assert np.nanmax(np.abs(gridded.grid.elevation_m - (0.1 * east - 0.05 * north))) < 1e-9
    assert gridded.averaged_over_m == pytest.approx(44.7, abs=0.1)


@pytest.mark.parametrize("name", ["a.kmz", "a.zip", "a.xlsx"])
def test_an_archive_that_unpacks_hugely_is_refused(tmp_path, name):
    with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("doc.kml", bytes(60_000_000))
    with pytest.raises(InputError, match="unpacks to 60 MB"):
        ridgewind.inspect(tmp_path / name)


def test_no_file_reaches_the_network(project, monkeypatch):
    folder = project.folder
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a.tif"
        source = f"<SimpleSource><SourceFilename>/vsicurl/{address}</SourceFilename></SimpleSource>"
        virtual = (
            '<VRTDataset rasterXSize="75" rasterYSize="75"><VRTRasterBand dataType="Byte" '
            f'band="1">{source}</VRTRasterBand></VRTDataset>'
        )
        write_raster(folder / "masked.tif", hill_cells(), HILL_TRANSFORM)
        linked = {
            "type": "Point",
            "coordinates": [1, 2],
            "crs": {"type": "link", "properties": {"href": address}},
        }
        for name, text in {
            "a.vrt": virtual,
            "a.tif": virtual,
            "masked.tif.msk": virtual,
            "hill.tif.ovr": virtual,
            "a.geojson": json.dumps(linked),
        }.items():
            written(folder, name, text)
        for key, name in [
            *(("terrain", name) for name in ("a.vrt", "a.tif", "masked.tif", address, f"/vsicurl/{address}")),
            ("boundary", "a.geojson"),
        ]:
            with pytest.raises(InputError):
                load_site(project.changed({f"site.{key}": name}))
        assert open_raster(Source(folder / "hill.tif")).read(None, None, most_cells=100)[0].max() > 540
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
