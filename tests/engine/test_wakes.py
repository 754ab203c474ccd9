"""The compiled wakes against their equations, written out plainly."""

import math

import numpy as np
import pytest
import shapely

from engine.climate.atmosphere import Profile
from engine.energy.moving_turbine import MovingTurbine
from engine.flow.background import BackgroundFlow
from engine.flow.linear import Linear
from engine.layout import Layout
from engine.turbine import TurbineConfig
from engine.wakes.chen import ChenParticle
from engine.wakes.clouds import chen_cloud
from engine.wakes.gaussian import Gaussian
from engine.wakes.jensen import Jensen
from engine.wakes.particle import Particle
from engine.wakes.superposition import LINEAR, SQUARED
from engine.work import finish
from tests import sites
from tests.sites import STEADY_THRUST, TURBINE, WAKES


def jensen_deficit(wake, ct, x, c, hub):
    a, r = (1 - math.sqrt(1 - ct)) / 2, 40
    r0 = r * math.sqrt((1 - a) / (1 - 2 * a)) if wake.initial_radius == "expanded" else r
    radius = r0 + (wake.expansion or 0.5 / math.log(hub / 0.03)) * x
    rotor = shapely.Point(c, 0).buffer(r, 512)
    share = rotor.intersection(shapely.Point(0, 0).buffer(radius, 512)).area / rotor.area
    return (
        2 * a * (r0 / radius) ** 2 * {"area": share, "energy": share**0.5, "hub": c <= radius}[wake.overlap]
    )


def gaussian_deficit(wake, ct, x, c, hub):
    root = math.sqrt(1 - min(ct, 0.899))
    sigma = wake.expansion * x + 80 * (wake.initial_width or 0.2 * math.sqrt((1 + root) / (2 * root)))
    return (1 - math.sqrt(max(1 - ct * 80**2 / (8 * sigma**2), 0))) * math.exp(-(c**2) / (2 * sigma**2))


@pytest.mark.parametrize("squared", [True, False])
@pytest.mark.parametrize(
    ("wake", "deficit"),
    [
        *(
            (Jensen(None, radius, overlap), jensen_deficit)
            for radius in ("rotor", "expanded")
            for overlap in ("area", "energy", "hub")
        ),
        (Gaussian(0.04), gaussian_deficit),
        (Gaussian(0.03, 0.35), gaussian_deficit),
    ],
)
def test_a_farm_matches_the_equations(executor, wake, deficit, squared):
    x, y, config = [0, 300, 520, 900, 900, 1400], [0, 25, -60, 40, 160, 70], [0, 1, 0, 1, 0, 0]
    hub = np.array([60, 90])[config]
    speeds = []
    for j in range(len(x)):
        deficits = [
            deficit(
                wake,
                float(TURBINE.ct_at(np.array(speeds[i]))),
                x[j] - x[i],
                math.hypot(y[j] - y[i], hub[j] - hub[i]),
                hub[i],
            )
            for i in range(j)
            if x[j] > x[i]
        ]
        unwaked = 11.5 * math.log(hub[j] / 0.03) / math.log(60 / 0.03)
        speeds.append(unwaked * (1 - (math.hypot(*deficits) if squared else sum(deficits))))
    found = finish(
        sites.farm(executor, wake, [[270, 11.5, 1]], superposition=SQUARED if squared else LINEAR).evaluate(
            Layout(x, y, config)
        )
    )
    assert found.speed_ms == pytest.approx(speeds, rel=1e-5)
    assert found.power_kw == pytest.approx(TURBINE.power_at(np.array(speeds)), rel=1e-4)


def concentrations(farm, layout, particles=chen_cloud.PARTICLES):
    field, heading = farm.flow.blended(farm.cases.headings)
    hubs = farm.hubs(layout, layout.span_m)
    return chen_cloud.concentrations(field, heading, hubs, farm.tables, farm.wake, particles, 0, slice(0, 1))[
        0, 1:, chen_cloud.SIMULATED
    ]


@pytest.mark.parametrize("profile", ["uniform", "log"])
def test_particle_concentrations_match_their_exact_means(executor, profile):
    farm = sites.farm(
        executor, Particle(0.3), [[270, 12, 1]], [TurbineConfig(STEADY_THRUST, 78)], sites.flat_flow(profile)
    )
    layout = Layout([0, 120, 200, 400, 800, 200], [0, 0, 0, 0, 0, 40], np.zeros(6))
    assert concentrations(farm, layout) == pytest.approx([0.539, 0.417, 0.264, 0.152, 0.113], rel=0.008)


@pytest.mark.parametrize("closed_form", [False, True])
def test_the_deficit_is_the_strength_times_the_concentration(executor, closed_form):
    farm = sites.farm(
        executor,
        Particle(0.3),
        [[270, 12, 1]],
        [TurbineConfig(STEADY_THRUST, 78)],
        sites.flat_flow("uniform"),
    )
    speed = finish(farm.evaluate(Layout([0, 200], [0, 0], [0, 0]), closed_form)).speed_ms
    assert 1 - speed[1] / speed[0] == pytest.approx(0.65 * 0.417, rel=0.015)


def test_either_of_chens_keys_chooses_his_form():
    assert (Particle(0.3).form(), Particle(strength=0).form()) == (
        ChenParticle(0.3, 0.65),
        ChenParticle(None, 0),
    )


def test_the_ground_reflects_particles(executor):
    def far_behind(hub_m):
        farm = sites.farm(
            executor,
            Particle(0.3),
            [[270, 12, 1]],
            [TurbineConfig(STEADY_THRUST, hub_m)],
            sites.flat_flow("uniform"),
        )
        return concentrations(farm, Layout([0, 1600], [0, 0], [0, 0]), 50_000)[0]

    # A mirror source 50 m from the hub, in a cloud 55 m wide, adds exp(-½(50/55)²).
    assert far_behind(25) / far_behind(300) == pytest.approx(1.67, rel=0.05)


@pytest.mark.parametrize("name", WAKES)
def test_over_a_hill_the_wake_follows_the_ground(executor, name):
    ridge = sites.grid_of(lambda x, y: sites.hill(x, 0 * y, 120, 400))
    flow = BackgroundFlow(Linear(), ridge, Profile("log", 60, 0.03))
    wake = Particle(0.3) if name == "chen" else WAKES[name]
    configs = [TurbineConfig(STEADY_THRUST, 60), TurbineConfig(STEADY_THRUST, 220)]

    def loss(flow, config):
        farm = sites.farm(executor, wake, [[270, 8, 1]], configs, flow)
        found = finish(farm.evaluate(Layout([-1000, 0], [0, 0], [0, config])))
        return 1 - found.power_kw[1] / found.gross_power_kw[1]

    # The hub on the crest is 115 m above the one at the foot, so a straight wake would miss it.
    # Particles, and local deficits, also thin out by the speed-up there, which is about 1.35.
    dilution = 1.35 if name in ("chen", "particle", "niayifar") else 1
    assert loss(flow, 0) == pytest.approx(loss(sites.flat_flow(), 0) / dilution, rel=0.25)
    assert loss(flow, 1) < 0.2 * loss(flow, 0)


def test_a_moved_turbines_wake_reaches_the_furthest_other_along_its_new_streamline(executor):
    flow = BackgroundFlow(Linear(), sites.grid_of(sites.hill, cell_m=80), Profile("log", 60, 0.03))
    farm = sites.farm(executor, Gaussian(), [[270, 8, 1]], flow=flow)
    before, after = (Layout([x, 0, 900], [y, 150, 160], [0, 0, 1]) for x, y in ((-300, -600), (-800, 140)))
    moved = MovingTurbine(farm, before, 0, 4000).power_kw(-800, 140)
    assert moved == pytest.approx(MovingTurbine(farm, after, 2, 4000).power_kw(900, 160), rel=1e-12)


@pytest.mark.parametrize("wake", [Particle(strength=0.65).form(), Gaussian(), Jensen()])
def test_wakes_spread_faster_over_rougher_ground(wake):
    rates = [
        wake.spreading_rate(np.array([70.0]), roughness, SQUARED)[0] for roughness in (0.0002, 0.03, 0.5)
    ]
    assert rates[0] < rates[1] < rates[2]
