"""Layouts kept in a project, and what a file is taken for."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import ridgewind
from ridgewind import InputError, Project
from ridgewind.base.records import Placement
from ridgewind.formats.common.source import Source
from ridgewind.interactive.file_kinds import Role, roles_of
from ridgewind.project.fingerprints import section_stamps
from ridgewind.project.layouts import taken_apart, text_with

names = st.text(min_size=1, max_size=8)
coordinates = st.floats(-1e8, 1e8)
turbines = st.lists(
    st.builds(
        Placement,
        coordinates,
        coordinates,
        st.floats(1, 500),
        names,
        names | st.integers(0, 999),
        st.booleans(),
    ),
    max_size=3,
).map(tuple)


@given(working=turbines, named=st.dictionaries(names, turbines, max_size=2))
def test_layouts_survive_the_project_file_whatever_their_names(working, named):
    bare = ridgewind.new_project({"optimize.count": 3})
    assert taken_apart(Project(text_with(bare, working, named), bare.folder)) == (bare, working, named)


def test_comments_beside_a_layout_are_kept(tmp_path):
    text = 'format = 1\n[[layout.turbines]]\nx = 1\ny = 2\nhub_height = 90\ntype = "A"\n\n'
    text += "# as agreed\n[optimize]\ncount = 3\n"
    bare, working, _ = taken_apart(Project(text, tmp_path))
    assert (working, bare.settings.optimize.count) == ((Placement(1, 2, 90, "A", 1),), 3)
    assert "# as agreed" in bare.text


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"layout.turbines": [{"x": 1, "y": 2, "type": "A"}]}, r"layout.turbines\[1\].hub_height is missing"),
        ({"layouts": [{"name": "A"}, {"name": "A"}]}, "a name of their own"),
        ({"finance.discount_rate": 7}, "such as 0.06"),
        ({"neighbours.0": {"file": "a.csv", "turbine": {"librari": "b"}}}, 'Did you mean "library"'),
    ],
)
def test_faults_in_layouts_neighbours_and_finance_are_named(values, words):
    with pytest.raises(InputError, match=words):
        ridgewind.new_project(values)


def test_a_project_without_a_layout_cannot_be_evaluated_alone(project):
    with pytest.raises(InputError, match="holds no layout"):
        ridgewind.evaluate(project)


def test_stamps_follow_the_files_and_not_the_projects_folder(project):
    stamps = section_stamps(project)
    assert section_stamps(project.save(project.folder / "deeper" / "copy.toml")) == stamps
    (project.folder / "turbine.csv").write_text("changed")
    assert [name for name, stamp in section_stamps(project).items() if stamp != stamps[name]] == ["turbines"]


def kml(geometry, vertices):
    text = " ".join(f"{10 + i % 7 / 1000},{50 + i / 1000},{height}" for i, height in enumerate(vertices))
    return f"<kml><Placemark><{geometry}><coordinates>{text}</coordinates></{geometry}></Placemark></kml>"


@pytest.mark.parametrize(
    ("name", "text", "roles"),
    [
        ("a.csv", "Latitude;Longitude;Altitude (ft)\n1;2;3\n", [Role.TERRAIN]),
        ("a.csv", "time,ws,wd,power\n0,5,270,9\n", [Role.WIND]),
        ("a.csv", "sector,frequency,A,k\n0,1,8,2\n", [Role.WIND]),
        ("a.txt", "Wind Speed [m/s]\tPower [kW]\n4\t80\n", [Role.TURBINE]),
        ("a.csv", "id,x,y,lon,lat,ground_m,hub_height_m\n1,2,3,4,5,6,7\n", [Role.LAYOUT, Role.NEIGHBOUR]),
        ("a.csv", "x,y\n1,2\n", [Role.LAYOUT, Role.NEIGHBOUR, Role.BOUNDARY, Role.EXCLUSION, Role.RECEPTOR]),
        ("a.txt", "POLYGON ((0 0, 1 0, 1 1, 0 0))", [Role.BOUNDARY, Role.EXCLUSION]),
        ("a.kml", kml("LineString", range(100, 150)), [Role.TERRAIN]),
        ("a.kml", kml("LineString", [0] * 50), [Role.TERRAIN, Role.EXCLUSION, Role.BOUNDARY]),
        ("a.kml", kml("LinearRing", range(100, 106)), [Role.BOUNDARY, Role.EXCLUSION]),
    ],
    ids=range(10),
)
def test_a_file_is_known_by_its_content(tmp_path, name, text, roles):
    (tmp_path / name).write_text(text)
    assert list(roles_of(Source(tmp_path / name))) == roles
