import pytest

import ridgewind
from gui.forms.values import LOSS
from gui.plots.net_yield import ExceedancePlot, WaterfallPlot
from gui.state import figures
from tests.sites import CENTRE_X, CENTRE_Y
from tests.window.conftest import new_user, user  # noqa: F401


@pytest.mark.parametrize(
    ("text", "loss"),
    [
        ("3,5 %", 0.035),
        ("1e-1", 0.001),
        ("turbine 3.58, grid 1,5", {"turbine": 0.0358, "grid": 0.015}),
        ("110 kV line: 1 %; own use = 0.1;", {"110 kV line": 0.01, "own use": 0.001}),
    ],
)
def test_a_loss_is_typed_as_a_percentage_or_as_named_items(text, loss):
    assert LOSS.read(text) == loss
    assert LOSS.read(LOSS.write(loss)) == loss


@pytest.mark.parametrize("text", ["grid", "grid 1, grid 2", "grid 1, 2", "grid 97", "3 percent", "1, 2"])
def test_a_loss_that_is_not_clear_is_refused(text):
    with pytest.raises(ridgewind.InputError):
        LOSS.read(text)


def test_an_old_project_gets_typical_losses_on_request_and_keeps_its_flow(user, project):  # noqa: F811
    turbine = {"x": CENTRE_X, "y": CENTRE_Y, "hub_height": 60, "type": "turbine"}
    user.opens(project.changed({"layout.turbines": [turbine], "flow.model": "flat"}).save().path)
    model, bench = user.model, user.model.bench.current
    assert "No losses but wakes are set" in figures.of_farm(model)

    user.types("losses.availability", "turbine 2, grid 1")
    user.click(user.find("losses:typical"))
    user.types("uncertainty.total", "10")
    user.press(user.commands.update)
    net_mwh = model.result.aep_mwh * 0.98 * 0.99 * 0.98 * 0.9605 * 0.976 * 0.972
    assert user.totals["P90, 10 years"] == f"{net_mwh * (1 - 0.128155):,.0f} MWh/year"
    assert model.bench.current is bench
    assert "No losses but wakes are set" not in figures.of_farm(model)
    assert user.window.findChild(type(user.find("uncertainty.total")), "uncertainty.wakes").isHidden()
    plots = [user.window.findChild(kind) for kind in (WaterfallPlot, ExceedancePlot)]
    user.until(lambda: all(plot.result is model.result for plot in plots))
