"""Corrects a mast's record to the long term: by a reference series, or by weighing its months equally."""

import calendar
import hashlib
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from engine.climate import wind
from engine.climate.concurrent import Concurrent, Pairs
from engine.climate.long_term import Fit, LongTerm, Method, interannual_variability
from engine.climate.series import DAY_S, HOUR_S, Series
from engine.climate.wind import WindClimate
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.files import read_bytes
from ridgewind.base.notices import Notice
from ridgewind.formats.common.corrections import Corrections
from ridgewind.formats.common.source import Source
from ridgewind.formats.wind.data import WindData
from ridgewind.formats.wind.reader import read_wind
from ridgewind.inputs.wind import long_term_checks as checks
from ridgewind.project.file import Project, named_files, source_of

#: The keys of [wind] that the correction depends on.
KEYS = "reference", "reference_method", "reference_sectors", "reference_shift", "weigh_months"
_OF_COVERAGE = Code.WIND_RECORD_SHORT, Code.WIND_RECORD_UNEVEN
# Only a reference's changes count: not its unit, its height or its turbulence.
_IDLE_IN_A_REFERENCE = *_OF_COVERAGE, Code.UNIT_ASSUMED, Code.WIND_HEIGHT_CHOSEN, Code.TURBULENCE_UNUSED
_THIN_MONTH_DAYS = 15


@dataclass(frozen=True)
class _Options:
    method: Method
    sectors: int
    shift_hours: float | None
    weighs_months: bool


def in_the_long_term(
    project: Project, data: WindData, warnings: list[Notice], setting: str = "wind.file"
) -> WindData:
    """``setting`` is the key that names the file of ``data``, such as "masts.0.file".

    What the correction cures, a short or seasonal record, is taken out of ``warnings``.
    """
    settings = project.settings.wind
    if not (settings.reference or settings.weigh_months):
        return data
    asked = "wind.reference" if settings.reference else "wind.weigh_months"
    setting = Notice(Code.SETTING_UNUSED, "", setting).setting
    if (file := dict(named_files(project.settings)).get(setting)) is None:
        warnings.append(
            Notice(Code.SETTING_UNUSED, f"{asked} has no effect without a time series as wind.file.", asked)
        )
        return data
    name = project.locate(file).name
    if data.series is None:
        finding = checks.why_no_times(name, data)
        if settings.reference and setting == "wind.file":
            raise InputError(
                f"wind.reference: {finding}, so it cannot be compared with a reference. "
                "Give the mast's time series as wind.file, or remove wind.reference."
            )
        warnings.append(Notice(Code.SETTING_UNUSED, f"{finding}, so {asked} leaves it as it is.", asked))
        return data
    if settings.reference:
        source = source_of(project, settings.reference, warnings)
        reference, of_file = _read_reference(
            source.path,
            hashlib.sha256(read_bytes(source.path)).digest(),
            source.corrections.model_dump_json(exclude={"file"}),
            data.height_m or settings.height,
        )
        options = _Options(
            settings.reference_method,
            settings.reference_sectors,
            settings.reference_shift,
            settings.weigh_months,
        )
        names = checks.Names(name, source.path.name, setting)
        climate, long_term, own = _corrected(data.series, data.climate, reference, options, names)
        data, own = replace(data, climate=climate, long_term=long_term), of_file + own
    else:
        climate, own = _weighed(data.series, name, setting)
        data = replace(data, climate=climate, unweighted_mean_ms=data.climate.mean_speed_ms)
    warnings[:] = [one for one in warnings if not (one.code in _OF_COVERAGE and one.startswith(f"{name}: "))]
    warnings.extend(one for one in own if one not in warnings)
    return data


@lru_cache(maxsize=4)
def _read_reference(
    path: Path, digest: bytes, corrections: str, height_m: float | None
) -> tuple[Series, tuple[Notice, ...]]:
    """Of several heights, that nearest to the mast's."""
    source = Source(path, [], Corrections.model_validate_json(corrections), setting="wind.reference")
    series = checks.as_reference(path.name, read_wind(source, height_m))
    return series, tuple(one for one in source.warnings if one.code not in _IDLE_IN_A_REFERENCE)


@lru_cache(maxsize=16)
def _corrected(
    mast: Series, measured: WindClimate, reference: Series, options: _Options, names: checks.Names
) -> tuple[WindClimate, LongTerm, tuple[Notice, ...]]:
    both = Concurrent.of(mast, reference)
    is_daily, years = both.period_s == DAY_S, both.reference
    best_s, best_correlation = both.best_shift()
    shift_s = best_s if options.shift_hours is None else round(options.shift_hours * HOUR_S)
    pairs = both.pairs(shift_s)
    checks.refuse_if_unfit(names, both, pairs, (best_s, best_correlation))
    weight = years.monthly_weights() if options.weighs_months else None

    def fit_to(pairs: Pairs) -> Fit:
        # A day's mean direction says little, and a year has too few days for each sector.
        return Fit.of(pairs, options.method, 1 if is_daily else options.sectors)

    fit = fit_to(pairs)
    speed_ms = fit.speed_ms(years)
    mean_ms = float(np.average(speed_ms, weights=weight))
    if is_daily:
        climate = replace(measured, speed_ms=measured.speed_ms * mean_ms / measured.mean_speed_ms)
    else:
        climate = wind.from_series(fit.direction_deg(years), speed_ms, weight)
    long_term = LongTerm(
        measured_mean_ms=measured.mean_speed_ms,
        long_term_mean_ms=climate.mean_speed_ms,
        reference_years=years.years,
        reference_span_s=(int(years.time_s[0]), int(years.time_s[-1])),
        interannual_variability=interannual_variability(years.annual_means()[1]),
        annual_means=replace(years, speed_ms=speed_ms).annual_means(),
        shift_hours=shift_s / HOUR_S,
        best_shift_hours=best_s / HOUR_S,
        is_daily=is_daily,
        fit=fit,
        reference=years,
    )
    notices = (
        *checks.of_overlap(names, long_term),
        *checks.of_shift(names, both, long_term, best_correlation, is_fixed=options.shift_hours is not None),
        *checks.of_agreement(names, long_term),
        *checks.of_stuck_sensor(names, pairs),
        *checks.of_reference(names, both, options.weighs_months),
    )
    return climate, long_term, notices


@lru_cache(maxsize=16)
def _weighed(record: Series, name: str, setting: str) -> tuple[WindClimate, tuple[Notice, ...]]:
    record = record.without_repeats().with_every_direction()
    days, notices = record.days_by_month(), []

    def months(chosen: np.ndarray) -> str:
        return ", ".join(calendar.month_name[month + 1] for month in np.flatnonzero(chosen).tolist())

    if not days.all():
        text = (
            f"{name} has no readings in {months(days == 0)}. Weighing the other months equally cannot make "
            "up for those, so the yield may be far from a year's. Correct it with a long series as "
            "wind.reference."
        )
        notices.append(Notice(Code.WIND_RECORD_SHORT, text, setting))
    if (is_thin := (days > 0) & (days < _THIN_MONTH_DAYS)).any():
        text = (
            f"{name} has under {_THIN_MONTH_DAYS} days of readings in {months(is_thin)}, whose weather may "
            "not stand for the whole month. A long series as wind.reference would fill the gaps."
        )
        notices.append(Notice(Code.WIND_RECORD_UNEVEN, text, setting))
    return wind.from_series(record.direction_deg, record.speed_ms, record.monthly_weights()), tuple(notices)
