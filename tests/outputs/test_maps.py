"""The pictures of the wind must agree with the figures that are reported."""

import numpy as np
import pytest

import ridgewind
from engine.energy.wake_field import deficits
from engine.wakes.registry import WAKE_MODELS
from engine.work import finish
from ridgewind.base.records import Placement
from ridgewind.inputs.load import Inputs
from ridgewind.interactive.preview import preview_site
from ridgewind.interactive.workbench import Drag, Workbench
from ridgewind.maps import wind
from ridgewind.maps.ground import Style, draw_ground
from ridgewind.maps.rose import Rose
from ridgewind.maps.scene_3d import scene_3d
from ridgewind.maps.section import section
from tests import sites
from tests.sites import CENTRE_X, CENTRE_Y

WESTERLY = wind.FlowCase(270, 8)


def bench_of(project, executor, **values):
    return finish(Workbench.build(Inputs.load(project.changed(values)), executor))


def row(*east_m, hub_m=60):
    return [Placement(CENTRE_X + x, CENTRE_Y, hub_m, "turbine", number) for number, x in enumerate(east_m)]


def at(bench, layer, east_m):
    return layer.at(*bench.inputs.site.frame.to_local([CENTRE_X + east_m], [CENTRE_Y]))[0]


def test_the_mean_wind_is_what_a_lone_turbine_gets(project, executor):
    bench = bench_of(project, executor, **{"wind.position": [CENTRE_X + 500, CENTRE_Y]})
    layer = finish(wind.mean_speed(bench.inputs, bench.farm, 90))
    for east_m in (-300, 0, 555):
        (alone,) = finish(bench.evaluate(project, row(east_m, hub_m=90))).turbines
        assert at(bench, layer, east_m) == pytest.approx(alone.mean_speed_ms, rel=1e-3)


@pytest.mark.parametrize("wake", WAKE_MODELS)
def test_the_wakes_on_the_map_and_in_the_section_are_the_closed_forms(project, executor, wake):
    values = {"wind.cases": [[270, 8, 1]], "wind.north": "grid", "wake.model": wake}
    bench = bench_of(project, executor, **values)
    farm, layout = bench.holding(row(-500, -100, 400))
    speed_ms = finish(farm.evaluate(layout, closed_form=True)).speed_ms[2]
    free_ms = at(bench, finish(wind.case_map(bench.inputs, bench.farm, WESTERLY, 60)).speed, 400)
    upwind = bench.holding(row(-500, -100))
    lost = at(bench, finish(wind.wake_layer(bench.inputs, *upwind, WESTERLY, 60)), 400)
    # A picture shows points, and some models give a rotor the mean over its disc.
    around = np.arange(8) * np.pi / 4
    aside, above = 40 / 2**0.5 * np.array([np.cos(around), np.sin(around)]) * farm.wake.adds_turbulence
    disc = deficits(*upwind, np.full(8, layout.x[2]), layout.y[2] + aside, 60 + above)
    assert disc.mean() == pytest.approx(1 - speed_ms / free_ms, rel=0.03)
    centre = deficits(*upwind, layout.x[2:], layout.y[2:], np.array([60.0]))
    assert lost == pytest.approx(100 * centre[0], rel=0.03)
    cut = finish(section(bench.inputs, *upwind, 1, WESTERLY))
    assert [rotor.along_m for rotor in cut.rotors] == pytest.approx([-400, 0], abs=0.5)
    assert cut.wakes.at(np.array([500.0]), np.array([560 + sites.hill(400, 0)]))[0] == pytest.approx(
        lost, rel=0.03
    )


def test_streamlines_run_downwind_and_part_around_a_hill(project, executor):
    bench = bench_of(project, executor)
    lines = np.array(finish(wind.case_map(bench.inputs, bench.farm, WESTERLY, 60)).streamlines)
    assert np.nanmin(np.diff(lines[..., 0])) > 0
    start_y, abreast_y = lines[:, 0, 1], lines[:, 100, 1]
    on_flank = (np.abs(start_y) > 150) & (np.abs(start_y) < 500)
    assert np.all(np.abs(abreast_y[on_flank]) > np.abs(start_y[on_flank]) + 3)


@pytest.mark.parametrize("wake", WAKE_MODELS)
def test_a_drag_starts_at_the_full_result_and_follows_it(project, executor, wake):
    bench = bench_of(project, executor, **{"wake.model": wake, "wind.cases": None, "wind.illustrative": True})
    before, after = (finish(bench.evaluate(project, row(-400, 0, east_m))) for east_m in (300, 580))
    drag, frame = Drag(bench, row(-400, 0, 300), 2, before), bench.inputs.site.frame
    for result, east_m, tolerance in ((after, 580, 0.005), (before, 300, 1e-9)):
        yields_mwh = drag.yields_mwh(*map(float, frame.to_local(CENTRE_X + east_m, CENTRE_Y)))
        assert yields_mwh == pytest.approx([one.aep_mwh for one in result.turbines], rel=tolerance)


def test_the_rose_puts_each_case_in_its_sector_and_band():
    percent = Rose.of(sites.climate([350, 3, 0.5], [90, 14, 0.25], [195, 8, 0.2])).percent
    assert {tuple(place): percent[tuple(place)] for place in np.argwhere(percent).tolist()} == pytest.approx(
        {(0, 0): 50, (3, 4): 25, (6, 2): 10, (7, 2): 10}
    )


def test_land_that_is_drawn_as_buildable_is_what_the_search_may_use(project):
    zone = {"shape": f"POINT ({CENTRE_X + 500} {CENTRE_Y + 300})", "buffer": 200}
    preview = preview_site(project.changed({"site.max_slope": 5, "site.exclusions.0": zone}))
    land = preview.site.land
    plain, marked = (draw_ground(land, preview.view, 5, Style(buildable=is_on)) for is_on in (False, True))
    is_unmarked = (plain.image == marked.image).all(axis=-1)
    assert np.mean(is_unmarked == land.allows(*np.meshgrid(plain.grid.x, plain.grid.y))) > 0.99


def test_the_solid_has_its_towers_on_the_ground(project):
    inputs, preview = Inputs.load(project), preview_site(project)
    scene = scene_3d(
        preview.site, preview.view, inputs.place(row(0)), inputs.neighbours, {60: "#0072b2"}, 270
    )
    _, tower, rotor = (segments for *_, segments in scene.lines)
    assert tower[:, 2] - scene.vertices[:, 2].max() == pytest.approx([0, 60], abs=0.1)
    assert np.ptp(rotor, axis=0) == pytest.approx([0, 80, 80], abs=1e-6)


def test_lcoe_and_capacity_factor_by_hand(project):
    finance = {"discount_rate": 0.08, "lifetime": 20, "operating_cost": 0.03, "fixed_cost": 500_000}
    result = ridgewind.optimize(
        project.changed({"finance": finance, "losses.electrical": 0.02, "wind.air_density": 1.225})
    )
    annuity = sum(1.08**-year for year in range(1, 21))
    investment = result.cost + 500_000
    assert result.lcoe == pytest.approx(
        (investment + 0.03 * investment * annuity) / (0.98 * result.aep_mwh * annuity)
    )
    assert result.capacity_factor == pytest.approx(0.98 * result.aep_mwh / (5 * 2 * 8760))
    assert (
        ridgewind.optimize(project.changed({"turbines.0.base_cost": 0, "turbines.0.cost_per_metre": 0})).lcoe
        is None
    )
