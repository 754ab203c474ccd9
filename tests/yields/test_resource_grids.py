import json
import math
import re

import numpy as np
import pytest
from pyproj import CRS, Transformer

import ridgewind
from engine.flow.resource_grid.nodes import Lattice, Scatter, nodes_at
from engine.work import finish
from ridgewind import InputError
from ridgewind.inputs.load import Inputs
from ridgewind.maps.wind import mean_speed
from ridgewind.outputs.report.content import input_tables
from tests.sites import CENTRE_X, CENTRE_Y, HILL_TRANSFORM, TURBINE, ring, write_raster
from tests.wind_sites import write_coarse_hill

AXIS = (-600, -300, 0, 300, 600)


@pytest.fixture
def project(project):
    write_coarse_hill(project.folder / "hill.tif")
    return project


def rose(x, y, height=60):
    """Frequency, A and k as the file holds them. The east has no wind in the west of the site."""
    rise = round(x / 100 + y / 300 + (height - 60) / 3)
    return [
        (200, 70 + rise, 180),
        (0, 0, 0) if x < 0 else (100 + x // 3, 60, 150 + x // 10),
        (300, 85 - rise, 320 + y // 6),
        (500 if x < 0 else 400 - x // 3, 95 + rise, 210),
    ]


def line(x, y, height=60, name="GridPoint", sectors=None):
    sectors = sectors or rose(x, y, height)
    start = f"{name:<10}{CENTRE_X + x:10.1f}{CENTRE_Y + y:10.1f}{500:8.0f}{height:5.1f} 9.00 2.000{0:15.4f}"
    return f"{start}{len(sectors):3d}" + "".join(f"{f:4d}{a:4d}{k:5d}" for f, a, k in sectors)


def mean_of(sectors):
    return sum(f * a * math.gamma(1 + 100 / k) for f, a, k in sectors if f) / sum(f for f, *_ in sectors) / 10


def weibull(speed, a, k):
    return k / a * (speed / a) ** (k - 1) * np.exp(-((speed / a) ** k))


def gross_mwh(sectors):
    speed = np.linspace(3, 25, 4401)
    density = sum(f * weibull(speed, a / 10, k / 100) for f, a, k in sectors if f)
    return 8.76 * np.trapezoid(density * TURBINE.power_at(speed), speed) / 1000


def lattice(height=60, without=()):
    return [line(x, y, height) for y in AXIS for x in AXIS if (x, y) not in without]


def written(project, lines, name="site.wrg"):
    header = [f"5 5 {CENTRE_X - 600} {CENTRE_Y - 600} 300"] * name.endswith(".wrg")
    (project.folder / name).write_text("\n".join([*header, *lines]) + "\n")
    return project.folder / name


def with_grid(project, lines, name="site.wrg", **values):
    keys = {
        "wind.cases": None,
        "wind.height": None,
        "wind.air_density": 1.225,
        "turbines.0.hub_heights": [60],
    }
    return project.changed(keys | {"wind.resource_grid": written(project, lines, name).name} | values)


def flat(project):
    return project.changed({"site.terrain": None, "site.crs": "EPSG:32611"})


def evaluated(project, *places):
    turbines = [
        {"x": CENTRE_X + x, "y": CENTRE_Y + y, "hub_height": next(iter(hub), 60), "type": "T"}
        for x, y, *hub in places
    ]
    return ridgewind.evaluate(project.changed({"turbines.0.name": "T", "layout.turbines": turbines}))


def codes(result):
    return [one["code"] for one in result.warning_codes]


@pytest.mark.parametrize("ground", [lambda project: project, flat], ids=["hill", "flat"])
def test_a_turbine_at_a_node_has_its_mean_speed_and_its_own_sectors_yield(project, ground):
    places = [(-600, -600), (0, 0), (600, 300), (-300, 600)]
    result = evaluated(ground(with_grid(project, lattice())), *places)
    for turbine, place in zip(result.turbines, places, strict=True):
        assert turbine.free_speed_ms == pytest.approx(mean_of(rose(*place)), abs=1e-5)
        assert turbine.gross_aep_mwh == pytest.approx(gross_mwh(rose(*place)), rel=1e-4)
        assert 0.1 < turbine.turbulence_intensity < 0.17
    assert result.aep_mwh < result.gross_aep_mwh
    assert not result.violations
    assert not [code for code in codes(result) if re.match("mast|grid|wind|terrain", code)]
    assert "25 nodes 300 m apart" in dict(input_tables(result)[1].rows)["Wind"]


def test_between_nodes_the_mean_speed_is_bilinear_whatever_the_order_of_the_lines(project):
    corners = [mean_of(rose(x, y)) for x in (-300, 0) for y in (0, 300)]
    expected = np.dot(corners, [2 / 9, 1 / 9, 4 / 9, 2 / 9])
    by_columns = [line(x, y) for x in AXIS for y in AXIS[::-1]]
    for lines, name in ((lattice(), "rows.wrg"), (by_columns, "columns.rsf")):
        result = evaluated(flat(with_grid(project, lines, name)), (-100, 100))
        assert result.turbines[0].free_speed_ms == pytest.approx(expected, abs=1e-5)


def test_a_uniform_grid_gives_the_wakes_of_the_same_sectors_in_a_wind_file(project):
    sectors, places = rose(300, 0), [(0, 0), (400, 30), (30, 400)]
    project = flat(with_grid(project, [line(x, y, sectors=sectors) for x in AXIS for y in AXIS]))
    written(project, [line(0, 0, sectors=sectors)], "mast.rsf")
    as_file = project.changed({"wind.resource_grid": None, "wind.file": "mast.rsf", "wind.north": "grid"})
    ours, theirs = (evaluated(one, *places) for one in (project, as_file))
    assert ours.aep_mwh / ours.gross_aep_mwh == pytest.approx(theirs.aep_mwh / theirs.gross_aep_mwh, abs=1e-5)
    assert ours.gross_aep_mwh == pytest.approx(theirs.gross_aep_mwh, rel=1e-3)


def test_the_map_of_the_mean_wind_is_the_grids_though_its_climate_is_coarser(project, executor):
    inputs = Inputs.load(flat(with_grid(project, lattice())))
    layer = finish(mean_speed(inputs, finish(inputs.farm(executor)), 60))
    x, y = inputs.site.frame.to_local([CENTRE_X + 450] * 2, [CENTRE_Y - 450, CENTRE_Y + 450])
    expected = [
        np.mean([mean_of(rose(i, sign * j)) for i in (300, 600) for j in (300, 600)]) for sign in (-1, 1)
    ]
    assert layer.at(x, y) == pytest.approx(expected, abs=0.002)


def test_hubs_between_heights_are_interpolated_and_others_follow_the_profile(project):
    written(project, lattice(120), "high.wrg")
    in_two_files = with_grid(project, lattice()).changed({"wind.resource_grid": ["site.wrg", "high.wrg"]})
    low, high = mean_of(rose(0, 0)), mean_of(rose(0, 0, 120))
    for two in (in_two_files, with_grid(project, lattice() + lattice(120), "both.rsf")):
        result = evaluated(flat(two), (0, 0, 90))
        assert result.turbines[0].free_speed_ms == pytest.approx(
            low + (high - low) * math.log2(1.5), abs=1e-5
        )
        assert "wind_extrapolated" not in codes(result)
    result = evaluated(flat(two), (0, 0, 150))
    assert result.turbines[0].free_speed_ms == pytest.approx(high * math.log(5000) / math.log(4000), abs=1e-5)
    assert any("from 120 to 150 m, that changes the speed by +2.7%" in one for one in result.warnings)


def test_scattered_points_may_each_have_their_own_height(project):
    places = [(-500, -200, 60), (0, 100, 100), (330, -410, 80), (510, 470, 100)]
    lines = [line(*place, name=f"Site {number}") for number, place in enumerate(places)]
    project = flat(with_grid(project, lines, "sites.rsf"))
    result = evaluated(project, *places)
    expected = [mean_of(rose(*place)) for place in places]
    assert [one.free_speed_ms for one in result.turbines] == pytest.approx(expected, abs=1e-5)
    assert not {"wind_extrapolated", "grid_sparse"} & set(codes(result))
    assert "grid_sparse" in codes(evaluated(project, (200, 200)))
    assert "grid_missed" in codes(evaluated(project, (0, 0), (3000, 0)))


def test_a_turbine_off_the_grid_or_on_a_missing_node_breaks_a_limit(project):
    blank = line(300, 300, sectors=[(0, 0, 0)] * 4)
    project = flat(with_grid(project, [*lattice(without=[(300, 300), (-600, -600)]), blank]))
    result = evaluated(project.changed({"site.boundary": ring(2000)}), (-300, 300), (300, 300), (1100, 0))
    assert result.violations == (
        "Turbine 2 stands off the resource grid, 300 m from its nearest point.",
        "Turbine 3 stands off the resource grid, 500 m from its nearest point.",
    )
    assert result.turbines[2].free_speed_ms == pytest.approx(mean_of(rose(600, 0)), abs=1e-5)
    assert codes(result).count("values_missing") == 2
    assert any("does not reach turbines 2, 3" in one for one in result.warnings)


@pytest.mark.parametrize("method", ["auto", "greedy", "genetic"])
def test_searches_keep_on_the_grid_and_find_its_windy_side(project, method):
    lines = [line(x, y, sectors=[(1000, 70 + x // 30, 200)]) for x in AXIS[:4] for y in AXIS]
    values = {"optimize.method": method, "optimize.count": 2, "optimize.evaluations": 300}
    result = ridgewind.optimize(flat(with_grid(project, lines)).changed(values))
    assert all(100 < one.x - CENTRE_X <= 300.01 for one in result.turbines)
    assert not result.violations
    assert result._provenance.inputs.site.land.buildable_km2 == pytest.approx(0.9 * 1.2, rel=0.02)


def test_a_mast_changes_nothing_and_is_said_to_be_unused(project):
    project = with_grid(project, lattice())
    masts = {"wind.position": [CENTRE_X, CENTRE_Y], "wind.reference": "none.csv", "masts.0.file": "none.csv"}
    result = evaluated(project.changed(masts), (300, 0))
    assert result.turbines[0].free_speed_ms == pytest.approx(mean_of(rose(300, 0)), abs=1e-5)
    assert {one["setting"] for one in result.warning_codes if one["code"] == "setting_unused"} == {
        "wind.position",
        "wind.reference",
        "masts",
    }


def test_a_grid_in_the_next_zone_is_refused_until_its_crs_is_given(project):
    x, y = np.round(Transformer.from_crs(32611, 32610).transform(CENTRE_X, CENTRE_Y)) - [CENTRE_X, CENTRE_Y]
    lines = [line(x + i, y + j, sectors=rose(i, j)) for i in AXIS for j in AXIS]
    project = flat(with_grid(project, lines))
    with pytest.raises(InputError, match=r"nearest point is 5\d\d\.\d km.*In EPSG:32610 it would cover"):
        evaluated(project, (0, 0))
    corrected = evaluated(project.changed({"imports.0": {"file": "site.wrg", "crs": "EPSG:32610"}}), (0, 0))
    (project.folder / "site.prj").write_text(CRS(32610).to_wkt())
    for result in (corrected, evaluated(project, (0, 0))):
        assert result.turbines[0].free_speed_ms == pytest.approx(mean_of(rose(0, 0)), abs=0.01)


def test_inspect_describes_a_grid_which_is_no_wind_file(project):
    facts = ridgewind.inspect(written(project, lattice())).facts
    assert (facts["form"], facts["count"], facts["cell_m"], facts["sectors"]) == ("resource grid", 25, 300, 4)
    assert [one["mean_speed_ms"] for one in facts["nodes"]] == pytest.approx(
        [mean_of(rose(x, y)) for y in AXIS for x in AXIS]
    )
    with pytest.raises(InputError, match=r"Name it as wind\.resource_grid"):
        evaluated(project.changed({"wind.cases": None, "wind.file": "site.wrg"}), (0, 0))


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text,
        lambda text: re.sub(" +", "\t", text.replace("500100.0", "500 100.0")),
        lambda text: text.replace(".", ","),
        lambda text: "Made by a program\n\n" + text.replace("\n", "  \r\n"),
        lambda text: text.replace("Site 2    ", "Site 2 of the north ").replace("500100.0", "500 100", 2),
    ],
)
def test_names_with_numbers_and_columns_that_touch(tmp_path, saved):
    text = "\n".join(line(x, 0, 100, f"Site {number}") for number, x in enumerate((0, 300, 600), 1))
    (tmp_path / "a.rsf").write_text(saved(text))
    nodes = ridgewind.inspect(tmp_path / "a.rsf").facts["nodes"]
    assert [list(one.values()) for one in nodes] == [
        [CENTRE_X + x, CENTRE_Y, 500, 100, pytest.approx(mean_of(rose(x, 0, 100)))] for x in (0, 300, 600)
    ]


@pytest.mark.parametrize(
    ("last", "fault"),
    [(line(0, 900)[:-9], "may be cut short"), (line(0, 900, sectors=[(1000, 80, 200)]), "point 26 has 1")],
)
def test_a_faulty_line_is_named(project, last, fault):
    with pytest.raises(InputError, match=fault):
        ridgewind.inspect(written(project, [*lattice(), last]))


def test_weights_are_exact_at_nodes_and_continuous_between_them():
    rng = np.random.default_rng(0)
    mesh = np.reshape(np.meshgrid(np.arange(0, 1000, 33.3).round(), np.arange(0.0, 1000, 50)), (2, -1))
    holed = mesh[:, (np.hypot(*(mesh - 500)) > 150) & (np.abs(mesh[0] - 200) > 60)]
    for points, kind in ((holed, Lattice), (rng.uniform(0, 1000, (2, 40)), Scatter)):
        nodes, values = nodes_at(*points), rng.random(points.shape[1])
        assert isinstance(nodes, kind)
        node, share = nodes.weights(*points)
        assert np.sum(values[node] * share, axis=1) == pytest.approx(values, abs=1e-9)
        assert nodes.encloses(*points).all()
        node, share = nodes.weights(*np.linspace((-200, 300), (1200, 700), 50_000).T)
        assert np.abs(np.diff(np.sum(values[node] * share, axis=1))).max() < 0.01
    assert not nodes_at(*holed).covers(np.array([500.0, 200.0]), np.array([500.0, 100.0])).any()


def test_the_flow_command_reports_the_model_and_says_so(project):
    (project.folder / "points.csv").write_text(f"x,y,height_m\n{CENTRE_X},{CENTRE_Y},60\n")
    found = ridgewind.flow(flat(with_grid(project, lattice())), 270, project.folder / "points.csv")
    assert found.points[0].speed_ratio == 1
    assert found.warning_codes == [{"code": "setting_unused", "setting": "wind.resource_grid"}]


def test_the_public_files_give_their_mean_speeds(reference_data, project):
    folder = reference_data / "files" / "resource"
    for name, points in json.loads((folder / "expected.json").read_text()).items():
        places = [(one["x"] - CENTRE_X, one["y"] - CENTRE_Y, one["height"]) for one in points]
        values = {"site": {"crs": "local"}, "wind": {"resource_grid": folder / name}}
        assert [
            one.free_speed_ms for one in evaluated(project.changed(values), *places).turbines
        ] == pytest.approx([one["mean_speed_from_sectors"] for one in points], abs=0.001)


def test_a_roughness_map_changes_none_of_the_grids_speeds(project):
    write_raster(project.folder / "z0.tif", np.full((75, 75), 0.5, np.float32), HILL_TRANSFORM)
    project = with_grid(project, lattice(), **{"site.roughness_map": "z0.tif", "flow.model": "flat"})
    assert evaluated(project, (0, 0, 90)).turbines[0].free_speed_ms == pytest.approx(
        mean_of(rose(0, 0)) * math.log(3000) / math.log(2000), abs=1e-5
    )
