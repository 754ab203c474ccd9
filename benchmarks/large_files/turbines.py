"""Large turbine files. Each function writes one, and gives its path."""

from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np


def _curve(rows: int) -> list[tuple[float, float, float]]:
    """Speed, kW and Ct."""
    speed = np.linspace(3, 25, rows)
    columns = speed, np.minimum(2.7 * speed**3, 3000), np.minimum(0.8, 0.8 * (10.4 / speed) ** 3)
    return list(zip(*(column.round(6).tolist() for column in columns), strict=True))


def _written(path: Path, parts: Iterable[str]) -> Path:
    with path.open("w") as file:
        file.writelines(parts)
    return path


def _tags(**values: object) -> str:
    return "".join(f"<{tag}>{value}</{tag}>" for tag, value in values.items())


def wtg_modes(folder: Path, modes: int) -> Path:
    points = "".join(
        f'<DataPoint WindSpeed="{u}" PowerOutput="{1000 * kw}" ThrustCoEfficient="{ct}"/>'
        for u, kw, ct in _curve(45)
    )
    tables = (_tags(PerformanceTable=_tags(Comments=f"Mode {mode}") + points) for mode in range(modes))
    return _written(
        folder / "modes.wtg",
        ['<WindTurbineGenerator RotorDiameter="112">', *tables, "</WindTurbineGenerator>"],
    )


def trbx(folder: Path, rows: int) -> Path:
    points = "".join(
        _tags(DataPoint=_tags(WindSpeed=u, PowerOutput=1000 * kw, ThrustCoEfficient=ct))
        for u, kw, ct in _curve(rows)
    )
    body = _tags(RotorDiameter=112, PerformanceTableList=_tags(PerformanceTable=_tags(DataTable=points)))
    return _written(folder / "long.trbx", [_tags(WindTurbineGenerator=body)])


def owtg(folder: Path, rows: int) -> Path:
    curve = list(enumerate(_curve(rows)))
    table = _tags(
        Velocities="".join(f'<Velocity{row} value="{u}"/>' for row, (u, _, _) in curve),
        AirDensities='<Rho0 value="1.225"/>',
        Values=_tags(Rho0="".join(f'<v0-{row} value="{kw}"/>' for row, (_, kw, _) in curve)),
    )
    return _written(folder / "long.owtg", [_tags(Turbine=_tags(Power_Tables=_tags(Power_Table0=table)))])


def wasp_pow(folder: Path, rows: int) -> Path:
    lines = (f"{u} {kw} {ct}\n" for u, kw, ct in _curve(rows))
    return _written(folder / "long.pow", ["Long\n94 112\n1 1000\n", *lines])


def windpowerlib(folder: Path, turbines: int) -> Path:
    speeds, powers = (",".join(map(str, column)) for column in list(zip(*_curve(45), strict=True))[:2])
    lines = (f"M{number},{powers}\n" for number in range(turbines))
    return _written(folder / "power_curves.csv", [f"turbine_type,{speeds}\n", *lines])


def sam(folder: Path, turbines: int) -> Path:
    speeds, powers = ("|".join(map(str, column)) for column in list(zip(*_curve(45), strict=True))[:2])
    headings = "Name,kW Rating,Rotor Diameter,IEC Wind Speed Class,Wind Speed Array,Power Curve Array\n"
    lines = (f"M{number},3000,112,II,{speeds},{powers}\n" for number in range(turbines))
    return _written(folder / "library.csv", [headings, *lines])


def stacked(folder: Path, turbines: int) -> Path:
    curve = _curve(45)
    lines = (f"M{number},{u},{kw},{ct}\n" for number in range(turbines) for u, kw, ct in curve)
    return _written(folder / "stacked.csv", ["model,speed_ms,power_kw,ct\n", *lines])


def side_by_side(folder: Path, turbines: int) -> Path:
    headings = "".join(f",M{number}" for number in range(turbines))
    lines = (f"{u}" + f",{kw:.0f}" * turbines + "\n" for u, kw, _ in _curve(45))
    return _written(folder / "wide.csv", [f"speed_ms{headings}\n", *lines])


CASES: list[tuple[str, Callable[[Path, int], Path], int]] = [
    ("modes in a .wtg", wtg_modes, 5_000),
    ("rows of a .trbx", trbx, 200_000),
    ("rows of an .owtg", owtg, 200_000),
    ("rows of WAsP's .pow", wasp_pow, 200_000),
    ("turbines of windpowerlib", windpowerlib, 100_000),
    ("turbines of SAM", sam, 100_000),
    ("curves one below the other", stacked, 5_000),
    ("curves side by side", side_by_side, 2_000),
]
