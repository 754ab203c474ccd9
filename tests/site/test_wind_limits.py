import math

import numpy as np
import pyogrio
import pytest

import ridgewind
from tests import sites
from tests.sites import CENTRE_X, CENTRE_Y


def evaluated(project, *places):
    path = project.folder / "given.csv"
    path.write_text("x,y,hub_height_m\n" + "".join(f"{CENTRE_X + x},{CENTRE_Y},{hub}\n" for x, hub in places))
    return ridgewind.evaluate(project, path)


@pytest.mark.parametrize(
    ("profile", "exponent"),
    [
        ({"wind.profile": "power", "wind.shear_exponent": 0.2}, 0.2),
        ({}, math.log(math.log(100 / 0.03) / math.log(20 / 0.03)) / math.log(5)),
        ({"wind.profile": "uniform"}, 0),
    ],
)
def test_on_flat_ground_the_shear_is_the_profiles(project, profile, exponent):
    turbine = evaluated(project.changed({"flow.model": "flat"} | profile), (0, 60)).turbines[0]
    assert turbine.shear_exponent == pytest.approx(exponent, abs=1e-6)
    assert (turbine.inflow_angle_deg, turbine.turbulence_intensity) == pytest.approx(
        (0, 1 / math.log(60 / 0.03)), abs=1e-6
    )


def test_rising_and_falling_wind_do_not_cancel_and_strong_wind_counts_most(project):
    def angle(*cases):
        return (
            evaluated(project.changed({"wind.cases": list(cases)}), (-350, 60)).turbines[0].inflow_angle_deg
        )

    ground_deg = math.degrees(math.atan(sites.hill(350, 0) / 350))
    assert 0.5 * ground_deg < angle([270, 8, 0.5], [90, 8, 0.5]) < ground_deg
    assert angle([0, 8, 1]) < 0.5
    assert angle([270, 12, 0.5], [0, 4, 0.5]) > 0.94 * angle([270, 8, 1])


@pytest.mark.parametrize("method", ["auto", "greedy", "genetic_seeded"])
@pytest.mark.parametrize(
    ("key", "name", "limit"),
    [("max_inflow_angle", "inflow_angle_deg", 2.2), ("max_shear", "shear_exponent", 0.095)],
)
def test_every_search_keeps_off_the_land_that_a_limit_takes(project, method, key, name, limit):
    project = project.changed({"optimize.method": method, "turbines.0.hub_heights": [60]})
    assert max(getattr(one, name) for one in ridgewind.optimize(project).turbines) > limit
    result = ridgewind.optimize(project.changed({f"site.{key}": limit}))
    assert max(getattr(one, name) for one in result.turbines) <= limit + 1e-6
    assert result.violations == ()


def test_a_given_turbine_is_judged_at_its_own_height(project):
    places = (-350, 60), (350, 150)
    low, high = (one.inflow_angle_deg for one in evaluated(project, *places).turbines)
    limit = round((low + high) / 2, 1)
    assert evaluated(project.changed({"site.max_inflow_angle": limit}), *places).violations == (
        f"At turbine 1 the inflow angle is {low:.4g}°; the limit is {limit:g}°.",
    )


@pytest.mark.usefixtures("blank_pictures")
def test_the_exported_land_is_what_the_limits_leave(project):
    result = ridgewind.optimize(project.changed({"site.max_inflow_angle": 2.2}))
    ridgewind.export(result, project.folder / "out")
    area = pyogrio.raw.read(project.folder / "out" / "layout.gpkg", layer="buildable_land")[3][1]
    assert np.sum(area) == pytest.approx(result._provenance.inputs.site.land.buildable_km2, rel=0.05)
    assert np.sum(area) < 0.8 * 1.44


def test_limits_that_cannot_be_met_are_named(project):
    with pytest.raises(ridgewind.InputError, match=r"no land.*site\.max_shear"):
        ridgewind.optimize(project.changed({"site.max_shear": 0.001}))
    with pytest.raises(ridgewind.InputError, match=r"no land.*site\.max_turbulence"):
        ridgewind.optimize(project.changed({"site.max_turbulence": 0.05}))


def test_the_hilltop_meets_a_limit_on_turbulence_that_level_ground_breaks(project):
    result = evaluated(project.changed({"site.max_turbulence": 0.125}), (0, 60), (-590, 60))
    assert len(result.violations) == 1
    assert result.violations[0].startswith("At turbine 2 the turbulence intensity is 12.9")
