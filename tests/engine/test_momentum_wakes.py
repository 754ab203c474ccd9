"""The default particles, the turbulence that wakes add and the local sum, against their equations."""

import math

import numpy as np
import pytest
import scipy

from engine.climate.atmosphere import Profile
from engine.climate.turbulence import TurbulenceTable
from engine.energy.clouds import MomentumCloud
from engine.energy.wake_field import deficits
from engine.flow.background import BackgroundFlow, Mast
from engine.flow.linear import Linear
from engine.layout import Layout
from engine.turbine import TurbineConfig
from engine.wakes.clouds import momentum_cloud
from engine.wakes.jensen import Jensen
from engine.wakes.niayifar import Niayifar
from engine.wakes.particle import Particle
from engine.wakes.superposition import LOCAL
from engine.work import finish
from tests import sites
from tests.sites import STEADY_THRUST, TURBINE

PROFILE = Profile("log", 60, 0.03)
LOW = [TurbineConfig(STEADY_THRUST, 30)]


def share_on_disc(sigma, offset, radius):
    return scipy.stats.ncx2.cdf((radius / sigma) ** 2, 2, (offset / sigma) ** 2)


def expansion(ct):
    root = math.sqrt(1 - min(ct, 0.899))
    return (1 + root) / (2 * root)


def particle_wake(ct, ambient, added, x, aside, source, receiver):
    """The deficit, and the standard deviation that adds turbulence."""
    (r, h), (big_r, big_h), (a0, a1, wander) = source, receiver, Particle.dispersion
    memory = 60 * r
    grown = (
        ((a0 * ambient) ** 2 + (a1 * added) ** 2) * 2 * memory**2 * (x / memory - 1 + math.exp(-x / memory))
    )
    variance = expansion(ct) * r**2 / 4 + grown
    sigma = math.sqrt(variance + (wander * x) ** 2)
    share = sum(share_on_disc(sigma, math.hypot(aside, big_h + side * h), big_r) for side in (-1, 1))
    return (1 - math.sqrt(max(1 - 2 * ct * share * (r / big_r) ** 2, 0))) / 2, math.sqrt(variance)


def niayifar_wake(ct, ambient, added, x, aside, source, receiver):
    (r, h), (big_r, big_h) = source, receiver
    sigma = (0.3837 * math.hypot(ambient, added) + 0.003678) * x + 0.4 * r * math.sqrt(expansion(ct))
    mean = share_on_disc(sigma, math.hypot(aside, big_h - h), big_r) * 2 * (sigma / big_r) ** 2
    return (1 - math.sqrt(max(1 - ct * r**2 / (2 * sigma**2), 0))) * mean, sigma


def overlap(distance, wake_radius, radius):
    y = radius * np.linspace(-1, 1, 20001)[1:-1]
    half, reach = np.sqrt(radius**2 - y**2), np.sqrt(np.maximum(wake_radius**2 - y**2, 0))
    inside = np.minimum(distance + half, reach) - np.maximum(distance - half, -reach)
    return np.maximum(inside, 0).sum() / (2 * half.sum())


@pytest.mark.parametrize(("wake", "equations"), [(Particle(), particle_wake), (Niayifar(), niayifar_wake)])
@pytest.mark.parametrize("turbulence", [None, 0.06])
def test_a_farm_of_two_rotor_sizes_matches_the_equations(executor, wake, equations, turbulence):
    configs = [TurbineConfig(TURBINE, 60), TurbineConfig(TURBINE, 90), TurbineConfig(STEADY_THRUST, 70)]
    x, y, config = [0, 100, 300, 520, 900, 900, 2400], [0, 10, 25, -60, 40, 160, 70], [2, 0, 1, 2, 1, 0, 0]
    rotors = [(configs[one].turbine.diameter_m / 2, configs[one].hub_height_m) for one in config]
    free = [11.5 * float(PROFILE.factor(hub)) for _, hub in rotors]
    ambient = [1 / math.log(hub / 0.03) for _, hub in rotors]
    ambient = [turbulence * 11.5 / speed for speed in free] if turbulence else ambient
    speeds, added = list(free), [0.0] * len(x)
    for i in range(len(x)):
        ct = float(configs[config[i]].turbine.ct_at(np.array(speeds[i])))
        stirring = 0.73 * ((1 - math.sqrt(1 - ct)) / 2) ** 0.8325 * ambient[i] ** 0.0325
        for j in (j for j in range(len(x)) if x[j] > x[i]):
            deficit, sigma = equations(
                ct, ambient[i], added[i], x[j] - x[i], y[j] - y[i], rotors[i], rotors[j]
            )
            speeds[j] -= deficit * speeds[i]
            inside = overlap(math.hypot(y[j] - y[i], rotors[j][1] - rotors[i][1]), 2 * sigma, rotors[j][0])
            added[j] = max(added[j], stirring * ((x[j] - x[i]) / (2 * rotors[i][0])) ** -0.32 * inside)
    farm = sites.farm(executor, wake, [[270, 11.5, 1]], configs, turbulence=turbulence)
    found = finish(farm.evaluate(Layout(x, y, config)))
    assert found.free_speed_ms == pytest.approx(free)
    # The disc's mean in a wide wake is an approximation, good to 0.3% of the deficit.
    assert found.free_speed_ms - found.speed_ms == pytest.approx(
        np.subtract(free, speeds), rel=0.004, abs=1e-4
    )


@pytest.mark.parametrize(("roughness_m", "expansion"), [(0.03, 0.09), (0.0002, 0.06)])
def test_jensen_with_the_local_sum_is_park2(executor, roughness_m, expansion):
    flow = sites.flat_flow()
    flow.profile = Profile("uniform", 60, roughness_m)
    farm = sites.farm(executor, Jensen(), [[270, 10, 1]], LOW, flow, LOCAL)
    near, far = ((1 - math.sqrt(1 - 0.8888)) / (1 + expansion * x / 20) ** 2 for x in (200, 400))
    second = 10 * (1 - near)
    found = finish(farm.evaluate(Layout([0, 200, 400], [0, 0, 0], [0, 0, 0])))
    assert found.speed_ms == pytest.approx([10, second, 10 - 10 * far - second * near])


def released(farm, layout, particles=momentum_cloud.PARTICLES):
    """Of the first turbine's cloud at the others: [(the particles', their twins'), receiver]."""
    cloud = MomentumCloud(farm.flow, farm.tables, farm.wake, [STEADY_THRUST])
    release = cloud.release(
        farm.hubs(layout, layout.span_m), farm.cases, np.array([particles]), np.array([0])
    )
    return release(slice(0, 1))[0, 0, 1:].T


def pairs(places, config=0):
    return [Layout([0, x], [0, y], [0, config]) for x, y in places]


def test_on_level_ground_the_particles_give_their_closed_form_and_none_is_released(executor):
    farm = sites.farm(executor, Particle(), [[270, 10, 1]], LOW)
    assert not farm.releases_particles
    for layout in pairs([(120, 0), (200, 0), (400, 0), (800, 0), (200, 30), (400, 50)]):
        power = finish(farm.evaluate(layout))
        deficit = 1 - power.speed_ms[1] / power.speed_ms[0]
        # The finest stride, since level ground has no cells to go by.
        farm.flow.field = farm.flow.field._replace(cell=20.0)
        (carried,), (twins,) = released(farm, layout, 200_000)
        assert carried == pytest.approx(twins, rel=0.002)
        assert carried * 20**2 * 0.8888 / 2 == pytest.approx(deficit * (1 - deficit), rel=0.02)


@pytest.mark.parametrize("behind_m", [200, 600, 2000])
def test_the_wake_holds_the_rotors_thrust_as_momentum(executor, behind_m):
    farm = sites.farm(executor, Particle(), [[270, 10, 1]], LOW, sites.flat_flow("uniform"))
    cell_m = behind_m / 100
    y, z = (
        values.ravel() for values in np.meshgrid(np.arange(-60, 61) * cell_m, np.arange(0.5, 80) * cell_m)
    )
    deficit = deficits(farm, Layout([0], [0], [0]), np.full(len(y), float(behind_m)), y, z)
    flux = np.sum(deficit * (1 - deficit)) * cell_m**2
    assert flux == pytest.approx(0.8888 / 2 * math.pi * 20**2, rel=0.005)


@pytest.fixture(scope="module")
def ridge(executor):
    grid = sites.grid_of(lambda x, y: sites.hill(x - 600, 0 * y, 60, 300), cell_m=25, anchor_m=30)
    configs = [TurbineConfig(STEADY_THRUST, height) for height in range(10, 330, 20)]
    return sites.farm(executor, Particle(), [[270, 10, 1]], configs, BackgroundFlow(Linear(), grid, PROFILE))


def test_over_a_ridge_the_particles_follow_the_ground_and_none_is_lost(ridge):
    """Rotors 20 m apart cover a plane across the crest, whose ground is 52 m above the source's."""
    y, config = (values.ravel() for values in np.meshgrid(np.arange(-200, 201, 20), np.arange(16)))
    layout = Layout([0], [0], [3]).joined(Layout(np.full(len(y), 600), y, config))
    carried, twins = released(ridge, layout, 20_000) * 20**2 / math.pi
    height_m = 10 + 20 * config
    # The source's hub is 70 m up. A level wake would be centred 18 m above the crest.
    assert 55 < np.average(height_m, weights=carried) < 70
    # The speed-up there narrows the cloud.
    assert np.cov(height_m, aweights=carried) < 0.9 * np.cov(height_m, aweights=twins)
    # Each particle counts by the time that it spends, so their flux is the count times the speed.
    speed = ridge.hubs(layout, 0).factor[:, 0]
    assert twins.sum() == pytest.approx(1, abs=0.02)
    assert np.sum(carried * speed[1:] / speed[0]) == pytest.approx(1, abs=0.04)


def test_the_particles_correct_the_closed_form_on_terrain(ridge):
    layout = Layout([0, 600], [0, 0], [3, 6])
    simulated, closed = (finish(ridge.evaluate(layout, closed_form)) for closed_form in (False, True))
    (carried,), (twins,) = released(ridge, layout)
    lost = [one.free_speed_ms[1] - one.speed_ms[1] for one in (simulated, closed)]
    assert carried < 0.9 * twins  # the crest presses the cloud down, away from this high rotor
    assert lost[0] / lost[1] == pytest.approx(carried / twins, rel=0.03)


def test_the_picture_shows_what_a_rotor_meets_behind_two_others(executor):
    farm = sites.farm(executor, Particle(), [[270, 9, 1]])
    found = finish(farm.evaluate(Layout([0, 400, 1200], [0, 20, 0], [0, 0, 0])))
    radius, angle = np.meshgrid(40 * np.sqrt(np.arange(0.5, 20) / 20), np.arange(24) * math.tau / 24)
    y, z = (radius * np.cos(angle)).ravel(), 60 + (radius * np.sin(angle)).ravel()
    seen = deficits(farm, Layout([0, 400], [0, 20], [0, 0]), np.full(len(y), 1200.0), y, z)
    assert seen.mean() == pytest.approx(1 - found.speed_ms[2] / 9, rel=0.02)


def test_each_flow_case_takes_the_turbulence_of_its_speed_and_sector(executor):
    intensity = np.linspace(0.2, 0.05, 12)[:, None] * np.linspace(1.2, 0.5, 40)
    table, layout = TurbulenceTable(intensity, 0.1, 1000), Layout([0, 400, 0], [0, 0, 400], [0, 0, 0])
    cases = [[270, 6, 0.3], [270, 11, 0.3], [180, 8, 0.4]]

    def power(cases, turbulence):
        return finish(
            sites.farm(executor, Particle(), cases, turbulence=turbulence).evaluate(layout)
        ).power_kw

    apart = [power([case], intensity[case[0] // 30, case[1] - 1]) for case in cases]
    assert power(cases, table) == pytest.approx(np.sum(apart, axis=0), rel=1e-4)


@pytest.mark.parametrize("mast", [None, Mast(0, 0, 60)])
def test_the_deviation_of_the_speed_is_carried_over_a_hill(executor, mast):
    flow = BackgroundFlow(Linear(), sites.grid_of(sites.hill, cell_m=80), PROFILE, mast)
    layout = Layout([0, 0, -1500, 700], [0, 0, 0, 0], [0, 1, 0, 0])
    measured = sites.farm(executor, Particle(), [[270, 10, 1]], flow=flow, turbulence=0.12)
    hubs = measured.hubs(layout, 0)
    assert np.ptp(hubs.factor) > 0.1
    assert measured.cases.turbulence * hubs.turbulence * hubs.factor == pytest.approx(np.full((4, 1), 0.12))
    estimated = sites.farm(executor, Particle(), [[270, 10, 1]], flow=flow).hubs(layout, 0)
    upstream = measured.cases.headings.scale[0] / math.log(60 / 0.03)
    assert estimated.turbulence * estimated.factor == pytest.approx(np.full((4, 1), upstream))
