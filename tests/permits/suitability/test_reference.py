"""The reference cases of IEC 61400-1, each within its own tolerance. Skipped without the data."""

import json

import numpy as np
import pytest
import rasterio

from engine.climate.turbulence import BIN_CENTRES_MS, TurbulenceTable
from engine.flow.resource import SingleClimate
from engine.permits.ground import Ground
from engine.permits.suitability import complexity
from engine.permits.suitability.classes import design_class
from engine.permits.suitability.extreme import gumbel_speed_ms
from engine.permits.suitability.site import Design
from engine.turbine import TurbineConfig, TurbineType
from tests.permits.suitability.farms import CONFIG, assessment, effective, towers_at, weibull

HERE = np.zeros(1), np.zeros(1)


def read(reference_data, name):
    return json.loads((reference_data / "permits" / f"iec_{name}.json").read_text())


def climate_of(case):
    return weibull(case["sector_percent"], case["weibull_a"], case["weibull_k"])


@pytest.mark.parametrize("wohler", [4, 10])
def test_effective_turbulence(reference_data, executor, wohler):
    case = read(reference_data, "turbulence")
    speeds_ms, ct = np.array(case["speeds"]), np.array(case["ct"])

    def table(by_speed):
        return np.array([np.interp(BIN_CENTRES_MS, speeds_ms, row) for row in np.transpose(by_speed)])

    intensity = table(case["ambient_sigma_mean_by_speed_and_sector"] / speeds_ms[:, None])
    ambient = TurbulenceTable(intensity, 0.1, 1000, 0, table(case["ambient_sigma_sd_by_speed_and_sector"]))
    site = assessment(executor, climate_of(case), ambient, wohler=wohler)
    turbine = TurbineType(
        "t", case["diameter"], np.array(case["ct_speeds"]), ct, ct, iec_class=case["iec_class"]
    )
    assert design_class(case["iec_class"]).deviation_ms == pytest.approx(case["limit_sigma"])
    for layout in case["layouts"]:
        found = effective(site, towers_at(layout["xy"], [TurbineConfig(turbine, 60.0)])).deviation_ms
        expected = np.array(layout[f"expected_sigma_eff_m{wohler}"])
        assert found == pytest.approx(expected, rel=case["tolerance_relative"]), layout["name"]


def test_climate(reference_data, executor, monkeypatch):
    case = read(reference_data, "climate")
    level = SingleClimate.at

    def tilted_and_sheared(self, flow, cases, x, y, height_m):
        wind, sector = level(self, flow, cases, x, y, height_m), (cases.direction_deg + 15) // 30 % 12
        rise = np.tan(np.radians(case["inflow_degrees"]))[sector.astype(int)]
        along = (height_m[:, None] / 60) ** np.array(case["shear"])[sector.astype(int)]
        return wind._replace(along=along, rise=along * rise, profile=np.ones_like(wind.profile))

    monkeypatch.setattr(SingleClimate, "at", tilted_and_sheared)
    site, design = assessment(executor, climate_of(case)), Design.of(CONFIG)
    hubs, conditions = site.hubs(design, *HERE), site.conditions(design, *HERE)
    found = {
        "mean_speed": conditions.mean_speed_ms[0],
        "site_pdf": hubs.speed_density[0],
        "design_pdf": design.iec_class.speed_density,
        "energy_share": hubs.energy_share[0].reshape(-1)[np.arange(-1, 35)].reshape(12, 3).sum(axis=1),
        "energy_weighted_inflow": conditions.inflow_deg[0],
        "energy_weighted_shear": conditions.shear[0],
        "v50_gumbel_pwm": gumbel_speed_ms(np.array(case["annual_maxima"])),
    }
    for name, value in found.items():
        assert value == pytest.approx(case[f"expected_{name}"], rel=case["tolerance_relative"]), name
    assert list(found["site_pdf"] <= found["design_pdf"]) == case["expected_site_at_or_under_design"]


def test_terrain_complexity(reference_data):
    case = read(reference_data, "terrain_complexity")
    with rasterio.open(reference_data / "files" / "terrain" / case["terrain"]) as dem:
        west_m, south_m = dem.xy(dem.height - 1, 0)
        ground = Ground(float(west_m), float(south_m), dem.res[0], dem.read(1)[::-1].astype(float, order="C"))
    x, y = (np.array([point[axis] for point in case["points"]], dtype=float) for axis in "xy")
    share = np.array([case["energy_share_12_sectors_from_grid_north"]])
    slope_deg, variation = complexity.terrain_indices(ground, x, y, case["hub_height"], share)
    categories = complexity.category_of(slope_deg.max(axis=1), variation.max(axis=1))
    for row, point in enumerate(case["points"]):
        for column, name in enumerate(["30_5h", "30_10h", "30_20h", "360"]):
            expected = point["expected"][f"tsi{name}"], point["expected"][f"tvi{name}_percent"] / 100
            assert (slope_deg[row, column], variation[row, column]) == pytest.approx(expected, rel=0.03)
        assert complexity.STRUCTURE_FACTORS[categories[row]] == point["expected_c_ct"]

    plane, axis = case["plane"], np.array([-3000.0, 3000.0])
    towards = np.radians(plane["rising_towards_degrees"])
    heights_m = plane["gradient"] * (axis * np.sin(towards) + axis[:, None] * np.cos(towards))
    slope_deg, variation = complexity.terrain_indices(Ground(-3e3, -3e3, 6e3, heights_m), *HERE, 100, share)
    expected = plane["expected"]
    assert slope_deg[0] == pytest.approx([expected["tsi30"]] * 3 + [expected["tsi360"]], abs=0.01)
    assert variation[0] == pytest.approx(expected["tvi"], abs=1e-6)
