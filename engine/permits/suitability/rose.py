"""The wind at a hub without wakes, by sector and by the speed there."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Floats
from engine.climate import turbulence
from engine.climate.turbulence import TurbulenceTable
from engine.climate.wind import SPEED_STEP_MS
from engine.energy.farm import FarmModel
from engine.flow.resource import SLOWEST, FlowCases, LocalWind

_SECTOR_DEG = 10.0
_EXACT_DEG = 0.5  # to each side of a direction that stands for no sector
_TABLE_STEP_MS = 0.25
_TABLE_SPEEDS_MS = np.arange(0, 60, _TABLE_STEP_MS)
_FEWEST_SPEEDS, _WIDEST_STEP_MS = 5.5, 2.5  # in a usual direction of a table that describes a distribution
_QUANTILE_90 = 1.28


class HubRose(NamedTuple):
    wind: LocalWind  # [point, sector]
    energy_share: Floats  # [point, sector]
    mean_speed_ms: Floats  # [point]
    speed_density: Floats  # [point, speed], in s/m
    # [point, sector, speed]
    probability: Floats  # of the sector, given the speed
    mean_deviation_ms: Floats  # the mean of σ
    scatter_ms: Floats  # the standard deviation of σ

    def representative_ms(self, mean_deviation_ms: Floats | None = None) -> Floats:
        """The 90% quantile of σ, perhaps about another mean."""
        mean_ms = self.mean_deviation_ms if mean_deviation_ms is None else mean_deviation_ms
        return mean_ms + _QUANTILE_90 * self.scatter_ms


class Rose:
    """A farm's flow cases in sectors of 10°, but for those without wind.

    The flow is read once for each sector. Within it the directions keep their own shares of its energy:
    `place` maps a bearing to a scale on which each sector is one unit long, and evenly filled.
    """

    def __init__(self, farm: FarmModel) -> None:
        self._resource, self._flow, self._ambient = farm.resource, farm.flow, farm.ambient
        cases, measured = farm.cases, farm.ambient.measured
        table = measured if isinstance(measured, TurbulenceTable) else None
        first_deg = (table.first_sector_deg if table else 0.0) - _SECTOR_DEG / 2
        onward_deg = np.round(cases.direction_deg - first_deg, 6) % 360
        order = np.argsort(onward_deg)
        _, starts, sector = np.unique(
            onward_deg[order] // _SECTOR_DEG, return_index=True, return_inverse=True
        )
        cases = cases.part(order)
        self.sectors = len(starts)

        energy = np.sum(cases.probability * cases.speed**3, axis=1) + 1e-30
        self._energy = np.add.reduceat(energy, starts)
        self._moment = np.add.reduceat(np.sum(cases.probability * cases.speed, axis=1), starts)
        ends = np.append(0, np.cumsum(energy / self._energy[sector]))
        self.cases = cases.part(np.searchsorted(ends, np.arange(self.sectors) + 0.5) - 1)

        before, after = (reach[order] for reach in farm.climate.sectors_deg())
        is_exact = before + after > _SECTOR_DEG + 1e-6
        self.has_exact_directions = bool(is_exact.any())
        turn_deg = (_upwind_deg(cases) - cases.direction_deg + 180) % 360 - 180
        reach_deg = np.where(is_exact, np.minimum([before, after], _EXACT_DEG), [before, after])
        edges_deg = (first_deg % 360 + onward_deg[order] + turn_deg + reach_deg * [[-1], [1]]).T.ravel()
        turns = np.arange(-3, 3)[:, None]
        self._edges_deg = np.maximum.accumulate((edges_deg + 360 * turns).ravel())
        self._places = (np.repeat(ends, 2)[1:-1] + self.sectors * turns).ravel()
        self.bearing_deg = _upwind_deg(self.cases)
        self.main_deg = farm.climate.dominant_direction_deg

        step_ms = _speed_step_ms(cases)
        speeds = np.average(cases.size, weights=cases.probability.sum(axis=1))
        self.has_distribution = speeds >= _FEWEST_SPEEDS and step_ms <= _WIDEST_STEP_MS
        self._below = _cumulative(cases, sector, step_ms if self.has_distribution else SPEED_STEP_MS)
        self._measured = table and _measured(table, self.cases.direction_deg)

    def place(self, bearing_deg: Floats) -> Floats:
        """It rises by the number of sectors with each turn."""
        return np.interp(bearing_deg, self._edges_deg, self._places)

    def within(self, bearing_deg: Floats, half_angle_deg: float) -> Floats:
        """[bearing, sector]: the share of the sector's wind that comes from so near the bearing."""

        def passed(edge_deg: Floats) -> Floats:
            turns, place = np.divmod(self.place(edge_deg)[:, None], self.sectors)
            return turns + np.clip(place - np.arange(self.sectors), 0, 1)

        return passed(bearing_deg + half_angle_deg) - passed(bearing_deg - half_angle_deg)

    def wind_at(self, x: Floats, y: Floats, height_m: float) -> LocalWind:
        return self._resource.at(self._flow, self.cases, x, y, np.full(len(x), float(height_m)))

    def at(self, x: Floats, y: Floats, hub_height_m: float, speeds_ms: Floats) -> HubRose:
        """The speeds are whole and consecutive, and each stands for a bin of 1 m/s.

        Of one intensity I, the mean of σ is I·(0.75·V + 3.8 m/s) and its scatter I·1.4 m/s, as in the
        normal turbulence model of IEC 61400-1.
        """
        wind = self.wind_at(x, y, hub_height_m)
        factor, frequency = np.maximum(wind.speed_factor, SLOWEST), wind.frequency_or_ones()
        energy = self._energy * frequency * factor**3 + 1e-300
        energy /= energy.sum(axis=1, keepdims=True)
        edges_ms = np.arange(speeds_ms[0] - 1.5, speeds_ms[-1] + 2)
        (below,) = _read(edges_ms / factor[..., None], self._below)
        binned = np.diff(below, axis=2) * frequency[..., None]
        total = binned.sum(axis=1)
        # At a speed that the climate lacks, the directions are those of its energy.
        probability = np.maximum(binned[..., 1:-1], 0) + 1e-9 * energy[..., None]

        place = x, y, np.full(len(x), float(hub_height_m))
        change = self._ambient.factor(self._resource, self._flow, self.cases, place, wind)[..., None]
        if self._measured:
            intensity, scatter_ms = _read(speeds_ms / factor[..., None], *self._measured)
            mean_ms, scatter_ms = change * intensity * speeds_ms, change * factor[..., None] * scatter_ms
        else:
            intensity = change * self.cases.turbulence[:, :1]
            mean_ms, scatter_ms = intensity * (0.75 * speeds_ms + 3.8), 1.4 * intensity
        return HubRose(
            wind=wind,
            energy_share=energy,
            mean_speed_ms=np.sum(self._moment * frequency * factor, axis=1),
            speed_density=total[:, 1:-1] - np.diff(total, 2, axis=1) / 24,  # at the bin's middle
            probability=probability / probability.sum(axis=1, keepdims=True),
            mean_deviation_ms=mean_ms,
            scatter_ms=scatter_ms,
        )


def _upwind_deg(cases: FlowCases) -> Floats:
    return np.degrees(np.arctan2(-cases.headings.east, -cases.headings.north)) % 360


def _speed_step_ms(cases: FlowCases) -> float:
    """The usual one from case to case, in the directions and at the speeds that have most of the wind."""
    weight = np.minimum(cases.probability[:, 1:], cases.probability[:, :-1])
    if not weight.any():
        return SPEED_STEP_MS
    steps = np.diff(cases.speed, axis=1)[weight > 0]
    usual = np.quantile(steps, 0.5, weights=weight[weight > 0], method="inverted_cdf")
    return max(float(usual), SPEED_STEP_MS)


def _cumulative(cases: FlowCases, sector: np.ndarray, step_ms: float) -> Floats:
    """[sector, table speed]: the probability of less, with each case spread evenly over a step."""
    size = len(_TABLE_SPEEDS_MS)
    rows, columns = np.nonzero(cases.probability)
    slope = cases.probability[rows, columns] * _TABLE_STEP_MS / step_ms
    # A ramp's second differences lie at its two ends.
    bends = np.zeros((sector[-1] + 1, size + 2))
    for sign in (1, -1):
        end = (cases.speed[rows, columns] - sign * step_ms / 2) / _TABLE_STEP_MS
        node, beyond = np.divmod(np.clip(end, 0, size - 1), 1)
        np.add.at(bends, (sector[rows], node.astype(np.int64) + 1), sign * slope * (1 - beyond))
        np.add.at(bends, (sector[rows], node.astype(np.int64) + 2), sign * slope * beyond)
    return np.ascontiguousarray(bends.cumsum(axis=1).cumsum(axis=1)[:, :size])


def _measured(table: TurbulenceTable, direction_deg: Floats) -> tuple[Floats, Floats]:
    """[sector, table speed]: the intensity and the scatter of σ in the mast's sector that holds it."""
    own = np.floor((direction_deg - table.first_sector_deg) * turbulence.SECTORS / 360 + 0.5).astype(np.int64)
    bins_ms = turbulence.BIN_CENTRES_MS
    scatter_ms = table.scatter_ms
    if scatter_ms is None:
        scatter_ms = 1.4 * table.intensity * bins_ms / (0.75 * bins_ms + 3.8)
    intensity, scatter_ms = (
        np.array([np.interp(_TABLE_SPEEDS_MS, bins_ms, row) for row in values[own % turbulence.SECTORS]])
        for values in (table.intensity, scatter_ms)
    )
    return intensity, scatter_ms


def _read(speed_ms: Floats, *tables: Floats) -> list[Floats]:
    """Tables of [sector, table speed] at the speeds [point, sector, speed]."""
    sectors, size = tables[0].shape
    place = np.minimum(speed_ms / _TABLE_STEP_MS, size - 1.000001)
    node = place.astype(np.int64)
    place -= node
    node += size * np.arange(sectors)[:, None]
    return [table.take(node) + place * np.diff(table.ravel()).take(node) for table in tables]
