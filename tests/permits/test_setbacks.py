import numpy as np
import pytest
import shapely

import ridgewind
from engine.constraints.base import CheckedFarm
from engine.constraints.combined import Constraints
from engine.towers import Towers
from ridgewind import InputError
from ridgewind.base.codes import Code
from ridgewind.inputs.load import Inputs
from ridgewind.parts.setbacks import describe_setbacks
from terrain.buildable import buildable_area
from terrain.setback import Setback
from tests.sites import CONFIGS, TURBINE_CSV

# Two parts, the first with a hole.
BOUNDARY = shapely.box(-600, -600, 600, 600) - shapely.box(-100, -100, 100, 100) | shapely.box(
    700, -600, 1000, 600
)
ROAD, YARD = shapely.LineString([(-600, 400), (600, 400)]), shapely.box(-400, -400, -300, -300)


@pytest.fixture
def plain(tmp_path):
    """On level ground, with rotors of 40 m radius on hubs at 60 and 90 m."""
    (tmp_path / "turbine.csv").write_text(TURBINE_CSV)
    values = {
        "site.crs": "local",
        "site.boundary": BOUNDARY.wkt,
        "wind.cases": [[270, 8, 1]],
        "wind.height": 60,
        "turbines.0": {"file": "turbine.csv", "diameter": 80, "hub_heights": [60, 90]},
        "wake.model": "jensen",
        "optimize.method": "greedy",
    }
    return ridgewind.new_project(values, tmp_path)


@pytest.fixture
def inputs(plain):
    zones = [{"shape": ROAD.wkt, "buffer": "rotor + 10"}, {"shape": YARD.wkt, "buffer": "1.1 tip"}]
    return Inputs.load(plain.changed({"site.setback": "tip", "site.exclusions": zones}))


@pytest.mark.parametrize(
    ("value", "metres", "words"),
    [
        (75, 75, "75 m"),
        ("75 m", 75, "75 m"),
        ("rotor", 40, "1 rotor radius"),
        ("2 rotor", 80, "2 rotor radii"),
        ("1.1×Tip + 50", 193, "1.1 tip heights + 50 m"),
        ("hub+diameter", 170, "1 hub height + 1 rotor diameter"),
    ],
)
def test_a_setback_is_metres_or_sizes_of_the_tower(plain, value, metres, words):
    setback = Setback.of(plain.changed({"site.setback": value}).settings.site.setback)
    assert (setback.for_tower(40, 90), str(setback)) == (pytest.approx(metres), words)


@pytest.mark.parametrize("value", ["blade", "", "tip - 5", "1,5 tip", "150 tip", -1, 1e6, True, [50]])
def test_anything_else_is_refused_by_its_key(plain, value):
    with pytest.raises(InputError, match=r"^site\.setback must be"):
        plain.changed({"site.setback": value})
    with pytest.raises(InputError, match=r"^site\.exclusions\[1\]\.buffer must be"):
        plain.changed({"site.exclusions": [{"shape": ROAD.wkt, "buffer": value}]})


def test_each_tower_keeps_its_own_distances_and_the_land_is_the_smallests(inputs):
    x, y = np.random.default_rng(0).uniform((-700, -700), (1100, 700), (3000, 2)).T
    points, local = shapely.points(x, y), inputs.site.frame.to_local(x, y)
    expected = [
        BOUNDARY.contains(points)
        & (BOUNDARY.boundary.distance(points) >= tip_m)
        & (ROAD.distance(points) >= 50)
        & (YARD.distance(points) >= 1.1 * tip_m)
        for tip_m in (100, 130)
    ]
    limits, land = Constraints(inputs.parts.constraints, CONFIGS), inputs.site.land
    assert np.array_equal(limits.mask(*local), expected)
    exact = [
        one.margin_at(Towers(*local, np.ones(3000, int), CONFIGS)) >= 0 for one in limits.position_limits
    ]
    assert np.array_equal(np.all(exact, axis=0), expected[1])
    assert np.array_equal(land.allows(*local), expected[0])
    assert buildable_area(land, land.bounds).area / 1e6 == pytest.approx(land.buildable_km2, rel=0.02)

    others = Constraints([one for one in inputs.parts.constraints if one.topic != "setbacks"], CONFIGS)
    assert np.array_equal(others.mask(*local), [BOUNDARY.contains(points) & ~YARD.contains(points)])


@pytest.mark.parametrize("setback", [50, "rotor"])
def test_a_setback_that_all_towers_share_is_worked_out_once(plain, setback):
    constraints = Inputs.load(plain.changed({"site.setback": setback})).parts.constraints
    assert Constraints(constraints, CONFIGS).mask(np.zeros(5), np.zeros(5)).shape == (1, 5)


def test_a_violation_gives_the_distance_found_and_the_one_needed(inputs):
    places = [(500, 0, 0), (480, -300, 1), (0, 380, 0), (650, 300, 0), (-350, -350, 0), (0, -199.99, 0)]
    x, y, config = np.array(places).T
    towers = Towers(*inputs.site.frame.to_local(x, y), config.astype(int), CONFIGS)
    farm = CheckedFarm(towers, "ABCDEF", 6)
    assert sorted(one.text for limit in inputs.parts.constraints for one in limit.violations(farm)) == [
        "Turbine B stands 120.0 m from the boundary; the setback is 130.0 m (1 tip height).",
        "Turbine C stands 20.0 m from the exclusion no. 1; its buffer is 50.0 m (1 rotor radius + 10 m).",
        "Turbine D stands 50 m outside the boundary.",
        "Turbine E stands inside the exclusion no. 2.",
        "Turbine F stands 99.990 m from the boundary; the setback is 100.000 m (1 tip height).",
    ]
    assert "1 tip height (100 to 130 m) from the boundary" in describe_setbacks(inputs.site.land)


def test_a_setback_that_leaves_no_land_is_named(plain):
    with pytest.raises(InputError, match=r"no land .* site\.setback, which is 6 tip heights"):
        ridgewind.optimize(plain.changed({"site.setback": "6 tip"}))


@pytest.mark.parametrize(("setback", "is_warned_of"), [("rotor", False), (100, True)])
def test_the_terrains_edge_takes_no_setback(project, setback, is_warned_of):
    inputs = Inputs.load(project.changed({"site.boundary": None, "site.setback": setback}))
    assert not any(one.topic == "setbacks" for one in inputs.parts.constraints)
    assert any(one.code == Code.SETTING_UNUSED for one in inputs.warnings) == is_warned_of
    assert "no effect" in describe_setbacks(inputs.site.land)
