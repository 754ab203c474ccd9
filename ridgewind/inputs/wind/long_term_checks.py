"""Refuses a long-term correction that cannot be trusted, and warns of one that is in doubt."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.climate.concurrent import Concurrent, Pairs
from engine.climate.long_term import LongTerm, step_in
from engine.climate.series import DAY_S, HOUR_S, Series
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.base.notices import Notice
from ridgewind.formats.wind.data import WindData

_LEAST_CORRELATION, _GOOD_CORRELATION = 0.6, 0.8
_FEWEST_PAIRED_DAYS, _FEWEST_PAIRS = 14, 30
_FEWEST_REFERENCE_DAYS, _GOOD_REFERENCE_YEARS = 330, 9.5  # one year and ten, with some gaps
_LEAST_PAIRED_MONTHS = 10.8  # a year, less the tenth that any campaign may lose
_NOTABLE_GAIN, _NOTABLE_SHARE = 0.02, 0.003
_LARGEST_VEER_DEG, _LEAST_DIRECTION_AGREEMENT = 30.0, 0.5
_STUCK_PAIRS, _NOTABLE_STUCK_SHARE = 6, 0.005
_MONTH_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_KEY = "wind.reference"


class Names(NamedTuple):
    mast: str
    reference: str
    setting: str  # the key of the mast's file


def day_text(time_s: int) -> str:
    return str(np.datetime64(int(time_s) // DAY_S, "D"))


def why_no_times(name: str, data: WindData) -> str:
    if data.form.startswith("a time series"):
        return f'{name} has no dates that can be read, such as 2020-01-31 14:00 under the heading "time"'
    return f"{name} holds a climate without times, and no time series"


def as_reference(name: str, data: WindData) -> Series:
    cure = "Use ten years or more of hourly wind, as from ERA5 or MERRA-2."
    if (series := data.series) is None:
        raise InputError(f"{_KEY}: {why_no_times(name, data)}. {cure}")
    _refuse_without_clock(name, series)
    if series.step_s > 2 * DAY_S:
        raise InputError(
            f"{_KEY}: {name} has a value only every {series.step_s // DAY_S} days, which is too coarse to "
            f"compare with a mast. {cure}"
        )
    if (days := round(series.years * 365.25)) < _FEWEST_REFERENCE_DAYS:
        raise InputError(
            f"{_KEY}: {name} has readings on only {days} days, {_span(series)}, "
            f"and so cannot stand for the long term. {cure}"
        )
    return series


def refuse_if_unfit(names: Names, both: Concurrent, pairs: Pairs, best: tuple[int, float]) -> None:
    """``best`` is the shift that fits best, and the correlation there."""
    mast, reference = both.mast, both.reference
    _refuse_without_clock(names.mast, mast)
    spans = f"{names.mast} runs {_span(mast)}, and {names.reference} {_span(reference)}"
    shared = np.intersect1d(mast.time_s // DAY_S, reference.time_s // DAY_S)
    cure = "Use a reference that covers the mast's record, or check the dates of both."
    if not len(shared):
        raise InputError(f"{_KEY}: the records do not overlap: {spans}, with no day in common. {cure}")
    fewest = max(_FEWEST_PAIRED_DAYS * DAY_S // pairs.step_s, _FEWEST_PAIRS)
    if len(pairs) < fewest:
        period = "days" if both.period_s == DAY_S else "hours"
        if len(shared) * DAY_S / pairs.step_s > 2 * fewest:
            raise InputError(
                f"{_KEY}: {names.mast} and {names.reference} overlap on {len(shared):,} days, but have all "
                f"of their readings in only {len(pairs):,} {period} of those, and {fewest} are needed. "
                f"Fill the gaps, or average the mast's readings to {period}."
            )
        raise InputError(
            f"{_KEY}: the records overlap by only {len(pairs):,} {period}, and {fewest} are needed: "
            f"{spans}. {cure}"
        )
    if pairs.correlation >= _LEAST_CORRELATION:
        return
    for name, speed_ms in ((names.mast, pairs.mast_ms), (names.reference, pairs.reference_ms)):
        if speed_ms.std() < 1e-6:
            raise InputError(
                f"{_KEY}: the speed in {name} never changes while the records overlap, so they have no "
                "correlation. Check its columns, and that its sensor was not stuck."
            )
    cure = (
        f"With wind.reference_shift = {best[0] / HOUR_S:g} it would be {best[1]:.2f}."
        if best[1] >= _LEAST_CORRELATION
        else "No shift of its times by up to a day mends that. Use a reference from nearer to the site, "
        "check the dates and sensors of both, or remove wind.reference."
    )
    raise InputError(
        f"{_KEY}: the correlation of {names.mast} with {names.reference} is too poor: "
        f"r = {np.floor(100 * pairs.correlation) / 100:z.2f} over {pairs.months:.1f} months, and "
        f"{_LEAST_CORRELATION} is needed, so the reference says little of the wind at the mast. {cure}"
    )


def of_overlap(names: Names, long_term: LongTerm) -> Iterator[Notice]:
    pairs = long_term.fit.pairs
    if pairs.months < _LEAST_PAIRED_MONTHS or np.ptp(pairs.time_s) + pairs.step_s < 363 * DAY_S:
        yield Notice(
            Code.LONG_TERM_OVERLAP_SHORT,
            f"{names.mast} overlaps {names.reference} for only {min(pairs.months, 11.9):.1f} months. "
            f"Its mean is corrected from {long_term.measured_mean_ms:.2f} to "
            f"{long_term.long_term_mean_ms:.2f} m/s, but their relation changes with the seasons, so the "
            "yield may still be off by a tenth. Use 12 months or more.",
            names.setting,
        )
    if long_term.is_daily:
        yield Notice(
            Code.LONG_TERM_DAILY,
            f"{names.mast} and {names.reference} can be compared only by their daily means. So the mast's "
            "speeds are scaled to the long-term mean, but keep the rose and the spread of their own record. "
            "Hourly data would correct those too.",
            _KEY,
        )


def of_shift(
    names: Names, both: Concurrent, long_term: LongTerm, best_correlation: float, is_fixed: bool
) -> Iterator[Notice]:
    best_hours, key = long_term.best_shift_hours, "wind.reference_shift"
    if is_fixed and best_correlation - long_term.correlation > _NOTABLE_GAIN:
        yield Notice(
            Code.LONG_TERM_SHIFTED,
            f"{key} is {long_term.shift_hours:g} h, but {names.reference} fits {names.mast} best with "
            f"{best_hours:g} h, which raises the correlation from {long_term.correlation:.2f} to "
            f"{best_correlation:.2f}. Check the time zones of both.",
            key,
        )
    elif not is_fixed and abs(best_hours) >= 1:
        yield Notice(
            Code.LONG_TERM_SHIFTED,
            f"The times of {names.reference} are shifted by {best_hours:+g} h, where it fits {names.mast} "
            f"best: the correlation is {best_correlation:.2f}, against {both.pairs(0).correlation:z.2f} "
            f"without. They may be in different time zones. Set {key} to confirm or overrule it.",
            key,
        )


def of_agreement(names: Names, long_term: LongTerm) -> Iterator[Notice]:
    fit, r = long_term.fit, long_term.correlation
    if r < _GOOD_CORRELATION:
        yield Notice(
            Code.LONG_TERM_CORRELATION_WEAK,
            f"{names.mast} follows {names.reference} only loosely: with a correlation of {r:.2f}, the "
            f"reference explains {r**2:.0%} of the variance at the mast. So the correction, of "
            f"{long_term.long_term_mean_ms / long_term.measured_mean_ms - 1:+z.1%} in speed, is uncertain. "
            "Try another reference.",
            _KEY,
        )
    if fit.direction_agreement < _LEAST_DIRECTION_AGREEMENT:
        finding = f"The directions of {names.mast} hardly follow those of {names.reference}."
    elif abs(veer_deg := fit.overall.veer_deg) > _LARGEST_VEER_DEG:
        sense = "clockwise" if veer_deg > 0 else "anticlockwise"
        finding = f"The directions of {names.mast} lie {abs(veer_deg):.0f}° {sense} of {names.reference}'s."
    else:
        return
    text = f"{finding} The mast's are taken to be right. Check its vane."
    yield Notice(Code.WIND_DIRECTIONS_ASSUMED, text, names.setting)


def of_stuck_sensor(names: Names, pairs: Pairs) -> Iterator[Notice]:
    """An iced cup reads as a calm, which only a reference shows up."""
    run = np.append(0, np.cumsum(np.abs(np.diff(pairs.mast_ms)) > 1e-6))
    length = np.bincount(run)
    is_windy = np.bincount(run, pairs.reference_ms) / length > np.quantile(pairs.reference_ms, 0.25)
    is_stuck = ((length >= _STUCK_PAIRS) & is_windy)[run]
    if is_stuck.mean() > _NOTABLE_STUCK_SHARE:
        yield Notice(
            Code.WIND_SUSPECT,
            f"The speed in {names.mast} stands still for {is_stuck.mean():.1%} of the overlap, first on "
            f"{day_text(pairs.time_s[is_stuck][0])}, while {names.reference} has wind. If its sensor was "
            "iced or dead, delete those rows: they distort the correction.",
            names.setting,
        )


def of_reference(names: Names, both: Concurrent, weighs_months: bool) -> Iterator[Notice]:
    reference, name = both.reference, names.reference
    if reference.years < _GOOD_REFERENCE_YEARS:
        advice = (
            f"That is less than {names.mast}: check that the two are not swapped."
            if reference.years < both.mast.years
            else "Use ten years or more."
        )
        text = f"{name} covers only {reference.years:.1f} years, whose wind may not be the long term's."
        yield Notice(Code.REFERENCE_SHORT, f"{text} {advice}", _KEY)
    count = np.bincount(reference.month, minlength=12)
    excess = reference.speed_ms.mean() / (reference.monthly_weights() @ reference.speed_ms) - 1
    is_uneven = np.ptp(count / _MONTH_DAYS) > 0.02 * np.mean(count / _MONTH_DAYS)
    if not weighs_months and is_uneven and abs(excess) > _NOTABLE_SHARE:
        yield Notice(
            Code.REFERENCE_UNEVEN,
            f"{name} does not hold whole years, so some seasons count for more, and its mean is "
            f"{abs(excess):.1%} {'above' if excess > 0 else 'below'} that of its months. "
            "Cut it to whole years, or set wind.weigh_months = true.",
            _KEY,
        )
    start_s, means_ms = reference.annual_means()
    if step := step_in(means_ms):
        yield Notice(
            Code.REFERENCE_UNEVEN,
            f"The wind of {name} is {abs(step[1]):.0%} {'stronger' if step[1] > 0 else 'weaker'} from "
            f"{day_text(start_s[step[0]])} on than before, which is more than its years' scatter explains. "
            "If its sensor, its surroundings or its model changed, the correction is off by up to as much. "
            "Keep only the years that are like those of the overlap, or use another reference.",
            _KEY,
        )


def _refuse_without_clock(name: str, series: Series) -> None:
    if not series.has_clock and len(series.time_s) > 1.5 * 365.25 * series.years:
        raise InputError(
            f"{_KEY}: {name} has dates, but no times of day that can be read, so its readings cannot be "
            'paired. Write them as 2020-01-31 14:00, under the heading "time".'
        )


def _span(series: Series) -> str:
    return f"from {day_text(series.time_s[0])} to {day_text(series.time_s[-1])}"
