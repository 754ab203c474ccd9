import numpy as np
import pytest

import ridgewind
from engine.flow.resource_grid import fit
from engine.flow.resource_grid.sectors import Sectors
from ridgewind.outputs.export import export_with_remarks
from tests.sites import CENTRE_X, CENTRE_Y
from tests.wind_sites import write_coarse_hill
from tests.yields.test_resource_grids import evaluated, flat

PLACES = (0, 0, 60), (-350, 120, 102.5), (410, -480, 60)
AS_GRID = {"wind.file": None, "wind.height": None, "wind.position": None}


@pytest.fixture
def project(project):
    write_coarse_hill(project.folder / "hill.tif")
    return project


@pytest.fixture(autouse=True)
def without_pictures(monkeypatch):
    for name in ("write_site_layers", "write_rasters"):
        monkeypatch.setattr(f"ridgewind.outputs.gis.{name}", lambda *_: None)
    monkeypatch.setattr("ridgewind.outputs.map_image.map_png", lambda _: b"")
    monkeypatch.setattr("ridgewind.outputs.report.page.report_html", lambda *_: "")


def with_wind(project, text):
    (project.folder / "wind.csv").write_text(text)
    return project.changed({"wind.cases": None, "wind.file": "wind.csv"})


def two_humps(project):
    """A record of breezes and gales, which is far from any Weibull distribution."""
    rng = np.random.default_rng(1)
    speed = np.abs(np.where(rng.random(3000) < 0.6, rng.normal(4, 1.5, 3000), rng.normal(12, 2, 3000)))
    rows = zip(speed, rng.normal(250, 40, 3000) % 360, strict=True)
    return with_wind(project, "speed,direction\n" + "".join(f"{u:.2f},{d:.1f}\n" for u, d in rows))


def grids_in(files):
    return [path for path in files if path.suffix == ".wrg"]


def test_an_export_read_back_gives_the_yield_and_is_never_replaced_by_the_next(project):
    project, out = (
        two_humps(project).changed({"wind.position": [CENTRE_X + 300, CENTRE_Y]}),
        project.folder / "out",
    )
    result = evaluated(project, *PLACES)
    grids = grids_in(ridgewind.export(result, out))
    assert sorted(path.name for path in grids) == ["site_wind_102.5m.wrg", "site_wind_60m.wrg"]
    back = evaluated(project.changed(AS_GRID | {"wind.resource_grid": grids}), *PLACES)
    assert back.gross_aep_mwh == pytest.approx(result.gross_aep_mwh, rel=0.005)
    assert back.aep_mwh == pytest.approx(result.aep_mwh, rel=0.01)
    assert not back.violations
    before = [path.read_bytes() for path in grids]
    files, remarks = export_with_remarks(back, out)
    assert [path.read_bytes() for path in grids] == before
    assert not grids_in(files)
    assert "is the project's own wind" in remarks[0]
    again = grids_in(ridgewind.export(back, project.folder / "elsewhere"))
    twice = evaluated(project.changed(AS_GRID | {"wind.resource_grid": again}), *PLACES)
    assert twice.gross_aep_mwh == pytest.approx(back.gross_aep_mwh, rel=0.003)


@pytest.mark.parametrize("crs", [4326, 32610])
def test_the_columns_are_the_standard_ones_and_hold_the_sectors_from_grid_north(project, crs):
    sectors = [(10 + 7 * (number % 5), 60 + 4 * number, 170 + 10 * number) for number in range(12)]
    sectors[9] = 1000 - sum(one[0] for one in sectors) + sectors[9][0], *sectors[9][1:]
    rows = "".join(f"{30 * n},{f / 1000},{a / 10},{k / 100}\n" for n, (f, a, k) in enumerate(sectors))
    project = flat(with_wind(project, "centre,frequency,A,k\n" + rows)).changed({"wind.north": "grid"})
    result = evaluated(project, (0, 0))
    (path,) = grids_in(ridgewind.export(result, project.folder / "out", crs))
    header, *lines = path.read_text().splitlines()
    columns, count, west, south, cell = map(int, header.split())
    assert [(float(one[10:20]), float(one[20:30])) for one in lines] == [
        (west + cell * i, south + cell * j) for j in range(count) for i in range(columns)
    ]
    assert (float(lines[0][38:43]), lines[0][69:72], len(lines[0])) == (60, " 12", 72 + 13 * 12)
    found = [
        [int(lines[0][at + i : at + j]) for i, j in ((0, 4), (4, 8), (8, 13))] for at in range(72, 228, 13)
    ]
    if crs == 32610:  # whose north is 3.8° further east, so the west loses an eighth to the sector before it
        assert found[8][0] == pytest.approx(
            sectors[8][0] + (sectors[9][0] - sectors[8][0]) * 3.8 / 30, abs=10
        )
    else:
        assert np.abs(np.subtract(found, sectors)).max() <= 1
    back = evaluated(project.changed(AS_GRID | {"wind.resource_grid": path}), (0, 0))
    assert back.gross_aep_mwh == pytest.approx(result.gross_aep_mwh, rel=0.005)


def test_a_wind_of_a_few_speeds_gives_no_grid_and_leaves_no_stale_one(project):
    out = project.folder / "out"
    assert grids_in(ridgewind.export(evaluated(flat(two_humps(project)), (0, 0)), out))
    _, remarks = export_with_remarks(evaluated(flat(project), (0, 0)), out)
    assert remarks == [
        "No .wrg is written, as the wind has only 1 speed, which no Weibull distribution fits."
    ]
    assert not list(out.glob("site_wind_60m.*"))


def test_turning_sectors_keeps_their_energy():
    rng = np.random.default_rng(0)
    sectors = Sectors(
        rng.dirichlet(np.full(12, 5), 5), rng.uniform(5, 11, (5, 12)), rng.uniform(1, 4, (5, 12))
    )
    turned = fit.turned(sectors, -40)
    energy = [np.sum(one.frequency * one.moment(3), axis=1) for one in (sectors, turned)]
    assert energy[1] == pytest.approx(energy[0])
    assert turned.frequency[:, 2] == pytest.approx(sectors.frequency[:, :2] @ [1 / 3, 2 / 3])
    assert fit.turned(sectors, 1e-4).shape == pytest.approx(sectors.shape, abs=0.002)
