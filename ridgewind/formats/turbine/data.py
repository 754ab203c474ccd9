"""What every turbine file is read into, before it is checked."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from engine.arrays import Floats
from engine.climate.atmosphere import SEA_LEVEL_DENSITY
from ridgewind.formats.common.readers import Reader
from ridgewind.formats.common.source import Source


@dataclass(frozen=True, eq=False)
class Curve:
    speed_ms: Floats
    power_kw: Floats
    ct: Floats | None  # NaN in its gaps
    air_density: float = SEA_LEVEL_DENSITY
    cut_in_ms: float = 0.0  # 0 if it is not stated
    cut_out_ms: float = 0.0


@dataclass(frozen=True, eq=False)
class TurbineData:
    curves: list[Curve]  # one for each air density
    name: str | None = None
    diameter_m: float | None = None
    hub_heights_m: tuple[float, ...] = ()
    #: The unit that the file's power was converted from. None if nothing states it, and it is as written.
    power_unit_kw: float | None = 1.0
    is_stall_regulated: bool = False
    likely_diameter_m: float | None = None  # from a power coefficient

    @property
    def diameter_hint(self) -> str:
        """To end a message that asks for the diameter."""
        likely_m = self.likely_diameter_m
        return f" Its power coefficients suggest {likely_m:.0f} m." if likely_m else ""


@dataclass(frozen=True, kw_only=True)
class TurbineReader(Reader):
    read: Callable[[Source], TurbineData]


def number(text: str | None, usual: float | None = None) -> float:
    """``usual`` stands for a value that is left out. Raises ValueError for any other that is no number."""
    text = (text or "").strip()
    if usual is not None and text.lower() in ("", "nan"):
        return usual
    if not abs(value := float(text.replace(",", "."))) < 1e15:
        raise ValueError(text)
    return value


def is_stall(control: str | None) -> bool:
    """Active stall holds the rated power, as pitch does."""
    words = (control or "").lower()
    return "stall" in words and "active" not in words and "pitch" not in words


def on_common_speeds(
    speed_ms: Floats, power_kw: Floats, ct_speed_ms: Floats, ct: Floats | None
) -> tuple[Floats, Floats, Floats | None]:
    """A power curve and a thrust curve as one table, with gaps where the second does not reach."""
    if ct is None or not np.any(ct > 0):
        return speed_ms, power_kw, None
    if np.any(np.diff(speed_ms) < 0) or np.any(np.diff(ct_speed_ms) < 0):
        raise ValueError(speed_ms)
    between = np.setdiff1d(ct_speed_ms[(ct_speed_ms > speed_ms[0]) & (ct_speed_ms < speed_ms[-1])], speed_ms)
    both = np.append(speed_ms, between)
    power_kw = np.append(power_kw, np.interp(between, speed_ms, power_kw))
    return both, power_kw, np.interp(both, ct_speed_ms, ct, left=np.nan, right=np.nan)
