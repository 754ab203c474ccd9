"""The options of a noise calculation, and the presets that authorities ask for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from engine.arrays import Floats
from engine.permits.noise.attenuation import STANDARD_PRESSURE_KPA, air_db_per_km

Screening = Literal["none", "hidden_tip", "barrier"]
EDITION = "ISO 9613-2:1996"
USUAL_AIR = (10.0, 70.0, STANDARD_PRESSURE_KPA)
_TABULATED_DB_PER_KM = np.array([0.1, 0.4, 1.0, 1.9, 3.7, 9.7, 32.8, 117.0])  # for the usual air
_LA90_BELOW_LAEQ_DB = 2.0


@dataclass(frozen=True, kw_only=True)
class NoiseMethod:
    label: str
    ground: float | None = 0.5  # G, from hard to porous; None for a gain of 3 dB in every octave
    temperature_c: float = USUAL_AIR[0]
    humidity_pct: float = USUAL_AIR[1]
    pressure_kpa: float = USUAL_AIR[2]
    prefers_air_table: bool = False
    margin_db: float = 0.0  # added to every sound power
    c0_db: float = 0.0
    screening: Screening = "none"
    corrects_valleys: bool = False
    metric: Literal["LAeq", "LA90"] = "LAeq"
    receptor_height_m: float = 4.0  # of those that state none

    @property
    def air(self) -> tuple[float, float, float]:
        return self.temperature_c, self.humidity_pct, self.pressure_kpa

    @property
    def is_air_tabulated(self) -> bool:
        return self.prefers_air_table and self.air == USUAL_AIR

    @cached_property
    def air_db_per_km(self) -> Floats:
        return _TABULATED_DB_PER_KM if self.is_air_tabulated else air_db_per_km(*self.air)

    @property
    def offset_db(self) -> float:
        """What is added to every level."""
        return self.margin_db - _LA90_BELOW_LAEQ_DB * (self.metric == "LA90")

    @property
    def valley_db(self) -> float:
        """Over hard ground, half of the gain is in Agr already."""
        return 1.5 if self.ground == 0 else 3.0


METHODS = {
    "iso9613": NoiseMethod(label="ISO 9613-2"),
    "ioa": NoiseMethod(
        label="IOA Good Practice Guide", screening="hidden_tip", corrects_valleys=True, metric="LA90"
    ),
    "interim": NoiseMethod(
        label="Interimsverfahren", ground=None, prefers_air_table=True, margin_db=2.1, receptor_height_m=5.0
    ),
}
