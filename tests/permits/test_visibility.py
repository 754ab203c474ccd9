import json

import numpy as np
import pytest
import rasterio

import ridgewind
from engine.permits.ground import Ground
from engine.permits.receptors import points_of
from engine.permits.visibility import HUB, TIP, SightLines
from engine.towers import Towers
from engine.work import finish
from ridgewind.maps.permits.visibility import visibility_maps
from ridgewind.outputs.permits.visibility import VISIBILITY
from tests import sites

AXIS = np.arange(-1000.0, 1001, 20)


def towers(*places):
    """Their hubs are at 60 m, and their tips at 100 m."""
    return Towers(*np.array(places, dtype=float).T.copy(), np.zeros(len(places), np.int64), sites.CONFIGS)


def evaluated(project, places, keys):
    layout = project.folder / "given.csv"
    layout.write_text("x,y\n" + "".join(f"{x},{y}\n" for x, y in places))
    return ridgewind.evaluate(project.changed({"flow.model": "flat", "flicker.reach": 100, **keys}), layout)


@pytest.mark.parametrize("refraction", [0, 0.13])
def test_a_tip_sinks_behind_level_ground_where_the_closed_form_says(refraction, executor):
    farthest_m = (100**0.5 + 2**0.5) * (2 * 6_378_137 / (1 - refraction)) ** 0.5
    x, y, one = farthest_m + np.array([-50.0, 50.0]), np.zeros(2), towers((0, 0))
    lines = SightLines(Ground.level(), refraction)
    assert lines.farthest_m(100, 2) == pytest.approx(farthest_m)
    assert lines.seen(one, x, y, np.full(2, 2.0))[:, 0].tolist() == [[True, False], [False, False]]
    lines = SightLines(Ground(-200.0, -200.0, 200.0, np.zeros((3, 300))), refraction)
    counts = finish(lines.counts(one, x, np.array([0.0, 1.0]), np.full((2, 2), 2.0), executor))
    assert counts[:, 0].tolist() == [[1, 0], [0, 0]]


def test_a_wall_hides_the_hub_farther_than_the_tip(executor):
    wall = np.where(AXIS == 200, 42.0, 0.0) * np.ones((len(AXIS), 1))
    lines = SightLines(Ground(-1000.0, -1000.0, 20.0, wall), 0.13)
    counts = finish(lines.counts(towers((0, 0)), AXIS, AXIS, wall + 2, executor))[:, 50]
    # The line over the wall falls to the eye at 200 m × (top - 2) / (top - 42).
    assert AXIS[counts[TIP] == 0].tolist() == list(range(220, 338, 20))
    assert AXIS[counts[HUB] == 0].tolist() == list(range(220, 645, 20))


def test_the_map_agrees_with_single_lines_of_sight_on_every_side(executor):
    rng, (x, y) = np.random.default_rng(3), np.meshgrid(AXIS, AXIS)
    hills = sum(sites.hill(x - a, y - b, 90, 120) for a, b in rng.uniform(-900, 900, (14, 2)))
    lines, farm = (
        SightLines(Ground(-1000.0, -1000.0, 20.0, hills), 0.13),
        towers(*rng.uniform(-700, 700, (9, 2))),
    )
    x, y = np.meshgrid(np.linspace(-950, 400, 31), np.linspace(-300, 990, 23))
    eye_m = lines.ground.at(x, y) + 2
    counts = finish(lines.counts(farm, x[0], y[:, 0], eye_m, executor)).reshape(2, -1)
    single = lines.seen(farm, x.ravel(), y.ravel(), eye_m.ravel()).sum(axis=1)
    assert 2 < single.mean() < 7
    assert np.abs(counts - single).mean() < 0.04


def test_a_project_counts_for_receptors_on_the_terrain_and_warns_where_that_ends(project, executor):
    x, y = sites.CENTRE_X, sites.CENTRE_Y
    keys = {f"receptors.{row}": {"position": [x + east, y]} for row, east in enumerate((-700, 1000, 30_000))}
    keys["turbines.0.hub_heights"] = [60]
    result = evaluated(project, [(x - 550, y)], keys)
    assert [(one.visible_tips, one.visible_hubs) for one in result.receptors] == [
        (1, 1),
        (1, 0),
        (None, None),
    ]
    assert "visibility_terrain_short" in [one.code for one in result.warnings]

    result = evaluated(project, [(x - 550, y)], keys | {"visibility.radius": 500})
    assert "visibility_terrain_short" not in [one.code for one in result.warnings]
    inputs, farm, (bounds, cells) = (
        result._provenance.inputs,
        result._provenance.checked,
        VISIBILITY.extent(result),
    )
    tips, _ = finish(visibility_maps(inputs, farm, bounds, executor, cells))
    assert np.isfinite(tips.layer.values).mean() == pytest.approx(np.pi / 4, abs=0.02)

    result = evaluated(project, [(x - 550, y)], keys | {"visibility.assess": "never"})
    assert result.receptors[0].visible_tips is None
    assert not VISIBILITY.applies(result)


def test_sagehen_agrees_with_gdal(reference_data, project, executor):
    case = json.loads((reference_data / "permits" / "visibility.json").read_text())
    keys = {
        "site.terrain": str(reference_data / "files" / "terrain" / case["terrain"]),
        "site.boundary": None,
        "turbines.0": {"library": "iea-3.4mw-130", "hub_heights": [110]},
    }
    keys |= {f"receptors.{row}": {"position": [one["x"], one["y"]]} for row, one in enumerate(case["points"])}
    result = evaluated(project, [(one["x"], one["y"]) for one in case["turbines"]], keys)
    assert [(one.visible_tips, one.visible_hubs) for one in result.receptors] == [
        (sum(one["tip_visible"]), sum(one["hub_visible"])) for one in case["points"]
    ]
    inputs, farm, (bounds, cells) = (
        result._provenance.inputs,
        result._provenance.checked,
        VISIBILITY.extent(result),
    )
    maps = finish(visibility_maps(inputs, farm, bounds, executor, cells))
    with rasterio.open(reference_data / "permits" / "visibility_counts.tif") as raster:
        expected = raster.read()
        west, north = raster.xy(0, 0)
        centres = np.meshgrid(west + 10 * np.arange(raster.width), north - 10 * np.arange(raster.height))
    local = inputs.site.frame.to_local(*centres)
    x, y, ground_m, height_m = points_of(inputs.receptors, 2)
    seen = SightLines(inputs.site.ground, 0.13).seen(farm.ours, x, y, ground_m + height_m)
    for top, name in ((TIP, "tip"), (HUB, "hub")):
        assert seen[top].T.tolist() == [one[f"{name}_visible"] for one in case["points"]]
        counts = maps[top].at(*local)
        assert np.mean(counts == expected[top]) > 0.97
        shares = [np.mean(counts == count) for count in range(4)]
        assert shares == pytest.approx(case[name]["expected_share_of_cells_seeing_0_1_2_3"], abs=0.015)
