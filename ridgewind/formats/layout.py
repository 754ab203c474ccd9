"""Reads and writes a layout as CSV."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import astuple, dataclass, fields
from pathlib import Path

import numpy as np

from engine.arrays import Floats
from ridgewind.errors import InputError
from ridgewind.formats.columns import HUB_HEIGHT, ID, TYPE
from ridgewind.formats.positions import POSITION_COLUMNS, Positions, read_positions
from ridgewind.formats.table import FORMULA_STARTS, read_table
from ridgewind.results import TurbineResult
from ridgewind.settings import MOST_EVALUATED


@dataclass(frozen=True, eq=False)
class LayoutFile:
    positions: Positions
    ids: Sequence[int | str]
    hub_height_m: Floats  # NaN where not given
    types: list[str]  # empty where not given


def read_layout(path: Path, warnings: list[str]) -> LayoutFile:
    table = read_table(
        path,
        (*POSITION_COLUMNS, ID, HUB_HEIGHT, TYPE),
        '"x" and "y", or "longitude" and "latitude"',
        warnings,
    )
    positions, count = read_positions(table), len(table.rows)
    if count > MOST_EVALUATED:
        raise InputError(
            f"{path} lists {count:,} turbines, and at most {MOST_EVALUATED:,} can be used. Split it."
        )
    names = table.texts(ID) if table.has(ID) else [""] * count
    names = [name or str(row + 1) for row, name in enumerate(names)]
    if repeated := [name for name, times in Counter(names).items() if times > 1]:
        warnings.append(f'{path.name}: several turbines have the id "{repeated[0]}".')
    for column in table.all_of(HUB_HEIGHT):
        if column.heading.lower().startswith("height"):
            warnings.append(f'{path.name}: "{column.heading}" is taken as the hub height above the ground.')
    for heading in () if table.has(HUB_HEIGHT) else table.unused_headings:
        if re.search("hub|height|tower", heading, re.IGNORECASE):
            warnings.append(
                f'{path.name}: "{heading}" is not used. If it holds hub heights, head it "hub_height_m".'
            )
    are_numbers = all(
        name.isascii() and name.isdigit() and len(name) < 16 and str(int(name)) == name for name in names
    )
    return LayoutFile(
        positions,
        [int(name) for name in names] if are_numbers else names,
        table.numbers(HUB_HEIGHT, gaps=True) if table.has(HUB_HEIGHT) else np.full(count, np.nan),
        table.texts(TYPE) if table.has(TYPE) else [""] * count,
    )


def write_layout(path: Path, turbines: Sequence[TurbineResult]) -> None:
    # The byte-order mark makes Excel read names as UTF-8. Plain text needs none.
    is_plain = all(f"{turbine.id}{turbine.type}".isascii() for turbine in turbines)
    with path.open("w", newline="", encoding="utf-8" if is_plain else "utf-8-sig") as file:
        writer = csv.writer(file)
        writer.writerow(field.name for field in fields(TurbineResult))
        writer.writerows([_cell(value) for value in astuple(turbine)] for turbine in turbines)


def _cell(value: object) -> object:
    if isinstance(value, str) and value.startswith(FORMULA_STARTS):
        return "'" + value
    if isinstance(value, float):
        return np.format_float_positional(value, precision=9, trim="-")
    return value
