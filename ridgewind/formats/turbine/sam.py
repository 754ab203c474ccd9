"""Reads the turbine library of the System Advisor Model: a turbine a row, with lists in two of its cells."""

import re

import numpy as np

from ridgewind.formats.common.readers import Confidence, Evidence
from ridgewind.formats.common.source import Source
from ridgewind.formats.turbine.choice import choose_turbine
from ridgewind.formats.turbine.data import Curve, TurbineData, TurbineReader, number

_HEADINGS = rb"Name\W+kW Rating\W+Rotor Diameter\W.*Wind Speed Array\W+Power Curve Array"
_CELLS_BEFORE_SPEEDS = 3


def _recognise(source: Source) -> Evidence | None:
    if re.search(_HEADINGS, source.head(300), re.IGNORECASE):
        return Evidence(Confidence.CERTAIN, "it has the headings of SAM's turbine library")
    return None


def _read(source: Source) -> TurbineData:
    first, *lines = source.text().strip().split("\n")
    separator = next((mark for mark in "\t;" if mark in first), ",")
    rows = [_row(line, separator) for line in lines if "|" in line]
    if not rows:
        raise source.fault("it has the headings of SAM's library, but no turbine. Add its row below them.")
    name, *cells = rows[choose_turbine(source, [row[0] for row in rows], "turbines of SAM's library")]
    try:
        _, diameter, _, speeds, powers, *_ = cells
        pairs = zip(speeds.strip("|").split("|"), powers.strip("|").split("|"), strict=True)
        speed, power_kw = np.array([list(map(number, pair)) for pair in pairs]).T
        diameter_m = number(diameter, 0)
    except ValueError as error:
        raise source.fault(
            f'"{name[:60]}" lacks a power for each speed, or its diameter. Correct its row.'
        ) from error
    return TurbineData([Curve(speed, power_kw, None)], name=name, diameter_m=diameter_m or None)


def _row(line: str, separator: str) -> list[str]:
    """Names hold commas without quotes, so cells are counted back from the list of speeds."""
    cells = [cell.strip(' "') for cell in line.split(separator)]
    after_name = max(next(at for at, cell in enumerate(cells) if "|" in cell) - _CELLS_BEFORE_SPEEDS, 1)
    return [separator.join(cells[:after_name]), *cells[after_name:]]


LIBRARY = TurbineReader(label="SAM turbine library", recognise=_recognise, read=_read)
