"""A layout's noise at each receptor."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from engine.arrays import Bools
from engine.constraints.base import TOLERANCE, CheckedFarm
from engine.permits.noise.emission import are_all_known, depends_on_wind
from engine.permits.noise.levels import Heard, heard_at
from engine.permits.noise.limit import judged_speeds_ms, limit_by_speed_db
from engine.permits.noise.methods import EDITION
from engine.permits.receptors import Receptor
from engine.sound_power import level_of
from ridgewind.inputs.load import Inputs
from ridgewind.parts.permits.noise import Noise
from ridgewind.studies.permits.receptors import ReceptorResult

_LOUDEST_LISTED = 3


@dataclass(frozen=True)
class Contribution:
    id: int | str
    noise_db: float


@dataclass(frozen=True, kw_only=True)
class NoiseAtSpeed:
    """The day's figures are None unless modes run only at night, or the day has a limit."""

    speed_ms: float  # standardised to 10 m
    noise_db: float | None
    limit_db: float | None
    day_noise_db: float | None
    day_limit_db: float | None


@dataclass(frozen=True, kw_only=True)
class ReceptorNoise:
    name: str
    height_m: float
    neighbours_db: float | None  # of their turbines alone
    loudest: list[Contribution] = field(hash=False)
    # The ids of the turbines whose paths have that terrain correction.
    across_valley: list[int | str] = field(hash=False)
    screened: list[int | str] = field(hash=False)
    by_speed: list[NoiseAtSpeed] = field(hash=False)  # empty unless a sound power or a limit has speeds


@dataclass(frozen=True, kw_only=True)
class NoiseResult:
    """The options that were used, and what lies behind each receptor's level."""

    method: str
    edition: str
    metric: str
    ground: float | None  # None where the method fixes the ground's effect
    temperature_c: float
    humidity_pct: float
    pressure_kpa: float
    margin_db: float
    c0_db: float
    screening: str
    valley_correction: bool
    receptors: list[ReceptorNoise] = field(hash=False)


def heard_by(inputs: Inputs, farm: CheckedFarm) -> list[Heard]:
    """At each receptor. Empty if a sound power is missing."""
    if not (inputs.receptors and are_all_known(farm.everyone.configs)):
        return []
    part = Noise.of(inputs.project.settings)
    return heard_at(inputs.receptors, part.options, inputs.site.ground, farm.everyone, part.are_modes_nightly)


def with_noise(
    inputs: Inputs, farm: CheckedFarm, rows: tuple[ReceptorResult, ...]
) -> tuple[ReceptorResult, ...]:
    if not (heard := heard_by(inputs, farm)):
        return rows
    is_nightly = Noise.of(inputs.project.settings).are_modes_nightly
    return tuple(
        replace(
            row,
            noise_db=figure(one.level_db),
            noise_margin_db=_margin(one.margin_db),
            day_noise_db=figure(one.day_level_db) if is_nightly or receptor.day_noise_limit_db else None,
            day_noise_limit_db=receptor.day_noise_limit_db,
        )
        for row, one, receptor in zip(rows, heard, inputs.receptors, strict=True)
    )


def noise_result(inputs: Inputs, farm: CheckedFarm) -> NoiseResult | None:
    """None if a sound power is missing."""
    if not are_all_known(farm.everyone.configs):
        return None
    part = Noise.of(inputs.project.settings)
    method, speeds_ms = part.options, judged_speeds_ms(inputs.receptors)
    has_speeds = depends_on_wind(farm.everyone.configs)

    def ids(is_chosen: Bools | None) -> list[int | str]:
        return [] if is_chosen is None else [farm.ids[row] for row in np.flatnonzero(is_chosen).tolist()]

    return NoiseResult(
        method=part.method,
        edition=EDITION,
        metric=method.metric,
        ground=method.ground,
        temperature_c=method.temperature_c,
        humidity_pct=method.humidity_pct,
        pressure_kpa=method.pressure_kpa,
        margin_db=method.margin_db,
        c0_db=method.c0_db,
        screening=method.screening,
        valley_correction=method.corrects_valleys,
        receptors=[
            ReceptorNoise(
                name=receptor.name,
                height_m=receptor.height_m or method.receptor_height_m,
                neighbours_db=figure(float(level_of(heard.added[farm.our_count :].sum()))),
                loudest=[
                    Contribution(farm.ids[row], level_db)
                    for row in np.argsort(-heard.added, kind="stable")[:_LOUDEST_LISTED]
                    if (level_db := figure(float(level_of(heard.added[row])))) is not None
                ],
                across_valley=ids(heard.is_valley),
                screened=ids(heard.is_screened),
                by_speed=_by_speed(receptor, heard, speeds_ms, part.are_modes_nightly)
                if has_speeds or receptor.background_db
                else [],
            )
            for receptor, heard in zip(inputs.receptors, heard_by(inputs, farm), strict=True)
        ],
    )


def figure(level_db: float | None) -> float | None:
    """Rounded, and None for silence."""
    return round(level_db, 3) + 0.0 if level_db is not None and math.isfinite(level_db) else None


def _margin(margin_db: float | None) -> float | None:
    """Rounded down, so that it is negative exactly when a limit is broken."""
    if margin_db is None or not math.isfinite(margin_db):
        return None
    return math.floor(1000 * (margin_db + 10 * math.log10(1 + TOLERANCE))) / 1000


def _by_speed(
    receptor: Receptor, heard: Heard, speeds_ms: tuple[float, ...], is_nightly: bool
) -> list[NoiseAtSpeed]:
    def figures(levels_db: Iterable[float] | None) -> list[float | None]:
        return [None] * len(speeds_ms) if levels_db is None else [figure(float(one)) for one in levels_db]

    columns = (
        figures(heard.by_speed_db),
        figures(limit_by_speed_db(receptor, speeds_ms)),
        figures(heard.day_by_speed_db if is_nightly or receptor.day_noise_limit_db else None),
        figures(limit_by_speed_db(receptor, speeds_ms, by_day=True)),
    )
    return [
        NoiseAtSpeed(speed_ms=speed, noise_db=level, limit_db=limit, day_noise_db=day, day_limit_db=day_limit)
        for speed, level, limit, day, day_limit in zip(speeds_ms, *columns, strict=True)
    ]
