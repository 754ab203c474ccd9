"""A copy of the source gets a new wake model and a new part, each as one file and one registration."""

import json
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import ridgewind
from ridgewind.inputs.models import SEARCHES
from tests import sites
from tests.sites import CENTRE_X, CENTRE_Y, TURBINE

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "tests" / "samples" / "new_parts"
ROOST = [CENTRE_X - 300, CENTRE_Y + 400]
CHANGES = {
    "site.crs": "local",
    "site.terrain": None,
    "wind.cases": [[270, 8, 1]],
    "turbines.0.hub_heights": [60],
    "wake": {"model": "wedge", "depth": 0.4},
    "roost": {"position": ROOST, "clearance": 300, "monitoring": 50_000},
    "optimize.count": 4,
    "optimize.evaluations": 1000,
}
ROW = [[CENTRE_X + dx, CENTRE_Y - 500 + dy] for dx, dy in ((-500, 0), (0, 280), (0, -90), (-100, 900))]


def register(file, module, name, after):
    imported = file.read_text().replace("\nfrom ", f"\nfrom {module} import {name}\nfrom ", 1)
    head, tail = imported.rsplit(f"{after},", 1)
    file.write_text(f"{head}{after}, {name},{tail}")


def found_blindly(project, method):
    """By a search that knows neither the new wake nor the new part."""
    changes = CHANGES | {"optimize.method": method, "wake": {"model": "jensen"}}
    del changes["roost"]
    return [(one.x, one.y) for one in ridgewind.optimize(project.changed(changes)).turbines]


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    copy = tmp_path_factory.mktemp("source")
    for package in ("engine", "gui", "resources", "ridgewind", "terrain"):
        shutil.copytree(ROOT / package, copy / package, ignore=shutil.ignore_patterns("kernels"))
    shutil.copy(SAMPLES / "wedge.py", copy / "engine" / "wakes")
    register(copy / "engine" / "wakes" / "registry.py", "engine.wakes.wedge", "Wedge", "Jensen")
    shutil.copy(SAMPLES / "roost.py", copy / "ridgewind" / "parts")
    register(copy / "ridgewind" / "parts" / "registry.py", "ridgewind.parts.roost", "Roost", "Spacing")

    (copy / "turbine.csv").write_text(sites.TURBINE_CSV)
    project = ridgewind.new_project(sites.HILL_PROJECT, copy).save(copy / "project.toml")
    places = {"PYTHONPATH": copy, "NUMBA_CACHE_DIR": copy / "kernels", "RIDGEWIND_HOME": copy / "home"}
    environment = os.environ | {name: str(path) for name, path in places.items()}

    def run(*arguments, **switches):
        command = [sys.executable, *arguments]
        return json.loads(subprocess.check_output(command, cwd=copy, env=environment | switches))

    # To compile the whole engine again would take longer than to interpret it. So only the yield is compiled.
    blind = {method: found_blindly(project, method) for method in SEARCHES}
    given = map(json.dumps, (CHANGES, ROW, blind))
    found = run(SAMPLES / "trial.py", project.path, *given, NUMBA_DISABLE_JIT="1")
    return found | {"compiled": run(SAMPLES / "compiled.py", ROOT, json.dumps(ROW), NUMBA_OPT="0")}


def test_the_new_wake_follows_its_equation_from_the_sources_thrust_speed_and_turbulence(found):
    # At 500 m the wedge's radius is 40 + 4 × 500/ln(60/0.03) = 303 m.
    waked = 8 * (1 - 0.4 * float(TURBINE.ct_at(np.array(8.0))) * 0.8)
    for speeds in found["compiled"], [one["mean_speed_ms"] for one in found["row"]["turbines"]]:
        assert speeds == pytest.approx([8, waked, waked, 8])


def test_every_search_avoids_the_new_wake(found):
    assert len(found["searches"]) == 6
    for method, result in found["searches"].items():
        assert result["aep_mwh"] == pytest.approx(result["gross_aep_mwh"]), method
    assert sum(one["aep_mwh"] < 0.9 * one["gross_aep_mwh"] for one in found["blind"].values()) >= 4


def test_every_search_keeps_the_new_constraint_and_counts_the_new_cost(found):
    for method, result in found["searches"].items():
        assert min(math.dist((one["x"], one["y"]), ROOST) for one in result["turbines"]) >= 340, method
        assert (result["violations"], result["cost"]) == ([], 4 * (1e6 + 60 * 2000 + 50_000))
    assert any(one["violations"] for one in found["blind"].values())
    assert found["row"]["violations"] == ["Turbine 4 stands too near the bats' roost."]


def test_the_window_its_cache_keys_the_map_and_the_report_follow(found):
    assert "Wedge" in found["wake_models"]
    assert (found["fields"]["wake.depth"], found["fields"]["roost.clearance"]) == ("Depth", "Clearance (m)")
    assert found["is_rebuilt"] == [True, False]
    assert found["buildable_km2"] == pytest.approx(1.44 - 0.3, abs=0.02)
    texts = [
        "The wedge model",
        "Its widening is 4",
        "Blades keep 300 m from the roost.",
        "Cost of bat monitoring",
        ">300 m<",
    ]
    assert [text for text in texts if text not in found["report"]] == []
