"""What vector files, drawings and maps hold is read, or said to be left out."""

import gzip
import json
import zipfile

import pytest
import shapely
from pyproj import CRS

import ridgewind
from ridgewind import InputError
from ridgewind.formats.common.corrections import Corrections
from ridgewind.formats.common.source import Source
from ridgewind.formats.elevation.points import read_scan
from ridgewind.formats.layout import read_layout
from ridgewind.formats.vector.shapes import may_list_points, read_shapes
from ridgewind.formats.writers.geotiff import write_geotiff
from ridgewind.formats.writers.vector import write_layer
from ridgewind.inputs.site import load_site
from tests.formats.test_place_files import POINTS, assert_holds_the_places
from tests.formats.test_turbine_files import written


def kml(**placemarks):
    return f"<kml>{''.join(f'<Placemark><name>{name}</name>{text}</Placemark>' for name, text in placemarks.items())}</kml>"


def model(longitude):
    return f"<Model><Location><longitude>{longitude}</longitude><latitude>54</latitude></Location></Model>"


def test_models_are_turbines_and_each_counts_once(tmp_path):
    text = kml(
        A=model(9.01),
        B=f"<MultiGeometry>{model(9.02)}{model(9.02001)}</MultiGeometry>",
        tower=model(9.03),
        C="<Point><coordinates>9.03,54</coordinates></Point>",
        Office="<address>1 High Street</address>",
    )
    source = Source(written(tmp_path, "a.kml", text))
    layout = read_layout(source)
    assert dict(zip(layout.ids, layout.positions.x, strict=True)) == {"A": 9.01, "B": 9.02, "C": 9.03}
    assert source.warnings == ['a.kml: placemarks without coordinates are left out: 1, such as "Office".']


def test_a_link_out_of_a_kmz_of_several_files_is_reported(tmp_path):
    for target, count in (("files/b.kml", 0), ("c.kml", 1)):
        with zipfile.ZipFile(tmp_path / "a.kmz", "w") as packed:
            packed.writestr(
                "doc.kml", f"<kml><NetworkLink><Link><href>{target}</href></Link></NetworkLink></kml>"
            )
            packed.writestr("files/b.kml", kml(A=model(9)))
        read_layout(source := Source(tmp_path / "a.kmz"))
        assert sum("links to other files" in warning for warning in source.warnings) == count


def test_a_feature_s_id_names_it_unless_a_property_does(tmp_path):
    point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [9, 54]}}
    features = [
        point | {"id": "WTG-17", "properties": None},
        point | {"id": 1, "properties": {"name": "North"}},
        point | {"id": 0},
        point | {"id": "lost", "geometry": None},
    ]
    source = Source(
        written(tmp_path, "a.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    )
    assert read_layout(source).ids == ["WTG-17", "North", "0"]
    assert 'left out: 1, such as "lost"' in source.warnings[0]


def test_a_malformed_crs_in_geojson(tmp_path):
    point = {"type": "Point", "crs": {"type": "name", "properties": {"Name": "x CRS84"}}}
    source = Source(written(tmp_path, "a.geojson", json.dumps(point | {"coordinates": [9, 54]})))
    assert read_shapes(source).crs == CRS(4326)
    assert "taken as degrees" in source.warnings[0]
    with pytest.raises(InputError, match="names no known coordinate system"):
        ridgewind.inspect(written(tmp_path, "a.geojson", json.dumps(point | {"coordinates": [5e5, 6e6]})))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"features": [', "cut short"),
        ('{"features": []}\n{}', "second document starts at line 2"),
        (
            '{"features": [{"geometry": {"type": "Polygon", "coordinates": [1]}}]}',
            "feature 1 do not make a Polygon",
        ),
        ('{"hourly": []}', "JSON, but not GeoJSON"),
    ],
)
def test_what_is_wrong_with_geojson_is_said(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        ridgewind.inspect(written(tmp_path, "a.geojson", text), "shapes")


@pytest.mark.parametrize("name", ["track.kml", "a.gpx", "a.geojson"])
def test_gzipped_vector_files(tmp_path, name):
    (tmp_path / f"{name}.gz").write_bytes(gzip.compress(POINTS[name].encode()))
    assert_holds_the_places(tmp_path / f"{name}.gz")


@pytest.mark.parametrize("name", ["!Projects", "a.zip!b", "a;b #1 %20 & {c} é"])
def test_a_path_is_no_uri(project, name, monkeypatch):
    (folder := project.folder / name).mkdir()
    monkeypatch.chdir(project.folder)
    folder = folder.relative_to(project.folder)
    for file in (folder / f"{name}.shp", folder / f"{name}.gpkg"):
        write_layer(file, "other", [shapely.box(0, 0, 1, 1)], {"name": ["a"]}, CRS(4326))
        write_layer(file, "boundary", [shapely.box(0, 0, 2, 3)], {"name": ["a"]}, CRS(4326))
        found = read_shapes(source := Source(file), layer="boundary")
        assert (found.parts[0].area, found.crs) == (6, CRS(4326))
    assert source.preview.layers == ["other", "boundary"]
    frame = load_site(project).frame
    write_geotiff(
        folder / f"{name}.tif", {"a": lambda x, _: x * 0 + 7}, "m", frame, (0, 0, 90, 90), 30, frame.crs
    )
    assert ridgewind.inspect(folder / f"{name}.tif").facts["elevation_range_m"] == [7, 7]


def test_wkt_in_a_text_file_is_no_table_of_points(tmp_path):
    assert not may_list_points(written(tmp_path, "a.txt", "POLYGON ((0 0, 9 0, 9 9, 0 0))"))
    assert may_list_points(written(tmp_path, "b.txt", "x,y\n0,0\n9,0\n9,9\n"))


@pytest.mark.parametrize(
    ("title", "x", "y", "code"),
    [
        ("+Hill | UTM-N Z32 WGS-8 | WME v.11", 5e5, 6e6, 32632),
        ("+South Ridge | UTM Z3 WGS-8 | WME v.11", 5e5, 6e6, 32603),
        ("+Was EPSG:32633 | UTM-S Z34 WGS84 | WME v.12", 5e5, 6.3e6, 32734),
        ("+a | UTM-Proj.-S.hemisph. Zone 19 (WGS 1984) |", 5e5, 6.3e6, 32719),
        ("+a | UTM-N Z29 EUR-M |", 5e5, 4.5e6, 23029),
        ("UTM (north)-ETRS89 Zone: 32", 8.5e5, 6e6, 25832),
        ("WGS 84 / UTM zone 55S", 5e5, 6e6, 32755),
        ("+a | British national grid (Ordnance Survey GB 1936) |", 3e5, 6e5, 27700),
        ("+a | Gauss-Krüger (Germany) Zone 3 (Potsdam) |", 3.5e6, 5.8e6, 31467),
        ("+a | Lat-Lon (WGS 1984) |", 9, 54, 4326),
        ("Contours, epsg:2154, from the survey", 7e5, 6.6e6, 2154),
        ("+proj=utm +zone=11 +datum=WGS84 +units=m made in May", 3e5, 4.4e6, 32611),
        ("+a | UTM-N Z32 WGS-8 |", 100, 100, None),
        ("+a | UTM-N Z32 Bogus |", 5e5, 6e6, None),
    ],
)
def test_the_crs_in_a_wasp_map_s_title(tmp_path, title, x, y, code):
    lines = "".join(f"{height} 2\n{x} {y + height / 100} {x + 1} {y}\n" for height in (10, 20, 30))
    source = Source(written(tmp_path, "a.map", f"{title}\n0 0 0 0\n1 0 1 0\n1 0\n{lines}"))
    crs = read_scan(source, None).positions.crs
    assert (crs and crs.to_epsg()) == code
    assert any("its title" in warning for warning in source.warnings) == (code is None)


def entity(kind, layer, *pairs):
    return [(0, kind), (8, layer), *pairs]


def square(layer, half, height=0):
    corners = [
        (10, -half),
        (20, -half),
        (10, half),
        (20, -half),
        (10, half),
        (20, half),
        (10, -half),
        (20, half),
    ]
    return entity("LWPOLYLINE", layer, (90, 4), (70, 1), (38, height), *corners)


def drawing(path, *entities, units=0, blocks=(), **corrections):
    pairs = [(999, "A drawing")]
    sections = {"HEADER": [[(9, "$INSUNITS"), (70, units)]], "BLOCKS": blocks, "ENTITIES": entities}
    for name, parts in sections.items():
        pairs += [(0, "SECTION"), (2, name), *(pair for part in parts for pair in part), (0, "ENDSEC")]
    path.write_text("".join(f"{code:3}\n{value}\n" for code, value in [*pairs, (0, "EOF")]))
    return Source(path, corrections=Corrections(**corrections))


def block(name, *entities):
    return [(0, "BLOCK"), (2, name), *(pair for one in entities for pair in one), (0, "ENDBLK")]


CONTOURS = [square("C-TOPO", half, height) for half, height in ((900, 320), (600, 340), (300, 360))]
SURVEY = [
    *CONTOURS,
    square("Lease", 500),
    square("Frame", 2000),
    square("Roofs", 10, 390),
    entity("TEXT", "C-TOPO", (10, 0), (20, 0), (30, 777), (40, 2), (1, "Hill")),
    entity("INSERT", "WTG", (2, "rotor"), (10, 100), (20, 200)),
    entity("POINT", "WTG", (67, 1), (10, 5), (20, 5)),
]
ROTOR = block("rotor", entity("CIRCLE", "0", (10, 0), (20, 0), (40, 60)))


def test_each_use_of_a_drawing_takes_its_own_layers(tmp_path):
    source = drawing(tmp_path / "a.dxf", *SURVEY, blocks=[ROTOR])
    scan = read_scan(source, None)
    assert (set(scan.elevation_m), scan.is_contours) == ({320, 340, 360}, True)
    assert "These are not: Frame, Lease, Roofs, WTG" in source.warnings[0]
    assert [part.area for part in read_shapes(source, layer="boundary").parts] == [1000**2]
    turbines = read_layout(source).positions
    assert [*turbines.x, *turbines.y] == [100, 200]
    assert ridgewind.inspect(source.path).kind == "points"


def test_a_boundary_among_unnamed_layers_is_asked_for(tmp_path):
    corners = [(0, 0), (30, 0), (0, 40), (0, 0)]
    sides = [
        entity("LINE", "A", *zip((10, 20, 11, 21), (*corners[side], *corners[side + 1]), strict=True))
        for side in (0, 2, 1)
    ]
    with pytest.raises(InputError, match=r'could be the boundary: A, B.*layer = "A"'):
        read_shapes(drawing(tmp_path / "a.dxf", *sides, square("B", 90)), layer="boundary")
    chosen = drawing(tmp_path / "a.dxf", *sides, square("B", 90), layer="A")
    assert [part.area for part in read_shapes(chosen, layer="boundary").parts] == [600]


@pytest.mark.parametrize(
    ("units", "drawn", "corrections", "metres"),
    [(2, 1, {}, 0.3048), (2, 1, {"crs": "local"}, 0.3048), (6, 1, {}, 1), (1, 1, {}, 1), (4, 1000, {}, 1)],
)
def test_a_drawing_s_units(tmp_path, units, drawn, corrections, metres):
    lines = [
        square("0", drawn * half, drawn * height) for half, height in ((900, 320), (600, 340), (300, 360))
    ]
    scan = read_scan(drawing(tmp_path / "a.dxf", *lines, units=units, **corrections), None)
    assert scan.elevation_m.max() == pytest.approx(360 * metres)
    assert scan.positions.x.max() * (scan.positions.metres_per_unit or 1) == pytest.approx(900 * metres)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r", "  \n"])
def test_an_old_polyline_gives_its_elevation_once(tmp_path, line_end):
    vertices = [pair for x in (0, 50, 90) for pair in entity("VERTEX", "0", (10, x), (20, x * x), (30, 0))]
    lines = [entity("POLYLINE", "0", (66, 1), (30, height), *vertices, (0, "SEQEND")) for height in (20, 40)]
    source = drawing(tmp_path / "a.dxf", *lines)
    source.path.write_text(source.path.read_text().replace("\n", line_end), newline="")
    assert read_scan(source, None).elevation_m.tolist() == [20] * 3 + [40] * 3


def test_a_dimension_is_no_shape(tmp_path):
    ends = (10, 9), (20, 5), (11, 4), (21, 5), (13, 0), (23, 0), (14, 9), (24, 0)
    source = drawing(tmp_path / "a.dxf", square("0", 50), entity("DIMENSION", "0", (5, "8A"), *ends))
    assert [part.area for part in read_shapes(source, layer="exclusions").parts] == [100**2]


def test_blocks_do_not_multiply(tmp_path):
    nested = [block(f"b{depth}", *[entity("INSERT", "0", (2, f"b{depth + 1}"))] * 10) for depth in range(12)]
    source = drawing(tmp_path / "a.dxf", entity("INSERT", "0", (2, "b0")), blocks=nested)
    assert len(read_shapes(source).parts) == 1
    array = entity("INSERT", "0", (2, "rotor"), (70, 30_000), (71, 30_000), (44, 1), (45, 1))
    with pytest.raises(InputError, match="too many for its size"):
        read_shapes(drawing(tmp_path / "a.dxf", array, blocks=[ROTOR]))


def test_a_drawing_that_is_cut_short_is_refused(tmp_path):
    path = drawing(tmp_path / "a.dxf", *CONTOURS).path
    path.write_text(path.read_text().rpartition("  0\nLWPOLYLINE")[0])
    with pytest.raises(InputError, match="cut short"):
        ridgewind.inspect(path)
