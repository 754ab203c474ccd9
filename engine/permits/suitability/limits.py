"""The checks as constraints. A turbine without a class keeps them all."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.arrays import Floats, Singles
from engine.constraints.base import (
    EXPOSURE_BEARINGS,
    EXPOSURE_DISTANCES_D,
    TOLERANCE,
    CheckedFarm,
    ExposureLimit,
    PositionLimit,
    Violation,
)
from engine.permits.suitability import exposure
from engine.permits.suitability.checks import AMBIENT, Check
from engine.permits.suitability.classes import DesignClass
from engine.permits.suitability.site import Conditions, SiteAssessment, by_design, rows_by_design
from engine.permits.suitability.turbulence import thrust
from engine.towers import Towers
from engine.turbine import TurbineConfig

TOPIC = "suitability"
# The effective turbulence is found at the turbine itself, where the ambient one may exceed that of the nodes.
_BETWEEN_NODES = 0.015
_ROWS_AT_ONCE = 64


def turbulence_words(iec_class: DesignClass, deviation_ms: Floats, culprit: int | str | None) -> str:
    """At the speed that comes nearest to its limit."""
    worst = int(np.argmax(deviation_ms / iec_class.deviation_ms))
    speed_ms = iec_class.speeds_ms[worst]
    return (
        f"the effective turbulence at {speed_ms:g} m/s is {deviation_ms[worst] / speed_ms:.2%}, "
        f"and the class allows {iec_class.deviation_ms[worst] / speed_ms:.2%}"
        + ("" if culprit is None else f"; the wake of turbine {culprit} adds most")
    )


def _sentence(turbine: int | str, iec_class: DesignClass, finding: str) -> str:
    return f"Turbine {turbine} (IEC class {iec_class.name}) needs a load calculation: {finding}."


class ConditionLimit(PositionLimit):
    topic = TOPIC

    def __init__(self, site: SiteAssessment, check: Check) -> None:
        self._site, self._check = site, check
        self.rule = f"where {check.rule} (suitability.{'enforce' if check is AMBIENT else 'checks'})"

    def margin_at(self, towers: Towers) -> Floats:
        margin = np.ones(np.broadcast_shapes(np.shape(towers.x), np.shape(towers.config)))
        x, y = np.broadcast_arrays(towers.x, towers.y)
        for design, configs in by_design(towers.configs).items():
            is_alike = np.bincount(configs, minlength=len(towers.configs))[towers.config] > 0
            if is_alike.ndim > x.ndim:  # every config at every point, so its modes share the work
                found = self._site.conditions(design, x.ravel(), y.ravel())
                margin[is_alike.ravel()] = self._check.margin(found, design.iec_class).reshape(x.shape)
            elif is_alike.any():
                is_alike = np.broadcast_to(is_alike, x.shape)
                found = self._site.conditions(design, x[is_alike], y[is_alike])
                margin[is_alike] = self._check.margin(found, design.iec_class)
        return margin + TOLERANCE

    def fast_margin_at(self, towers: Towers) -> Floats:
        is_stricter = self._check is AMBIENT and not self._site.is_uniform
        return self.margin_at(towers) - TOLERANCE / 2 - _BETWEEN_NODES * is_stricter

    def violations(self, farm: CheckedFarm) -> Iterator[Violation]:
        broken = np.flatnonzero(~(self.margins(farm) >= 0))
        towers = farm.everyone.take(broken)
        for design, rows in rows_by_design(towers):
            found = np.transpose(self._site.conditions(design, towers.x[rows], towers.y[rows]))
            for row, own in zip(broken[rows].tolist(), found, strict=True):
                finding = self._check.words(Conditions(*own), design.iec_class)
                yield Violation(_sentence(farm.ids[row], design.iec_class, finding), (row,))


class TurbulenceLimit(ExposureLimit):
    topic, name = TOPIC, "limit on the effective turbulence"

    def __init__(self, site: SiteAssessment, configs: Sequence[TurbineConfig]) -> None:
        """Any of ``configs`` may cast a wake."""
        self._site, self._angles = site, exposure.wake_angles(site.rose)
        self._thrust = thrust(configs, np.arange(31.0)).max(axis=0)  # at each whole speed

    def exposure(self, towers: Towers) -> Singles:
        towers, place = towers.without_modes()
        shape = len(towers), EXPOSURE_BEARINGS, len(EXPOSURE_DISTANCES_D)
        site, found = self._site, np.full(shape, exposure.SMALLEST_SHARE, dtype=np.float32)
        for design, rows in rows_by_design(towers):
            ct = self._thrust[design.iec_class.speeds_ms.astype(np.int64)]
            factor = site.conditions(design, towers.x[rows], towers.y[rows]).structure_factor
            count = 1 if site.is_uniform else len(rows)
            for start in range(0, count, _ROWS_AT_ONCE):
                part = slice(start, min(start + _ROWS_AT_ONCE, count))
                hubs = site.hubs(design, towers.x[rows[part]], towers.y[rows[part]])
                found[rows if site.is_uniform else rows[part]] = exposure.shares(
                    self._angles, hubs, factor[part], design.iec_class, ct, site.wohler
                )
        return found if len(place) == len(found) else found[place]

    def margins(self, farm: CheckedFarm) -> Floats:
        """As a share of the class's turbulence, at the worst speed."""
        margin = np.ones(farm.our_count)
        for design, rows in rows_by_design(farm.ours):
            found = self._site.effective(design, farm.everyone, rows)
            margin[rows] = turbulence_margin(design.iec_class, found.deviation_ms)
        return margin

    def violations(self, farm: CheckedFarm) -> Iterator[Violation]:
        for design, rows in rows_by_design(farm.ours):
            found = self._site.effective(design, farm.everyone, rows)
            for index in np.flatnonzero(~(turbulence_margin(design.iec_class, found.deviation_ms) >= 0)):
                row, culprit = int(rows[index]), int(found.culprit[index])
                name = None if culprit < 0 else farm.ids[culprit]
                finding = turbulence_words(design.iec_class, found.deviation_ms[index], name)
                yield Violation(_sentence(farm.ids[row], design.iec_class, finding), (row,))


def turbulence_margin(iec_class: DesignClass, deviation_ms: Floats) -> Floats:
    return np.asarray(1 + TOLERANCE - np.max(deviation_ms / iec_class.deviation_ms, axis=-1))
