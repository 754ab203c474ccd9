"""The figures of docs/validation.md that rest on measurements or other programs. Skipped without the data.

Each is held to the documented value, so a model that improves must have its page updated too.
"""

import numpy as np
import pytest

import ridgewind
from benchmarks import askervein, pywake, rans, sagehen
from benchmarks.wakes import measured, ours, terrain

pytestmark = pytest.mark.usefixtures("reference_data")

# The docs round to 0.001. The rest is for the arithmetic of other processors.
MARGIN = 0.001
# On another processor, RANS may stop a few iterations sooner or later.
RANS_MARGIN = 0.003


def test_linear_flow_over_askervein():
    errors = askervein.mean_errors(askervein.speed_ups(askervein.FLOW_MODELS["linear"]))
    assert errors.at_10_m == pytest.approx(0.088, abs=MARGIN)
    assert errors.hilltop_profile == pytest.approx(0.044, abs=MARGIN)


def test_rans_flow_over_askervein_finds_the_measured_lee():
    speed_ups = askervein.speed_ups(askervein.FLOW_MODELS["coarse"])
    errors = askervein.mean_errors(speed_ups)
    assert errors.at_10_m == pytest.approx(0.069, abs=RANS_MARGIN)
    assert errors.hilltop_profile == pytest.approx(0.077, abs=RANS_MARGIN)
    at_masts = [askervein.at_mast(speed_ups, mast) for mast in ("HT", "ANE20", "ANE40")]
    assert at_masts == pytest.approx([0.71, -0.23, -0.52], abs=0.005 + RANS_MARGIN)


@pytest.mark.parametrize(
    ("flow", "has_map", "error", "margin"),
    [("linear", False, 0.101, MARGIN), ("linear", True, 0.094, MARGIN), ("coarse", True, 0.046, RANS_MARGIN)],
)
def test_flow_over_bolunds_cliff(flow, has_map, error, margin, tmp_path):
    errors = rans.bolund_errors(askervein.FLOW_MODELS[flow], rans.bolund_map(tmp_path) if has_map else None)
    assert np.abs(errors).mean() == pytest.approx(error, abs=margin)


def test_linear_flow_over_perdigaos_ridges():
    errors = rans.perdigao_errors(askervein.FLOW_MODELS["linear"], "NE")
    assert (len(errors.everywhere), len(errors.on_ridges)) == (67, 6)
    assert np.abs(errors.everywhere).mean() == pytest.approx(0.192, abs=MARGIN)
    assert np.abs(errors.on_ridges).mean() == pytest.approx(0.052, abs=MARGIN)


@pytest.mark.parametrize("wake", pywake.WAKES)
def test_every_turbine_of_horns_rev_matches_pywake(wake):
    # The documented 1e-8, and as much again. Rounding in PyWake's table alone makes up to 0.7e-8.
    # The other two references have three decimals, and Niayifar's wide wakes an approximate disc.
    margin = {"niayifar_ti_01": 2e-5, "jensen_local_0088": 1e-7}.get(wake, 2e-8)
    assert np.abs(pywake.yields(wake).difference).max() < margin


@pytest.mark.parametrize(
    ("model", "errors"),
    [
        ("Particles", [0.016, 0.046, 0.060, 0.009, 0.037, 0.054]),
        ("Niayifar", [0.049, 0.041, 0.092, 0.032, 0.033, 0.054]),
        ("Park2", [0.089, 0.203, 0.086, 0.054, 0.053, 0.059]),
        ("Jensen", [0.090, 0.210, 0.107, 0.038, 0.052, 0.062]),
        ("Gaussian", [0.036, 0.015, 0.153, 0.094, 0.026, 0.055]),
        ("Chen's particles", [0.208, 0.014, 0.147, 0.036, 0.108, 0.068]),
    ],
)
def test_the_wake_models_beside_measurements(reference_data, model, errors):
    found = [compare(reference_data, ours.MODELS[model]).error for compare in measured.COMPARISONS.values()]
    assert found == pytest.approx(errors, abs=MARGIN)


def test_a_project_that_gives_only_the_roughness_has_the_validated_wake(reference_data):
    folder, compared = reference_data / "wieringermeer", []

    def by_project(farm, direction_deg, speed_ms):
        values = {"site.crs": "local", "site.roughness": farm.roughness_m}
        values["turbines.0"] = {"file": "turbine.csv", "diameter": 80, "hub_heights": [80]}
        for direction in direction_deg.tolist():
            project = ridgewind.new_project(values | {"wind.cases": [[direction, speed_ms, 1]]}, folder)
            compared.append(
                [one.mean_speed_ms for one in ridgewind.evaluate(project, folder / "layout.csv").turbines]
            )
        return np.array(compared)

    assert measured.wieringermeer(reference_data, by_project).error == pytest.approx(0.016, abs=MARGIN)


def test_sagehen():
    project = ridgewind.new_project(sagehen.VALUES)
    last, search_excess = terrain.searched(sagehen.VALUES)
    result = last.result
    assert abs(search_excess) < 0.003
    x, y, ground = np.array([(one.x, one.y, one.ground_m) for one in result.turbines]).T
    assert (len(x), result.violations) == (20, ())
    # Half a diagonal of a 10 m cell, on the steepest slope allowed.
    assert ground == pytest.approx(sagehen.dem_elevations(x, y), abs=1.9)
    # The docs have 0.08%, and a noise of 0.014%. Another processor may find another layout.
    closed_form_mwh = sagehen.closed_form_mwh(project, result.to_dict())
    assert closed_form_mwh == pytest.approx(result.aep_mwh, rel=1.2e-3)
