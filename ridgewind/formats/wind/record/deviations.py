"""Reads the turbulence of a record. Nothing that is wrong with it stops the wind from being read."""

from dataclasses import replace

import numpy as np

from engine.arrays import Floats
from engine.climate import turbulence
from engine.climate.turbulence import FEWEST_RECORDS, WINDY_MS, TurbulenceTable
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError, listed
from ridgewind.formats.common.corrections import as_toml
from ridgewind.formats.common.quantities import INTENSITY, SPEED, TURBULENCE
from ridgewind.formats.common.source import UsedColumn
from ridgewind.formats.tables.table import Column, Table, split_unit
from ridgewind.formats.wind.record import flags
from ridgewind.formats.wind.record.dates import minutes_per_row
from ridgewind.formats.wind.record.pairing import columns_for
from ridgewind.formats.wind.record.sensors import Anemometer, quietly

_MARKS = 9.99, 9.999, 99, 99.9, 99.99, 999, 999.9, 9998, 9999
_STEP_RANGE_MIN = 4, 45  # steps of 5 to 30 minutes, with room for gaps
_MEAN_RANGE = 0.02, 0.4
_MOST_ABSURD_SHARE, _MOST_ALIKE_SHARE, _NOTABLE_GAP_SHARE = 0.2, 0.9, 0.1


class _UnusableError(Exception):
    def __init__(self, cause: str, can_be_overruled: bool = False) -> None:
        super().__init__(cause)
        self.can_be_overruled = can_be_overruled  # by choosing the column


def read_turbulence(
    table: Table, anemometer: Anemometer, direction_deg: Floats, speed_ms: Floats, good_status: str | None
) -> tuple[TurbulenceTable | None, str | None]:
    """And the heading of its column. ``speed_ms`` is NaN in the rows that the climate leaves out."""
    if not table.asides:
        return None, None
    source, (sure, doubtful) = table.source, columns_for(table, anemometer)
    faults = []
    for column in sure:
        try:
            return _read(table, anemometer, column, direction_deg, speed_ms, good_status), column.heading
        except _UnusableError as fault:
            faults.append((column, fault))
    for column, cause in faults:
        source.warn(
            Code.TURBULENCE_UNUSED,
            f'no turbulence is read from "{column.heading}": {cause}.',
            correction=_choosing(table, column) if cause.can_be_overruled else "",
        )
    if doubtful and not sure:
        source.warn(
            Code.TURBULENCE_UNUSED,
            "no turbulence is read: the headings leave open whether "
            f'{listed([one.heading for one in doubtful])} is of "{anemometer.columns[0].heading}".',
            correction=_choosing(table, doubtful[0]) if len(doubtful) == 1 else "",
        )
    return None, None


def _choosing(table: Table, column: Column) -> str:
    is_unique = table.source.preview.headings.count(column.heading) == 1
    choice = {TURBULENCE.key: column.heading if is_unique else column.index + 1}
    return as_toml({"columns": table.source.corrections.columns | choice})


def _read(
    table: Table,
    anemometer: Anemometer,
    column: Column,
    direction_deg: Floats,
    speed_ms: Floats,
    good_status: str | None,
) -> TurbulenceTable:
    look, windy = replace(quietly(table), columns=[*table.columns, column]), speed_ms >= WINDY_MS
    if (stated := table.unit(column)) and stated not in column.quantity.units:
        raise _UnusableError(f"its unit does not suit a {column.quantity.label}", can_be_overruled=True)
    try:
        values = look.numbers(column, scaled=False, is_logger=True)
    except InputError:
        raise _UnusableError("its values cannot be read as numbers") from None
    sensor = replace(column, match=replace(column.match, sensor_height_m=anemometer.height_m))
    is_read = (values > 0) & ~np.isin(values, _MARKS) & ~flags.flagged(table, [sensor], good_status)
    if (counted := windy & is_read).sum() < FEWEST_RECORDS:
        raise _too_few()
    unit = _unit(table, column, anemometer, float(np.median(values[counted])))
    deviation_ms = np.where(is_read, values * _scale(table, column, unit, anemometer, speed_ms), np.nan)
    found = turbulence.from_deviations(direction_deg, speed_ms, deviation_ms)
    is_absurd = deviation_ms[counted] > turbulence.largest_deviation_ms(speed_ms[counted])
    if is_absurd.mean() > _MOST_ABSURD_SHARE or (
        found and not _MEAN_RANGE[0] <= found.mean <= _MEAN_RANGE[1]
    ):
        mean = np.mean(np.sort(deviation_ms[counted] / speed_ms[counted]))
        raise _UnusableError(f"it gives a mean intensity of {mean:.3g}, which no site has. Check its unit")
    if found is None:
        raise _too_few()
    if column.match.rank >= 0:
        _refuse_if_doubtful(look, values[counted])
    gaps = np.sum(windy & ~turbulence.is_usable(speed_ms, deviation_ms))
    if gaps > _NOTABLE_GAP_SHARE * windy.sum():
        table.source.warn(
            Code.VALUES_MISSING,
            f'"{column.heading}" has no valid value in {gaps:,} of the {windy.sum():,} rows from '
            f"{WINDY_MS:g} m/s up. They count for the wind, but not for its turbulence.",
        )
    table.source.preview.used[TURBULENCE.key] = UsedColumn(column.index + 1, column.quantity.usual_name(unit))
    return found


def _too_few() -> _UnusableError:
    return _UnusableError(f"it has under {FEWEST_RECORDS} valid values from {WINDY_MS:g} m/s up")


def _unit(table: Table, column: Column, anemometer: Anemometer, median: float) -> str:
    speed, unit = anemometer.columns[0], table.unit(column)
    if column.quantity is INTENSITY:
        if np.strings.endswith(table.cells[column.index], "%").any():
            return "fraction"  # as such cells are read
        return unit or ("percent" if median > 1 else "fraction")
    # Where the user corrects the speed's unit, the same unit beside it is just as wrong.
    is_alike = not unit or SPEED.units[unit] == SPEED.units.get(speed.match.unit)
    return table.unit(speed) if is_alike and TURBULENCE.key not in table.source.corrections.units else unit


def _scale(table: Table, column: Column, unit: str, anemometer: Anemometer, speed_ms: Floats) -> Floats:
    """From each row's value to a deviation in m/s."""
    factor = column.quantity.units.get(unit, 1.0)
    if column.quantity is INTENSITY:
        return factor * speed_ms
    if any(_units_in_cells(table, column).values()):  # they are read in the column's unit
        return np.full(len(table), table.unit_factor(column))
    speed = anemometer.columns[0]
    if table.unit(column) or not any((units := _units_in_cells(table, speed)).values()):
        return np.full(len(table), factor)
    # The speed's unit may differ from row to row.
    return np.array([SPEED.units.get(units[cell], factor) for cell in table.cells[speed.index].tolist()])


def _units_in_cells(table: Table, column: Column) -> dict[str, str]:
    return {cell: split_unit(cell, SPEED)[1] for cell in set(table.cells[column.index].tolist())}


def _refuse_if_doubtful(table: Table, values: Floats) -> None:
    step = minutes_per_row(table)
    if step and not _STEP_RANGE_MIN[0] <= step <= _STEP_RANGE_MIN[1]:
        raise _UnusableError(
            f"its rows are about {step:.3g} min apart, and the deviation over that time is "
            f"{'more' if step > 10 else 'less'} than that over ten minutes. Choose the column if it holds "
            "ten-minute values",
            can_be_overruled=True,
        )
    if np.unique(values, return_counts=True)[1].max() > _MOST_ALIKE_SHARE * len(values):
        raise _UnusableError(
            "nearly all of its values are the same, so it is no measurement", can_be_overruled=True
        )
