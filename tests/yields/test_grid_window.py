import pytest

from tests.sites import CENTRE_X, CENTRE_Y
from tests.window.conftest import new_user, user  # noqa: F401
from tests.yields.test_resource_grids import flat, lattice, line, mean_of, rose, written


def test_dropped_grids_become_the_wind_until_a_wind_file_is_dropped(user, project):  # noqa: F811
    turbine = {"x": CENTRE_X, "y": CENTRE_Y, "hub_height": 90, "type": "T"}
    user.opens(flat(project).changed({"turbines.0.name": "T", "layout.turbines": [turbine]}).save().path)
    user.drops(written(project, lattice(), "low.wrg"), written(project, lattice(90), "high.wrg"))
    assert user.model.project.settings.wind.resource_grid == ["low.wrg", "high.wrg"]
    assert user.states["Wind"] == "ready"
    user.press(user.commands.update)
    assert user.model.result.turbines[0].free_speed_ms == pytest.approx(mean_of(rose(0, 0, 90)), abs=1e-5)
    far = [line(x + 9000, y, sectors=rose(x, y)) for x in (0, 300) for y in (0, 300)]
    user.drops(written(project, far, "far.rsf"))
    assert user.states["Wind"] == "fault"
    assert "misses the site" in user.window.steps.pages["Wind"].heading.status.detail
    user.drops(written(project, [line(0, 0)], "mast.rsf"))
    wind = user.model.project.settings.wind
    assert (wind.file, wind.resource_grid) == ("mast.rsf", None)
