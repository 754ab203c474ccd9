"""No figure follows the order of hub heights, types or turbines, nor the spelling of a type's name."""

import random
import unicodedata

import pytest

import ridgewind
from ridgewind import InputError
from ridgewind.inputs.turbines import type_names
from tests.sites import CENTRE_X, CENTRE_Y, CURVE

pytestmark = pytest.mark.usefixtures("coarse_hill")

TYPES = [
    {"file": "turbine.csv", "name": "large", "diameter": 80, "hub_heights": [60, 75, 90], "base_cost": 1e6},
    {"file": "turbine.csv", "name": "twin", "diameter": 80, "hub_heights": [60, 90], "base_cost": 1e6},
    {"file": "small.csv", "name": "small", "diameter": 60, "hub_heights": [50, 70], "base_cost": 6e5},
]


def placed(id_, x, y, hub_height, type_):
    return {"id": id_, "x": CENTRE_X + x, "y": CENTRE_Y + y, "hub_height": hub_height, "type": type_}


FARM = [
    placed("A", -400, 30, 90, "large"),
    placed("B", 10, -20, 66, "twin"),
    placed("C", 420, 40, 55, "small"),
    placed("D", -30, 450, 60, "large"),
]


@pytest.fixture
def mixed(project):
    curve = "".join(f"{u},{0.55 * kw},{ct}\n" for u, kw, ct in CURVE)
    (project.folder / "small.csv").write_text(f"speed_ms,power_kw,ct\n{curve}")
    return project.changed({"turbines": TYPES, "layout.turbines": FARM})


def shuffled(project, seed, turbines=FARM):
    def mix(values):
        return chance.sample(values, len(values))

    chance = random.Random(seed)
    others = [f"{CENTRE_X + x},{CENTRE_Y - 800},{hub},large\n" for x, hub in ((-300, 64), (0, 81), (300, 99))]
    (project.folder / "others.csv").write_text("x,y,hub_height_m,type\n" + "".join(mix(others)))
    types = [one | {"hub_heights": mix(one["hub_heights"])} for one in mix(TYPES)]
    return project.changed(
        {"turbines": types, "layout.turbines": mix(turbines), "neighbours.0.file": "others.csv"}
    )


def assert_alike(result, other):
    def rows(turbines):
        return sorted((one.x, one.y, one.hub_height_m, one.type, one.aep_mwh) for one in turbines)

    for row, other_row in zip(rows(result.turbines), rows(other.turbines), strict=True):
        assert row == (*other_row[:-1], pytest.approx(other_row[-1], rel=1e-12))
    totals = [(one.aep_mwh, one.cost, one.air_density) for one in (result, other)]
    assert totals[0] == pytest.approx(totals[1], rel=1e-12)


@pytest.mark.parametrize("wake", ["jensen", "particle"])
@pytest.mark.parametrize("wind_height", [60, None])
def test_shuffling_changes_no_yield(mixed, wake, wind_height):
    project = mixed.changed({"wake.model": wake, "wind.height": wind_height, "wind.cases": [[270, 8, 1]]})
    first, *others = (ridgewind.evaluate(shuffled(project, seed)) for seed in range(3))
    for other in others:
        assert_alike(first, other)


@pytest.mark.parametrize("method", ["auto", "greedy", "genetic"])
def test_shuffling_changes_no_search(mixed, method):
    values = {"optimize.method": method, "optimize.evaluations": 300, "optimize.mesh_spacing": 200}
    locked = [one | {"locked": True} for one in FARM[:3]]
    projects = [shuffled(mixed.changed(values), seed, locked) for seed in (0, 1)]
    first, second = (ridgewind.optimize(shuffled(mixed.changed(values), seed, locked)) for seed in (0, 1))
    assert_alike(first, second)
    orders = [[one.id for one in project.settings.layout.turbines] for project in projects]
    assert orders[0] != orders[1]
    assert [[one.id for one in result.turbines[:3]] for result in (first, second)] == orders


def test_a_layout_without_types_or_heights_takes_the_least_of_each(mixed):
    (path := mixed.folder / "bare.csv").write_text(f"x,y\n{CENTRE_X},{CENTRE_Y}\n")
    for seed in range(3):
        result = ridgewind.evaluate(shuffled(mixed, seed), path)
        assert (result.turbines[0].type, result.turbines[0].hub_height_m) == ("small", 50)
        assert {"type_assumed", "hub_height_assumed"} <= {warning.code for warning in result.warnings}


@pytest.mark.parametrize("values", [{}, {"wake.model": "particle"}, {"wind.position": [CENTRE_X, CENTRE_Y]}])
def test_the_heights_on_offer_move_no_placed_turbines_yield(mixed, values):
    project = mixed.changed({"wind.cases": [[270, 8, 1]], **values})
    edited = project.changed({f"turbines.{number}.hub_heights": [120, 140] for number in range(3)})
    assert_alike(ridgewind.evaluate(project), ridgewind.evaluate(edited))


def strays(result):
    return {one.setting: one for one in result.warnings if one.code == "hub_height_not_on_offer"}


def test_turbines_on_towers_that_are_not_on_offer_are_announced(mixed):
    found = strays(ridgewind.evaluate(shuffled(mixed, 0).changed({"turbines": TYPES})))
    assert found.keys() == {"turbines.1.hub_heights", "turbines.2.hub_heights"}
    assert '1 turbine of "twin" at 66 m' in found["turbines.1.hub_heights"]
    assert "offers 60 and 90 m" in found["turbines.1.hub_heights"]
    (path := mixed.folder / "tall.csv").write_text(f"x,y,hub,type\n{CENTRE_X},{CENTRE_Y},100,large\n")
    assert strays(ridgewind.evaluate(mixed, path)).keys() == {"turbines.0.hub_heights"}
    assert not strays(ridgewind.evaluate(mixed.changed({"turbines.0.hub_heights": None}), path))


NAME = "Éole M-80 2"
SPELLINGS = [
    NAME.replace(" ", "\u00a0"),
    NAME.replace(" ", "\u202f") + " ",
    "\ufeff" + NAME.replace("M", "M\u200b"),
    NAME.replace("-", "\u2011"),
    unicodedata.normalize("NFD", NAME),
]


@pytest.mark.parametrize("spelling", SPELLINGS, ids=range(len(SPELLINGS)))
def test_marks_that_do_not_show_make_no_second_type(mixed, spelling):
    (mixed.folder / "others.csv").write_text(
        f"x,y,hub,type\n{CENTRE_X},{CENTRE_Y - 800},60,{spelling}\n", "utf-8"
    )
    for own in (NAME, spelling):
        farm = [FARM[0] | {"type": NAME}, FARM[3] | {"type": spelling}]
        values = {"turbines.0.name": own, "layout.turbines": farm, "neighbours.0.file": "others.csv"}
        result = ridgewind.evaluate(mixed.changed(values))
        assert {turbine.type for turbine in result.turbines} == {NAME}
        assert "type_assumed" not in {warning.code for warning in result.warnings}


def test_a_saved_project_whose_types_differ_only_in_such_marks_keeps_its_figures(mixed):
    names = {"large": SPELLINGS[0], "twin": "twin", "small": NAME}
    farm = [one | {"type": names[one["type"]]} for one in FARM]
    project = mixed.changed(
        {"turbines.0.name": SPELLINGS[0], "turbines.2.name": NAME, "layout.turbines": farm}
    )
    result = ridgewind.evaluate(project)
    assert type_names(project) == [f"{NAME}-1", "twin", NAME]
    assert result.aep_mwh == pytest.approx(ridgewind.evaluate(mixed).aep_mwh, rel=1e-12)
    assert any("marks that do not show" in warning for warning in result.warnings)


def test_a_name_that_fits_two_types_alike_is_refused(mixed):
    values = {
        "turbines.0.name": "M-80",
        "turbines.1.name": "M 80",
        "layout.turbines": [FARM[0] | {"type": "m80"}],
    }
    with pytest.raises(InputError, match='"m80" is not among'):
        ridgewind.evaluate(mixed.changed(values))
