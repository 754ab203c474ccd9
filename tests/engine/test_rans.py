"""The RANS solver, on meshes small enough to solve in a second or two."""

import math
import pickle
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

import ridgewind
from engine.climate.atmosphere import Profile
from engine.flow import solutions
from engine.flow.background import BackgroundFlow
from engine.flow.linear import Linear
from engine.flow.rans import model as rans
from engine.flow.rans.model import Rans
from engine.layout import Layout
from engine.wakes.particle import Particle
from engine.work import finish
from ridgewind.studies.results import to_json
from tests import sites
from tests.sites import CENTRE_X, CENTRE_Y

PROFILE = Profile("log", 60, 0.03)
COARSE = {"flow.model": "rans", "flow.resolution": "coarse", "wind.cases": [[270, 8, 0.6], [0, 9, 0.4]]}


def coarse(half_side_m):
    corners = tuple((i * half_side_m, j * half_side_m) for i, j in ((-1, -1), (1, -1), (1, 1), (-1, 1)))
    return Rans((corners,), "coarse")


def solved(shape, direction_deg=270.0, half_side_m=1500.0, cell_m=50.0, roughness_m=0.03):
    grid, profile = sites.grid_of(shape, half_side_m, cell_m), replace(PROFILE, roughness_m=roughness_m)
    return coarse(half_side_m / 2).start(grid, profile, direction_deg, None).advanced(math.inf)


@pytest.fixture(scope="module")
def over_the_hill():
    return solved(sites.hill)


@pytest.mark.parametrize("roughness_m", [0.0002, 0.03, 1.0])
def test_the_inlet_profile_survives_5_km_of_flat_ground(roughness_m):
    solving = solved(lambda x, _: 0 * x, 250, 2500, 100, roughness_m)
    for _ in range(150):  # long enough for a drift to cross the mesh
        solving.solver.iterate()
    ratios = rans.ratios_on(solving.grid, solving.solver.mesh, solving.solver.fields, 250)
    heights = solving.grid.heights_m
    ratios, heights = ratios[:, :, (heights > 7) & (heights < 260)], heights[(heights > 7) & (heights < 260)]
    assert np.abs(ratios[..., :3] - [1, 0, 0]).max() < 0.005
    assert ratios[..., 3] / (0.961 / np.log1p(heights / roughness_m)) == pytest.approx(1, abs=0.02)


def test_every_cross_section_carries_the_inlets_mass(over_the_hill):
    through = over_the_hill.solver.flux.x[:-1, 1:-1, 1:-1].sum(axis=(1, 2), dtype=np.float64)
    assert over_the_hill.convergence.converged
    assert through == pytest.approx(through[0], rel=rans.MASS_TOLERANCE)


def test_a_gentle_hill_agrees_with_linear_theory_and_is_symmetric(over_the_hill):
    grid, ratios = over_the_hill.grid, over_the_hill.ratios
    level = int(np.argmin(np.abs(grid.heights_m - 60)))
    linear = Linear().solve(grid, PROFILE, 270)
    assert ratios[30, 30, level, 0] - 1 == pytest.approx(linear[30, 30, level, 0] - 1, rel=0.25)
    assert ratios[30, 23, level, 2] == pytest.approx(linear[30, 23, level, 2], rel=0.25)
    assert np.abs(ratios[::-1] * [1, -1, 1, 1] - ratios).max() < 2e-3


def test_turning_the_wind_turns_the_answer(over_the_hill):
    assert np.abs(np.rot90(solved(sites.hill, 180).ratios) - over_the_hill.ratios).max() < 2e-3


def test_the_flow_separates_behind_a_steep_ridge_and_particles_cope(executor):
    grid = sites.grid_of(lambda x, y: 150 * np.exp(-((x / 150) ** 2) - (y / 900) ** 2), 1200, 25, 30)
    flow = BackgroundFlow(coarse(400), grid, PROFILE)
    farm = sites.farm(executor, Particle(), [(270, 9, 1)], flow=flow)
    lee = np.array([280.0]), np.zeros(1), np.array([15.0])
    assert flow.convergence[270].converged
    assert flow.velocity(farm.cases.headings, *lee)[0, 0, 0] < 0
    layout = Layout(np.array([0.0, 260, 520, -600]), np.zeros(4), np.zeros(4, dtype=int))
    found = finish(farm.evaluate(layout))
    assert np.all((found.power_kw >= 0) & (found.power_kw <= found.gross_power_kw))
    assert found.gross_power_kw[0] > 5 * found.gross_power_kw[1]
    assert found.power_kw[0] < found.gross_power_kw[0]
    turbulence = farm.conditions.at(layout.x, layout.y, np.full(4, 60.0), np.full(4, 40.0))[2]
    assert turbulence[1] > 2 * turbulence[0]


def test_damping_leaves_the_steady_flow_and_pausing_or_moving_the_work_changes_nothing(
    over_the_hill, monkeypatch
):
    monkeypatch.setattr(rans, "_UNDAMPED_ITERATIONS", 10)
    damped = solved(sites.hill)
    assert 0 < np.abs(damped.ratios - over_the_hill.ratios).max() < 0.003
    solving = damped.model.start(damped.grid, PROFILE, 270.0, None)
    while solving.ratios is None:
        solving = solving.advanced(0)
        if solving.iterations % 17 == 0:
            solving = pickle.loads(pickle.dumps(solving))
        if solving.iterations % 23 == 0 and solving.ratios is None:
            solving = damped.model.start(damped.grid, PROFILE, 270.0, solving.checkpoint())
    assert np.array_equal(solving.ratios, damped.ratios)


def probes(project):
    path = project.folder / "points.csv"
    path.write_text(f"x,y,height_m\n{CENTRE_X},{CENTRE_Y},60\n{CENTRE_X + 500},{CENTRE_Y},60\n")
    return path


def test_a_cancelled_direction_resumes_and_a_solved_one_is_kept(project, monkeypatch, tmp_path):
    project = project.changed(COARSE | {"wind.cases": [[270, 8, 1]]})
    unbroken = ridgewind.optimize(project)
    monkeypatch.setenv("RIDGEWIND_CACHE", str(tmp_path / "empty"))
    monkeypatch.setattr(solutions, "CHECKPOINT_S", 0)
    monkeypatch.setattr(solutions, "_LOCAL_JOB_S", 0)

    def iterations(most=math.inf):
        with closing(ridgewind.optimize_steps(project)) as steps:
            for step in steps:
                yield from (one.iterations for one in step.convergence)
                if step.convergence and step.convergence[0].iterations >= most:
                    return
        assert step.result.turbines == unbroken.turbines

    assert list(iterations(20))[-1] == 20
    assert min(iterations()) >= 20
    assert set(iterations()) == {unbroken.convergence[0].iterations}


def test_a_direction_that_does_not_converge_is_reported_each_time(project, monkeypatch, tmp_path):
    monkeypatch.setenv("RIDGEWIND_CACHE", str(tmp_path / "own"))
    monkeypatch.setattr(rans, "MAX_ITERATIONS", 2)
    project = project.changed(COARSE)
    for _ in range(2):
        result = ridgewind.optimize(project)
        assert [one.converged for one in result.convergence] == [False, False]
        assert sum("did not converge" in text for text in result.warnings) == 2
    assert "from 270° did not converge" in ridgewind.flow(project, 270, probes(project)).warnings[-1]


def test_divergence_is_reported_and_leaves_finite_figures(project, monkeypatch, tmp_path):
    monkeypatch.setenv("RIDGEWIND_CACHE", str(tmp_path / "own"))
    monkeypatch.setattr(rans.Solver, "iterate", lambda _: rans.Residuals(math.nan, 0, 0))
    result = ridgewind.optimize(project.changed(COARSE))
    assert sum("diverged" in text for text in result.warnings) == 2
    assert '"momentum": null' in to_json(result.to_dict())


def test_on_steep_ground_each_model_warns_of_its_own_fault(project, monkeypatch, tmp_path):
    monkeypatch.setenv("RIDGEWIND_CACHE", str(tmp_path / "own"))
    monkeypatch.setattr(rans.Solver, "iterate", lambda _: rans.Residuals(0, 0, 0))

    def codes(values):
        found = {one.code for one in ridgewind.flow(project.changed(values), 270, probes(project)).warnings}
        return found & {"terrain_rugged", "flow_shelter_uncertain"}

    assert codes(COARSE) == set()
    sites.write_raster(project.folder / "hill.tif", 5 * sites.hill_cells(), sites.HILL_TRANSFORM)
    assert codes(COARSE) == {"flow_shelter_uncertain"}
    assert codes({"flow.model": "linear"}) == {"terrain_rugged"}


def test_the_turbulence_is_reported_and_can_be_limited(project):
    project = project.changed(COARSE | {"turbines.0.hub_heights": [60]})
    top, lee = ridgewind.flow(project, 270, probes(project)).points
    upstream = 0.961 / math.log(60 / 0.03)
    assert top.turbulence_intensity == pytest.approx(upstream / top.speed_ratio, rel=0.1)
    assert lee.turbulence_intensity > top.turbulence_intensity
    limit = float(np.median([one.turbulence_intensity for one in ridgewind.optimize(project).turbines]))
    limited = ridgewind.optimize(project.changed({"site.max_turbulence": limit}))
    assert max(one.turbulence_intensity for one in limited.turbines) <= limit + 1e-6
    assert limited.violations == ()
