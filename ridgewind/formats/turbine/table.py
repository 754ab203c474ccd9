"""Reads a power curve from a table."""

import re
from dataclasses import replace

import numpy as np

from engine.arrays import Floats, Ints
from engine.climate.atmosphere import SEA_LEVEL_DENSITY
from engine.turbine import wind_power_kw
from ridgewind.base.codes import Code
from ridgewind.base.errors import InputError
from ridgewind.formats.common import numbers
from ridgewind.formats.common.headings import match
from ridgewind.formats.common.quantities import CP, CT, DIRECTION, POWER, SPEED, TIME, Quantity
from ridgewind.formats.common.readers import Confidence, Evidence
from ridgewind.formats.common.source import Source
from ridgewind.formats.tables import looks
from ridgewind.formats.tables.header import Header
from ridgewind.formats.tables.reader import (
    TABLE_SUFFIXES,
    corrected_columns,
    fill_preview,
    locate,
    named_quantities,
    read_rows,
    sample,
    top_of,
)
from ridgewind.formats.tables.table import Column, Table
from ridgewind.formats.turbine import rows, shape
from ridgewind.formats.turbine.choice import choose_mode, choose_turbine
from ridgewind.formats.turbine.columns import (
    MODE,
    POWER_COEFFICIENTS,
    CurveColumns,
    Sample,
    curve_columns,
    is_headed,
)
from ridgewind.formats.turbine.data import Curve, TurbineData, TurbineReader

_COLUMNS = (SPEED, POWER, CT, CP)
_LABEL = Quantity("label", "label", "", is_text=True)  # any other column, which may tell curves apart
_EXAMPLE = '"speed_ms", "power_kw" and "ct"'
_MOST_LABELS = 12
_FASTEST_MS = 50
_DENSITY_HEADING = re.compile(r"air.?density|^density|rho(?![a-z])|ρ", re.IGNORECASE)
_DENSITY_IN_TITLE = re.compile(r"(?:density|rho|ρ)[^\d\n]{0,20}?(?:m3\W*)?([01][.,]\d+)", re.IGNORECASE)
_SHARE_HEADING = re.compile(r"[(\[]\s*(-|p\.?u\.?|%)\s*[)\]]|normali[sz]ed|relative", re.IGNORECASE)


def _recognise(source: Source) -> Evidence | None:
    named = named_quantities(source, (*_COLUMNS, DIRECTION))
    if DIRECTION in named:
        return None
    if _is_list_of_models(source):
        return Evidence(Confidence.LIKELY, "it has the headings of windpowerlib's list of turbines")
    if _runs_along_the_top(source):
        return Evidence(Confidence.LIKELY, "wind speeds run along its top, and curves below them")
    probe, is_named = source.probe(), {SPEED, POWER} <= named
    if not (
        is_named or any(map(shape.are_speeds, numbers.columns_of(sample(probe), source.corrections.decimal)))
    ):
        return None
    top = _sample_of(probe, _locate(probe)[1])
    if is_named:
        return _weighed(top)
    if top.speed and top.powers:
        return Evidence(Confidence.LIKELY, "its values rise with a wind speed as a power curve does")
    if top.speed and (named & {CT, CP} or _holds_power_coefficients(top)):
        return Evidence(Confidence.LIKELY, "it lists a rotor's coefficients by the wind speed")
    return None


def _weighed(top: Sample) -> Evidence | None:
    """Of a table whose headings name a speed and a power. A lone letter may mean much else."""
    named = "its headings name a wind speed and a power"
    if not (top.best(SPEED) and top.best(POWER)):
        return Evidence(Confidence.POSSIBLE, named)
    columns = top.best(SPEED)[0], top.best(POWER)[0]
    speed, power = (top.values[column.index] for column in columns)
    speed = speed * SPEED.units.get(columns[0].match.unit, 1)
    listed, are_words = speed[~np.isnan(speed)], all(len(column.heading) > 1 for column in columns)
    is_list = len(listed) - len(np.unique(listed)) <= 2 and listed.min(initial=np.inf) <= 15
    if shape.rises_with(speed, power) or (are_words and (is_list or not len(listed))):
        return Evidence(Confidence.LIKELY, f"{named}, and its values suit them")
    return Evidence(Confidence.POSSIBLE, named) if are_words else None


def _runs_along_the_top(source: Source) -> bool:
    sample(source.probe())  # which reads the first lines
    return any(map(rows.find_top, source.first_lines))


def _is_list_of_models(source: Source) -> bool:
    return all(heading in source.head(600) for heading in (b"turbine_type", b"has_power_curve"))


def _holds_power_coefficients(top: Sample) -> bool:
    if top.speed is None:
        return False
    speed = top.values[top.speed.index]
    return bool(top.best(CP)) or any(shape.is_power_coefficient(speed, top.values[one]) for one in top.free())


def _locate(source: Source) -> tuple[str, Header]:
    text, header = locate(source, _COLUMNS, _EXAMPLE)
    cells, lines = source.preview.rows, top_of(text)
    # Headings such as "1.225" pass for numbers.
    if (
        not any(header.headings)
        and len(cells) > 1
        and _are_headings(cells[0])
        and not _are_headings(cells[1])
    ):
        headings = (cells[0] + header.headings)[: len(header.headings)]
        header = replace(header, headings=headings, meanings=headings, first_row=header.first_row + 1)
        fill_preview(source, lines, header)
    return text, header


def _are_headings(row: list[str]) -> bool:
    """Words, and no numbers but air densities."""
    values = numbers.columns_of([row])[:, 0]
    return bool(np.isnan(values).any() and np.all(np.isnan(values) | ((values >= 0.8) & (values <= 1.4))))


def _sample_of(source: Source, header: Header) -> Sample:
    width = len(header.headings)
    cells = [(row + [""] * width)[:width] for row in source.preview.rows or [[]]]
    return Sample(
        [heading.strip() for heading in header.headings],
        header.meanings,
        numbers.columns_of(cells, source.corrections.decimal),
        corrected_columns(source, header, _COLUMNS),
    )


def curves_side_by_side(source: Source) -> list[Column]:
    """The power columns, if the table has several that differ in more than the air's density."""
    probe = replace(source.probe(), corrections=source.corrections.model_copy(update={"columns": {}}))
    powers = [] if _runs_along_the_top(probe) else _sample_of(probe, _locate(probe)[1]).powers
    return [] if all(is_headed(one, powers[0].heading) for one in powers) else powers


def _read(source: Source) -> TurbineData:
    if _is_list_of_models(source):
        raise source.fault(
            "it is windpowerlib's list of turbines, whose curves are not read from it. "
            "Use power_curves.csv from beside it, with the rotor_diameter listed here as turbines.diameter."
        )
    if _runs_along_the_top(source) and not source.corrections.columns:
        return rows.read_along_the_top(source)
    text, header = _locate(source)
    top = _sample_of(source, header)
    if not (found := curve_columns(source, top)):
        raise _what_is_missing(source, top)
    used = {column.index: column for one in found for column in one.columns}
    labels = [top.column(index, _LABEL) for index in top.free() if index not in used][:_MOST_LABELS]
    table = read_rows(source, text, header, [*used.values(), *labels])
    found = [columns.among(table.columns) for columns in found]
    if len(found) > 1:
        curves = [_curve(table, columns, np.arange(len(table))) for columns in reversed(found)][::-1]
    else:
        curves = _curves_down(table, top, found[0])
    is_stated = all(table.unit(columns.power) for columns in found)
    if not is_stated and any(table.unit(columns.power) for columns in found):
        raise source.fault("only some of its power columns state their unit. State it in each, or in none.")
    return TurbineData(
        curves,
        power_unit_kw=table.unit_factor(found[0].power) if is_stated else None,
        likely_diameter_m=_likely_diameter_m(table, found[0]) if is_stated else None,
    )


def _what_is_missing(source: Source, top: Sample) -> InputError:
    if _holds_power_coefficients(top):
        return source.fault(POWER_COEFFICIENTS)
    missing = [quantity for quantity in (SPEED, POWER) if not top.best(quantity)]
    if len(missing) == 1 and top.named:
        finding = f'there is no column for {missing[0].label}. Head one "{missing[0].label}".'
    else:
        finding = (
            f"no line names the columns needed: {looks.headings_found(source.preview)}. Head them {_EXAMPLE}."
        )
    if len(top.free()) < len(missing):
        return source.fault(finding)
    return looks.ask_for_columns(source, finding, missing, [column.index for column in top.named])


def _curves_down(table: Table, top: Sample, columns: CurveColumns) -> list[Curve]:
    """One curve; or several, one below the other, that other columns tell apart."""
    source, everything = table.source, np.arange(len(table))
    speed, power = (table.numbers(column, is_logger=True) for column in (columns.speed, columns.power))
    labels = {column.index: table.cells[column.index].tolist() for column in table.every(_LABEL)}
    dense = [index for index in labels if _DENSITY_HEADING.search(top.headings[index])]
    densities = (
        numbers.columns_of([[cell] for cell in labels[dense[0]]])[0] if dense else np.zeros(len(table))
    )
    repeats = len(speed) - len(np.unique(speed, equal_nan=False)) > 2
    groups = _groups(labels, speed, power) if repeats else {}
    is_dated = any(
        match(top.headings[index], TIME) and len(set(cells)) > max(len(cells) / 2, 30)
        for index, cells in labels.items()
    )
    is_shuffled = np.sum(np.diff(speed) < 0) > len(speed) / 5
    if not groups and (is_dated or (shape.scatters(speed, power) and (is_shuffled or not repeats))):
        raise source.fault(
            f"it is a time series of {len(table):,} readings of speed and power, such as a SCADA record, "
            "not a power curve. Use the maker's curve, or the mean power in each bin of 0.5 m/s."
        )

    def curve(chosen: Ints) -> Curve:
        own = np.unique(densities[chosen])
        is_stated = columns.air_density is None and len(own) == 1 and 0.5 <= own[0] <= 1.7
        return _curve(table, columns._replace(air_density=float(own[0])) if is_stated else columns, chosen)

    if not groups:
        return [curve(everything)]
    by = [index for index, _ in next(iter(groups)) if index not in dense[:1]]
    names = [
        ", ".join(_named(top.headings[index], cell) for index, cell in key if index in by) for key in groups
    ]
    parts = list(groups.values())
    if by and not any(MODE.search(top.headings[index]) for index in by):
        turbines = list(dict.fromkeys(names))
        turbine = turbines[choose_turbine(source, turbines, "curves, one below the other")]
        return [curve(part) for name, part in zip(names, parts, strict=True) if name == turbine]
    curves = list(map(curve, parts))
    strongest = int(np.argmax([shape.energy(one.speed_ms, one.power_kw) for one in curves]))
    return choose_mode(source, curves, [names], strongest)


def _named(heading: str, cell: str) -> str:
    return cell if re.search(r"[^\W\d]", cell) else f"{heading} {cell}".strip()


def _groups(
    labels: dict[int, list[str]], speed: Floats, power: Floats
) -> dict[tuple[tuple[int, str], ...], Ints]:
    """The rows of each curve, by the fewest labels that tell curves apart. Empty if none do."""
    few = [index for index, cells in labels.items() if 1 < len(set(cells)) <= len(cells) / 3]
    for by in [*([index] for index in few), *[few] * (len(few) > 1)]:
        found: dict[tuple[str, ...], list[int]] = {}
        for row, key in enumerate(zip(*(labels[index] for index in by), strict=True)):
            found.setdefault(key, []).append(row)
        parts = {tuple(zip(by, key, strict=True)): np.array(found[key]) for key in sorted(found)}
        if all(len(part) - len(np.unique(speed[part])) <= 2 for part in parts.values()) and (
            2 * sum(shape.is_power(speed[part], power[part]) for part in parts.values()) > len(parts)
        ):
            return parts
    return {}


def _curve(table: Table, columns: CurveColumns, chosen: Ints) -> Curve:
    source = table.source
    table = replace(
        table, cells={at: cells[chosen] for at, cells in table.cells.items()}, lines=table.lines[chosen]
    )
    speed, power = (
        table.numbers(table.column(one.quantity, [one]), gaps=True) for one in columns.columns[:2]
    )
    known = ~np.isnan(power)
    table.refuse(
        np.isnan(speed) & known, f'"{columns.speed.heading}" has no value. Fill it in, or delete the line.'
    )
    # Makers leave the power blank below cut-in and above cut-out.
    is_inside = (speed > speed[known].min(initial=np.inf)) & (speed < speed[known].max(initial=0))
    if not columns.has_rivals:
        complaint = f'"{columns.power.heading}" has no value. Fill it in, or delete the line.'
        table.refuse(~known & (is_inside | ~known.any()), complaint)
    table.refuse((speed < 0) | (speed > 1000), "the wind speed is out of range. Give it in m/s.")
    if not any(source.preview.headings):
        complaint = "no turbine runs in such a wind. If this line is a title, delete it."
        table.refuse((speed > _FASTEST_MS) & (power > 0) & (np.nanmedian(speed) < 25), complaint)
    peak = np.abs(power[known]).max(initial=0)
    if not source.unit(POWER):
        _refuse_shares(source, columns.power, speed, power, peak)
    table.refuse(power < -0.05 * peak, "the power is negative. Correct it, or delete the line.")
    ct = None
    if columns.ct:
        ct = table.numbers(table.column(CT, [columns.ct]), gaps=True)
        table.refuse(
            (ct < 0) | (ct > 2),
            "the thrust coefficient must be from 0 to 2. Give Ct, not a force or percent.",
        )
    density = columns.air_density or _density_in_title(table) or SEA_LEVEL_DENSITY
    return Curve(speed[known], power[known], None if ct is None else ct[known], density)


def _refuse_shares(source: Source, column: Column, speed: Floats, power: Floats, peak: float) -> None:
    if column.match.unit in POWER.units:
        return
    if peak < 0.7 and shape.is_power_coefficient(speed, power):
        raise source.fault(POWER_COEFFICIENTS)
    if _SHARE_HEADING.search(column.heading) and peak <= 110:
        raise source.fault(
            f'"{column.heading}" is a share of the rated power, which it does not state. '
            'Multiply the column by that, and head it "power_kw".'
        )


def _density_in_title(table: Table) -> float | None:
    source = table.source
    title = "\n".join(source.first_lines[0][: table.lines.min() - 1]) if len(source.first_lines) == 1 else ""
    stated = {float(found.replace(",", ".")) for found in _DENSITY_IN_TITLE.findall(title[:4000])}
    if len(stated) != 1 or not 0.8 <= (density := stated.pop()) <= 1.5 or density == SEA_LEVEL_DENSITY:
        return None
    source.warn(Code.UNIT_ASSUMED, f"by its title, the curve is taken to hold at {density:g} kg/m³.")
    return density


def _likely_diameter_m(table: Table, columns: CurveColumns) -> float | None:
    if columns.cp is None:
        return None
    speed, power = (table.numbers(column, gaps=True) for column in (columns.speed, columns.power))
    cp = table.numbers(table.column(CP, [columns.cp]), is_logger=True)
    if not (known := (cp > 0.1) & (power > 0) & (speed > 1)).any():
        return None
    wind_kw = wind_power_kw(speed[known], 1, columns.air_density or SEA_LEVEL_DENSITY)
    return float(np.median(np.sqrt(power[known] / cp[known] / wind_kw)))


TABLE = TurbineReader(
    label="Table of a power curve", suffixes=TABLE_SUFFIXES, recognise=_recognise, read=_read
)
