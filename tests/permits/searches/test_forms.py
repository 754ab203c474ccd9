"""The ellipse, the exposure and the receptors' prices, in the engine's own terms."""

from dataclasses import replace

import numpy as np
import pytest

from engine.constraints.base import EXPOSURE_BEARINGS, EXPOSURE_DISTANCES_D, ExposureLimit, Violation
from engine.constraints.exposure import shares_of
from engine.constraints.spacing import EllipticalSpacing, MinimumSpacing
from engine.layout import Layout
from engine.optimize.auto import jobs
from engine.optimize.auto.surrogate.model import build_surrogate
from engine.optimize.limits.recheck import rechecked
from engine.work import finish
from tests.engine.test_auto import loss_and_slopes
from tests.engine.test_own_parts import (
    Noise,
    assert_slopes_equal_differences,
    best,
    checked,
    constrained,
    plain_problem,
    score,
)
from tests.engine.test_properties import every_search, random_layout

ELLIPSE = EllipticalSpacing(8, 3.5, 30)


class Crowding(ExposureLimit):
    """It falls by e in each 2 diameters, and is worst from the west and for turbines in the north."""

    name, topic = "crowding", "crowding"

    def __init__(self, hidden=1.0):
        self._hidden = hidden  # a factor that only the full calculation knows

    def exposure(self, towers):
        bearing = np.arange(EXPOSURE_BEARINGS)[:, None] * 2 * np.pi / EXPOSURE_BEARINGS
        return self._share(towers.y[:, None, None], bearing, np.array(EXPOSURE_DISTANCES_D)).astype(
            np.float32
        )

    def margins(self, farm):
        east, north = (np.subtract.outer(one, one).T for one in (farm.everyone.x, farm.everyone.y))
        apart = np.hypot(east, north) / 80
        shares = self._share(farm.everyone.y[:, None], np.arctan2(east, north), apart)
        return 1.01 - self._hidden * np.sum(shares * ((apart > 0) & (apart <= 10)), axis=1)[: farm.our_count]

    def violations(self, farm):
        return (Violation("Crowded.", (row,)) for row in np.flatnonzero(self.margins(farm) < 0))

    def _share(self, y, bearing, diameters):
        return np.exp(1.9 + y / 2000 - 0.6 * np.sin(bearing) - diameters / 2)


@pytest.mark.parametrize(
    ("bearing_deg", "needed_m"),
    [(30, 640), (210, 640), (120, 280), (75, 80 / np.hypot(1 / 8, 1 / 3.5) * 2**0.5)],
)
def test_the_ellipse_asks_for_its_own_distance_in_each_direction(bearing_deg, needed_m):
    def broken(apart_m):
        east, north = apart_m * np.sin(np.radians(bearing_deg)), apart_m * np.cos(np.radians(bearing_deg))
        return [one.text for one in ELLIPSE.violations(checked(Layout([0, east], [0, north], [0, 1])))]

    assert broken(needed_m) == []
    assert broken(needed_m - 0.01) == [
        f"Turbines 1 and 2 are {needed_m - 0.01:.2f} m apart; "
        f"the elliptical spacing in that direction is {needed_m:.2f} m."
    ]


def test_a_circle_wider_than_the_ellipse_holds_beside_it(executor):
    clearance = constrained(plain_problem(executor), ELLIPSE, MinimumSpacing(5)).limits.clearance
    bearing = np.radians([30, 120])
    assert clearance.needed_m(0, np.zeros(2, int), np.sin(bearing), np.cos(bearing)) == pytest.approx(
        [640, 400], abs=1e-3
    )


@every_search
@pytest.mark.parametrize("limit", [ELLIPSE, Crowding()], ids=["ellipse", "exposure"])
def test_every_search_keeps_it_beside_standing_turbines(executor, search, limit):
    locked, neighbours = Layout([450], [-450], [1]), Layout([-700], [400], [0])
    problem = replace(plain_problem(executor, locked=locked), evaluations=600)
    problem = replace(problem, farm=replace(problem.farm, neighbours=neighbours))
    assert list(limit.violations(checked(locked.joined(best(search, problem)), neighbours)))
    layout = best(search, constrained(problem, limit))
    assert not list(limit.violations(checked(locked.joined(layout), neighbours)))


def test_the_exposure_is_read_alike_by_the_constraint_the_mesh_and_the_table(executor):
    problem, random = constrained(plain_problem(executor), Crowding()), np.random.default_rng(0)
    surrogate, verdicts = finish(build_surrogate(problem)), set()
    for _ in range(30):
        rows = problem.candidates.admit(random.integers(len(problem.candidates), size=(1, 50)), 3)[0]
        for tried in random.integers(len(problem.candidates), size=4):
            layout = problem.candidates.layout.take([*rows, tried])
            if problem.limits.keeps_apart(layout):
                borne = shares_of(problem.exposure(layout), *[problem.towers(layout)] * 2).sum(axis=1)
                assert borne == pytest.approx(1.01 - Crowding().margins(checked(layout)), rel=0.006)
                assert problem.candidates.fit_beside(rows, np.array([tried]))[0] == (borne.max() <= 1)
                assert (jobs.rated(surrogate, layout).overload > 0) == (borne.max() > 0.99)
                verdicts.add(borne.max() <= 1)
    assert verdicts == {True, False}


@pytest.mark.parametrize("limit", [ELLIPSE, Crowding()], ids=["ellipse", "exposure"])
def test_the_gradient_of_its_penalty_equals_finite_differences(executor, limit):
    plain, layout = plain_problem(executor), random_layout(np.random.default_rng(2), 8)
    surrogate = finish(build_surrogate(constrained(plain, limit)))
    loss, _ = loss_and_slopes(surrogate, layout)
    assert loss > loss_and_slopes(finish(build_surrogate(plain)), layout)[0] + 100
    assert_slopes_equal_differences(surrogate, layout)


def test_a_turbine_that_fails_only_the_full_calculation_is_moved_or_left_out(executor):
    layout = Layout([-450, 50, -450], [450, 450, -450], [0, 0, 0])
    for hidden, count in ((1.0, 3), (2.5, 3), (1e6, 3)):
        limit = Crowding(hidden * 0.85)
        found = finish(rechecked(constrained(plain_problem(executor), limit), layout))
        assert (found is layout) == (hidden == 1)
        assert len(found) == count
        assert np.all(limit.margins(checked(found)) >= 0)
    crowd = layout.joined(Layout([450, 450], [450, -450], [0, 0]))
    assert len(finish(rechecked(constrained(plain_problem(executor), Crowding(1e6)), crowd))) == 4


def test_greedy_shares_a_receptors_room_nearly_as_well_as_the_default_search(executor):
    problem = constrained(plain_problem(executor), Noise())
    # A search that gives the room to its first turbines ends 7% lower.
    assert score(problem, best("greedy", problem)) < 0.98 * score(problem, best("auto", problem))
