"""Reads wind from a table: flow cases, Weibull sectors or a time series."""

from dataclasses import replace
from functools import partial

import numpy as np

from ridgewind.base.codes import Code
from ridgewind.formats.common.quantities import (
    DAY,
    DIRECTION,
    EASTWARD,
    HEIGHT,
    MONTH,
    NORTHWARD,
    PROBABILITY,
    SPEED,
    TIME,
    WEIBULL_A,
    WEIBULL_K,
    YEAR,
)
from ridgewind.formats.common.readers import Confidence, Evidence
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables import looks
from ridgewind.formats.tables.positions import POSITION_COLUMNS
from ridgewind.formats.tables.reader import (
    TABLE_SUFFIXES,
    corrected_columns,
    locate,
    named_columns,
    read_rows,
    top_of,
)
from ridgewind.formats.tables.table import Table
from ridgewind.formats.wind import cases
from ridgewind.formats.wind.data import WindData, WindReader, WindRequest, nearest_height
from ridgewind.formats.wind.dialects.nrg import has_nrg_channels
from ridgewind.formats.wind.dialects.renaming import usual_headings
from ridgewind.formats.wind.dialects.services import Service, service_of
from ridgewind.formats.wind.record import flags, pairing, parts, sensors, series
from ridgewind.formats.wind.record.clock import with_stated_clock
from ridgewind.formats.wind.record.origin import height_in_title, origin_of
from ridgewind.formats.wind.record.units import with_speed_units

# A heading is of the first that it matches, so "u" is a component before it is a speed.
_COLUMNS = (
    *(EASTWARD, NORTHWARD, SPEED, DIRECTION, PROBABILITY, WEIBULL_A, WEIBULL_K),
    *(TIME, YEAR, MONTH, DAY, parts.CLOCK, HEIGHT, parts.STATION, *POSITION_COLUMNS),
)
_EXAMPLE = '"direction_deg" and "speed_ms" (and "probability", for flow cases)'


def _recognise(source: Source) -> Evidence | None:
    if source.corrections.columns.keys() & {DIRECTION.key, EASTWARD.key, WEIBULL_A.key, PROBABILITY.key}:
        return Evidence(Confidence.LIKELY, "its corrections name columns of wind")
    source = source.probe()
    columns = sensors.with_pairs_only(named_columns(source, _COLUMNS, partial(usual_headings, source)))
    named, service = {column.quantity for column in columns}, service_of(source.preview.headings)
    is_dated = bool(named & {TIME, YEAR} or looks.dated_columns(source.preview))
    places = [column.index for column in columns if column.quantity in POSITION_COLUMNS]
    is_record = is_dated and ({SPEED, DIRECTION} <= named or {EASTWARD, NORTHWARD} <= named)
    is_scattered = looks.distinct_rows(source.preview, places) > 0.9 * len(source.preview.rows) > 1
    if len(places) > 1 and is_scattered and not is_record:
        return None  # turbines or points, with the wind at each
    if service.label:
        return Evidence(Confidence.LIKELY, f"it has the headings of {service.label}")
    if DIRECTION in named and named & {SPEED, WEIBULL_A}:
        return Evidence(Confidence.LIKELY, "its headings name a wind speed and a direction")
    if {EASTWARD, NORTHWARD} <= named:
        return Evidence(Confidence.LIKELY, "its headings name the wind's two components")
    for quantity, name in (
        (DIRECTION, "a wind direction"),
        (SPEED, "a wind speed"),
        (WEIBULL_A, "a Weibull A"),
    ):
        # A lone letter may mean much else.
        if any(column.quantity is quantity and len(column.heading) > 1 for column in columns):
            return Evidence(Confidence.POSSIBLE, f"its headings name {name}")
    if has_nrg_channels(source):
        return Evidence(Confidence.POSSIBLE, "it has the numbered channels of an NRG logger")
    return None


def _read(source: Source, request: WindRequest) -> WindData:
    text, header = locate(source, _COLUMNS, _EXAMPLE, partial(usual_headings, source))
    columns = sensors.with_pairs_only(corrected_columns(source, header, _COLUMNS))
    columns += flags.flag_columns(header, {column.index for column in columns})
    # Before the rows are read, since a fault in one of those would be the lesser cause.
    unread = Table(source, columns, {}, np.zeros(0, dtype=np.int64), tuple(filter(None, header.headings)))
    if not unread.has(DIRECTION, WEIBULL_A, WEIBULL_K):
        sensors.refuse_if_lacking(unread)
    asides = pairing.turbulence_columns(source, header, {column.index for column in columns})
    table, service = (
        read_rows(source, text, header, columns, asides, is_located=True),
        service_of(header.headings),
    )
    title = top_of(text)[: header.first_row]
    data = wind_of_table(with_speed_units(table, title, service), request.height_m, service)
    return replace(
        data,
        height_m=data.height_m or height_in_title(title, service),
        origin=origin_of(table, title, service),
        series=data.series and with_stated_clock(data.series, table, title),
    )


def wind_of_table(table: Table, height_m: float | None, service: Service | None = None) -> WindData:
    service = service or Service()
    parts.refuse_several_places(table)
    has_heights = any(one.height_m for one in sensors.anemometers(table))
    if has_heights or not (levels := parts.levels_of(table)):
        return _at_one_level(table, height_m, service)
    used_m = nearest_height(list(levels), height_m)
    data = replace(_at_one_level(levels[used_m], None, service), height_m=used_m, heights_m=tuple(levels))
    if not data.form.startswith("a time series"):
        return data
    anemometer = sensors.anemometer_at(sensors.quietly(levels[used_m]), None)
    return series.with_shear_across_rows(data, levels, anemometer, service.good_status)


def _at_one_level(table: Table, height_m: float | None, service: Service) -> WindData:
    if table.has(DIRECTION, WEIBULL_A, WEIBULL_K) and not parts.time_cells(table):
        return WindData(cases.read_weibull(table), form="Weibull sectors")
    sensors.refuse_if_lacking(table)
    anemometer = sensors.anemometer_at(table, height_m)
    vane, speed = sensors.vane_for(table, anemometer, height_m), anemometer.columns[0]
    if not table.unit(speed):
        table.source.warn(Code.UNIT_ASSUMED, f'it states no unit for "{speed.heading}"; m/s is assumed.')
    sensors.announce(table, anemometer, vane)
    passed_over = tuple(sensors.wind_like_headings(table, [*anemometer.columns, *filter(None, [vane])]))
    if vane and len(anemometer.columns) == 1:
        if weight := cases.weight_column(table, vane, speed):
            climate = cases.read_cases(table, vane, speed, weight)
            return WindData(climate, anemometer.height_m, passed_over=passed_over)
        cases.refuse_unweighted_cases(table, vane, speed)
    data = series.read_series(table, anemometer, vane, service.good_status)
    return replace(data, passed_over=tuple(one for one in passed_over if one != data.turbulence_column))


TABLE = WindReader(label="Table of wind", suffixes=TABLE_SUFFIXES, recognise=_recognise, read=_read)
