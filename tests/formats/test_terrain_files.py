"""Terrain as it is downloaded: netCDF, packed tiles and point clouds; and what is no terrain."""

import gc
import gzip
import socket
import struct
import sys
import zipfile

import laspy
import numpy as np
import pytest
import rasterio.shutil
import scipy
import shapely
from pyproj import CRS
from rasterio.transform import Affine

import ridgewind
from ridgewind import InputError
from ridgewind.formats.common.corrections import Corrections
from ridgewind.formats.common.source import Source
from ridgewind.formats.elevation import las
from ridgewind.formats.elevation.points import read_scan
from ridgewind.formats.elevation.reader import is_raster, open_raster
from ridgewind.formats.writers.vector import write_layer
from ridgewind.inputs.site import load_site
from tests.formats.test_vector_files import CONTOURS, drawing, entity
from tests.sites import write_raster

LONGITUDES, LATITUDES = np.linspace(-120.1, -120, 9), np.linspace(39, 39.1, 9)
METRES = {"units": "m"}


def slope(longitude, latitude):
    return 500 + 1000 * ((longitude + 120.1 + 180) % 360 - 180) + 3000 * (latitude - 39)


def netcdf(path, variables=None, x=LONGITUDES, y=LATITUDES, order=("lat", "lon"), ground=slope, unit=None):
    with scipy.io.netcdf_file(path, "w") as file:
        axes = {"time": np.arange(3), "lat": y, "lon": x}
        units = {
            "time": "hours since 2020-01-01",
            "lat": unit or "degrees_north",
            "lon": unit or "degrees_east",
        }
        for name in order:
            file.createDimension(name, len(axes[name]))
            axis = file.createVariable(name, "d", (name,))
            axis[:], axis.units = axes[name], units[name]
        for name, attributes in (variables or {"elevation": METRES}).items():
            grid = file.createVariable(name, "d", order)
            heights = ground(*np.meshgrid(x, y)) / attributes.get("scale_factor", 1)
            grid[:] = heights.T if order[-1] == "lat" else heights
            for key, value in attributes.items():
                setattr(grid, key, value)
    return path


def assert_is_the_slope(source):
    heights, place = open_raster(source).read(None, None)
    x, y = place.coordinates(*np.meshgrid(np.arange(place.columns) + 0.5, np.arange(place.rows) + 0.5))
    assert place.crs.is_geographic
    assert [x.min(), y.max()] == pytest.approx([-120.1, 39.1])
    assert heights == pytest.approx(slope(x, y), abs=1e-3)


@pytest.mark.parametrize(
    "form",
    [
        {},
        {"y": LATITUDES[::-1]},
        {"x": LONGITUDES[::-1]},
        {"x": LONGITUDES + 360},
        {"order": ("lon", "lat")},
        {"order": ("lon", "lat"), "y": LATITUDES[::2]},
        {"variables": {"tid": {}, "elevation_error": METRES, "z": {}}},
        {
            "variables": {
                "ROSE": {"long_name": "RELIEF OF THE SURFACE", "units": "METERS", "scale_factor": 0.5}
            }
        },
        {"variables": {"topo": {"units": "feet"}}, "ground": lambda x, y: slope(x, y) / 0.3048},
        {"variables": {"bathymetry": {"positive": "down"}}, "ground": lambda x, y: -slope(x, y)},
    ],
)
def test_every_form_of_netcdf_gives_the_same_ground(tmp_path, form):
    assert_is_the_slope(Source(netcdf(tmp_path / "a.nc", **form)))


def test_netcdf_4_under_gmt_s_suffix_and_packed(tmp_path):
    rasterio.shutil.copy(netcdf(tmp_path / "a.nc"), tmp_path / "a.grd", driver="netCDF", FORMAT="NC4")
    content = (tmp_path / "a.grd").read_bytes()
    assert content.startswith(b"\x89HDF")
    (tmp_path / "b.nc.gz").write_bytes(gzip.compress(content))
    packed(tmp_path / "c.zip", {"gebco_n39.nc": content, "gebco_tid_n39.nc": content, "terms.pdf": b"%PDF-1"})
    for name in ("a.grd", "b.nc.gz", "c.zip"):
        assert_is_the_slope(Source(tmp_path / name))


def test_netcdf_axes_in_kilometres(tmp_path):
    path = netcdf(
        tmp_path / "a.nc", x=500 + np.arange(4.0), y=4000 + np.arange(3.0), ground=np.add, unit="km"
    )
    assert ridgewind.inspect(path).facts["x_range"] == pytest.approx([499_500, 503_500])


@pytest.mark.parametrize("longitude", [0, 120, -120])
def test_a_site_anywhere_on_a_grid_of_the_whole_earth(tmp_path, longitude):
    def waves(x, y):
        return 500 + 300 * np.sin(np.radians(x * 20)) + 100 * (y - 39)

    netcdf(tmp_path / "a.nc", x=np.arange(0.05, 360, 0.1), y=np.linspace(38.5, 39.5, 11), ground=waves)
    corners = shapely.box(longitude - 0.05, 39, longitude + 0.05, 39.05).wkt
    values = {"site.terrain": "a.nc", "site.crs": "EPSG:4326", "site.boundary": corners}
    site = load_site(ridgewind.new_project(values, tmp_path))
    x, y = longitude + np.linspace(-0.04, 0.04, 9), np.full(9, 39.02)
    assert site.land.elevation_m(*site.frame.to_local(x, y)) == pytest.approx(waves(x, y), abs=0.1)


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        (
            {"variables": {"z": METRES, "t2m": {"units": "K"}}, "order": ("time", "lat", "lon")},
            "several times.*t2m",
        ),
        ({"variables": {"z": {"units": "m**2 s**-2"}}}, r"no grid of heights, but z in m\*\*2"),
        ({"variables": {"Band1": {"units": "m/s"}}}, r"wind \(Band1 in m/s\), not terrain"),
        ({"variables": {"u100": {}, "v100": {}, "z": {}}}, r"wind \(u100, v100\), not terrain"),
        ({"variables": {"prcp": {"units": "mm"}}}, "no grid of heights, but prcp in mm"),
        ({"y": 39 + np.arange(9) ** 2 / 1000}, "unevenly spaced"),
    ],
)
def test_a_netcdf_that_is_no_terrain_is_refused_with_its_cause(tmp_path, form, cause):
    with pytest.raises(InputError, match=cause):
        ridgewind.inspect(netcdf(tmp_path / "a.nc", **form), "terrain")


@pytest.mark.parametrize(
    "variables", [{"ground_level": METRES}, {"ws": {}, "ground_level": {"long_name": "terrain"}}]
)
def test_a_doubtful_variable_is_read_once_it_is_chosen(tmp_path, variables):
    path = netcdf(tmp_path / "a.nc", variables)
    with pytest.raises(InputError, match='layer = "ground_level"'):
        open_raster(Source(path))
    assert_is_the_slope(Source(path, corrections=Corrections(layer="ground_level")))


def test_a_netcdf_that_holds_less_than_it_claims_is_refused(tmp_path):
    content = netcdf(tmp_path / "a.nc").read_bytes()
    vast = content.replace(b"lat\x00" + struct.pack(">i", 9), b"lat\x00" + struct.pack(">i", 2**31 - 1), 1)
    for damaged in (content[:-40], vast):
        (tmp_path / "a.nc").write_bytes(damaged)
        with pytest.raises(InputError, match="netCDF file that is damaged or cut short"):
            ridgewind.inspect(tmp_path / "a.nc")


def packed(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def tiff(folder, height, west=300_000):
    cells = height + np.arange(16.0).reshape(4, 4)
    return write_raster(folder / "tile.tif", cells, Affine(30, 0, west, 0, -30, 4_400_000)).read_bytes()


def ascii_grid(height, west):
    return (
        f"ncols 2\nnrows 2\nxllcorner {west}\nyllcorner 4400000\ncellsize 30\n{f'{height} ' * 4}\n".encode()
    )


def test_an_srtm_tile_zipped_or_gzipped(tmp_path):
    content = np.tile(500 + np.arange(1201), (1201, 1)).astype(">i2").tobytes()
    packed(tmp_path / "download.zip", {"../J10/n39w120.hgt": content, "n39w120.num": b"1"})
    (tmp_path / "N39W120.hgt.gz").write_bytes(gzip.compress(content, 1))
    for name in ("download.zip", "N39W120.hgt.gz"):
        found = ridgewind.inspect(tmp_path / name).facts
        assert [*found["elevation_range_m"], *found["lon_range"]] == pytest.approx(
            [500, 1700, -120, -119], abs=1e-3
        )


def test_tiles_keep_their_sidecars_and_leave_nothing_behind(tmp_path):
    prj = CRS(32611).to_wkt("WKT1_ESRI")
    members = {
        "a/é 1.asc": ascii_grid(10, 300_000),
        "a/é 1.prj": prj,
        "b/2.ASC": ascii_grid(30, 300_060),
        "b/2.prj": prj,
    }
    (tmp_path / "c.asc.gz").write_bytes(gzip.compress(ascii_grid(50, 300_120)))
    (tmp_path / "c.prj").write_text(prj)
    mosaic = open_raster(Source(packed(tmp_path / "a.zip", members)))
    mosaic = mosaic.of([mosaic, open_raster(Source(tmp_path / "c.asc.gz"))])
    assert mosaic.read(None, None).elevation_m.tolist() == [[10, 10, 30, 30, 50, 50]] * 2
    assert mosaic.georeference.crs.to_epsg() == 32611
    copies = [tile.dataset.path for tile in mosaic.tiles]
    del mosaic
    gc.collect()
    assert not any(path.exists() for path in copies)


@pytest.mark.parametrize(
    ("ground", "other"),
    [
        ("ASTGTMV003_N39W120_dem", "ASTGTMV003_N39W120_num"),
        ("N039_DSM", "N039_MSK"),
        ("X_DEM", "AUX/X_DEM_WBM"),
        ("b_dtm", "a_dsm"),
    ],
)
def test_what_lies_beside_a_dem_in_a_zip_is_left_out(tmp_path, ground, other):
    path = packed(
        tmp_path / "a.zip", {f"{other}.tif": tiff(tmp_path, 1), f"{ground}.tif": tiff(tmp_path, 500)}
    )
    found = ridgewind.inspect(path)
    assert found.facts["elevation_range_m"] == [500, 515]
    assert other in found.warnings[0]


def test_two_rasters_of_one_place_are_asked_about(tmp_path):
    path = packed(tmp_path / "a.zip", {"max.tif": tiff(tmp_path, 600), "mean.tif": tiff(tmp_path, 500)})
    with pytest.raises(InputError, match=r'cover the same place.*layer = "max.tif"'):
        ridgewind.inspect(path)
    assert (
        open_raster(Source(path, corrections=Corrections(layer="mean.tif"))).read(None, None)[0].min() == 500
    )


@pytest.mark.parametrize(
    ("shape", "name", "is_dem"),
    [
        (shapely.box(0, 0, 1, 1), "dem.tif", True),
        (shapely.box(0, 0, 1, 1), "map.tif", False),
        (shapely.Point(0, 0), "dem.tif", False),
    ],
)
def test_a_zip_of_a_shapefile_and_a_raster(tmp_path, shape, name, is_dem):
    write_layer(tmp_path / "s.shp", "", [shape], {}, CRS(4326))
    members = {part.name: part.read_bytes() for part in tmp_path.glob("s.*")} | {name: tiff(tmp_path, 500)}
    assert is_raster(Source(packed(tmp_path / "a.zip", members))) == is_dem


def test_a_packed_raster_that_unpacks_hugely_is_refused(tmp_path):
    (tmp_path / "a.tif.gz").write_bytes(gzip.compress(bytes(1_000_000)) * 51)
    with pytest.raises(InputError, match="too much for its size"):
        ridgewind.inspect(tmp_path / "a.tif.gz")


def cloud(path, classes, crs="EPSG:32611", version="1.4", keys=()):
    """The heights count up from 100. The last point is withheld."""
    header = laspy.LasHeader(version=version, point_format=6 if version == "1.4" else 1)
    header.add_crs(CRS(crs))
    for key, value in keys:
        directory = header.vlrs.get("GeoKeyDirectoryVlr")[0]
        directory.geo_keys.append(laspy.vlrs.known.GeoKeyEntryStruct(key, 0, 1, value))
        directory.geo_keys_header.number_of_keys += 1
    points, steps = laspy.LasData(header), np.arange(len(classes))
    points.x, points.y, points.z = 300_000.0 + steps % 3, 4_400_000.0 + steps // 3, 100.0 + steps
    points.classification, points.withheld = classes, steps == steps[-1]
    points.write(path)
    return path


@pytest.mark.parametrize(
    ("name", "form", "unit"),
    [
        ("a.las", {}, 1),
        ("a.laz", {"crs": "EPSG:26911+6360"}, 1200 / 3937),
        ("a.laz", {"version": "1.2", "keys": [(4099, 9002)]}, 0.3048),
        ("a.las", {"version": "1.2", "keys": [(4096, 6360)]}, 1200 / 3937),
    ],
)
def test_a_point_cloud_gives_its_ground_points(tmp_path, name, form, unit):
    path = cloud(tmp_path / name, [2, 5, 2, 1, 2, 7, 2], **form)
    for source in (Source(path), Source(packed(tmp_path / "a.zip", {name: path.read_bytes()}))):
        scan = read_scan(source, None)
        assert scan.elevation_m == pytest.approx(np.multiply([100, 102, 104], unit))
        assert (scan.positions.crs.utm_zone, source.warnings) == ("11N", [])


def test_a_cloud_without_ground_points(tmp_path):
    source = Source(cloud(tmp_path / "a.las", [1, 0, 7, 1, 1]))
    assert read_scan(source, None).elevation_m.tolist() == [100, 101, 103]
    assert "no point is classified as ground" in source.warnings[0]
    with pytest.raises(InputError, match="no ground points"):
        ridgewind.inspect(cloud(tmp_path / "a.las", [5, 5, 6, 2]))


def test_a_large_cloud_is_thinned_evenly_across_its_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(las, "MOST_POINTS", 30)
    monkeypatch.setattr(las, "_CHUNK_BYTES", 7 * 30)
    source = Source(cloud(tmp_path / "a.las", [2] * 101))
    assert read_scan(source, None).elevation_m.tolist() == list(range(100, 200, 4))
    assert "one in 4 of its 100 points" in source.warnings[0]


@pytest.mark.parametrize("name", ["a.las", "a.laz"])
@pytest.mark.parametrize("place", [96, 100, 243, 247])  # where points start; counts of records and of points
def test_a_cloud_s_header_is_not_trusted(tmp_path, name, place):
    content = bytearray(cloud(tmp_path / name, [2] * 9).read_bytes())
    content[place : place + 4] = b"\xf0\xff\xff\xff"
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=r"damaged or cut short|too much for its size"):
        ridgewind.inspect(tmp_path / name)


def test_without_laspy_the_extra_is_named(tmp_path, monkeypatch):
    path = cloud(tmp_path / "a.las", [2] * 9)
    monkeypatch.setitem(sys.modules, "laspy", None)
    with pytest.raises(InputError, match=r'needs the package laspy.*"\.\[lidar\]"'):
        ridgewind.inspect(path)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.grb2", b"GRIB\x00\x00\x00\x02" + bytes(20), "GRIB file"),
        ("a.h5", b"\x89HDF\r\n\x1a\n" + bytes(20), "HDF5 file"),
        ("a.dxf", b"AC1027" + bytes(20), "DWG drawing.*Save it as DXF"),
        ("a.png", b"\x89PNG\r\n\x1a\n" + bytes(20), "a picture"),
        ("a.7z", b"7z\xbc\xaf\x27\x1c" + bytes(20), "7z archive"),
        ("a.tar.gz", gzip.compress(bytes(257) + b"ustar\x0000", mtime=0), "tar archive"),
        ("a.tif", b"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        ("a.laz", b"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        ("N45E009.hgt.zip", b"\n<!DOCTYPE html><html>Log in", "a web page"),
        ("a.nc", b'<?xml version="1.0"?>\n<Error><Code>AccessDenied', "server's error"),
        ("a.gdbtable", bytes(range(40)), "file geodatabase"),
        ("a.tif", b"II*\x00" + bytes(range(40)), "a TIFF that is damaged"),
        ("a.bin", bytes(range(40)), "no format that is known"),
        ("hill.hgt", bytes(range(40)), "placed by its name"),
        ("a.bil", bytes(range(40)), "needs its .hdr"),
        ("a.asc", b"1 2 3\n4 5 6\n7 8 9\n", "table of points"),
        ("a.json", b'{"type": "Topology"}', "TopoJSON"),
        ("a.kml", b"<kml><GroundOverlay/></kml>", "lays a picture"),
    ],
)
def test_a_file_that_is_not_read_is_called_what_it_is(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause) as caught:
        ridgewind.inspect(tmp_path / name, "terrain")
    assert ("damaged" in str(caught.value).rpartition(name)[2]) == ("damaged" in cause)


def test_nothing_in_a_zip_a_netcdf_or_a_drawing_reaches_the_network(tmp_path, monkeypatch):
    monkeypatch.setenv("GDAL_HTTP_TIMEOUT", "1")
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a"
        band = f"<SimpleSource><SourceFilename>/vsicurl/{address}</SourceFilename></SimpleSource>"
        raster = f'<VRTDataset rasterXSize="4" rasterYSize="4"><VRTRasterBand band="1">{band}</VRTRasterBand></VRTDataset>'
        layer = f'<OGRVRTDataSource><OGRVRTLayer name="entities"><SrcDataSource>{address}</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>'
        tile = tiff(tmp_path, 500)
        for members in ({"a.tif": raster}, {"a.nc": raster}, {"a.tif": tile, "a.tif.msk": raster}):
            with pytest.raises(InputError):
                ridgewind.inspect(packed(tmp_path / "a.zip", members))
        linked = {"units": "m", "grid_mapping": f"{address}:crs", "coordinates": address, "crs": address}
        readable = [
            packed(tmp_path / "a.zip", {"a.tif": tile, "a.tif.ovr": raster}),
            netcdf(tmp_path / "a.nc", {"z": linked}),
            drawing(tmp_path / "a.dxf", [(999, layer)], *CONTOURS, entity("IMAGE", "0", (1, address))).path,
        ]
        assert [ridgewind.inspect(path, "terrain").facts["elevation_range_m"][0] for path in readable] == [
            500,
            500,
            320,
        ]
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
