"""Reads the wind resource files of NREL's System Advisor Model."""

from pathlib import Path

from ridgewind.errors import InputError
from ridgewind.formats.columns import DIRECTION, SPEED
from ridgewind.formats.table import Table, columns_of, split_rows
from ridgewind.formats.text import read_text


def read_srw(path: Path, warnings: list[str]) -> Table:
    """Two lines of description, then a line each of names, units and heights, then the readings."""
    lines = read_text(path, warnings).split("\n")
    for start, line in enumerate(lines[:20]):
        delimiter = max(",;\t", key=line.count)
        named = {column.quantity for column in columns_of(line.split(delimiter), (SPEED, DIRECTION))}
        if len(named) < 2:
            continue
        numbered = list(split_rows(path, lines, start, delimiter))
        if len(numbered) < 4:
            break
        names, units, heights = (row for _, row in numbered[:3])
        headings = [
            f"{name} at {height.strip().replace(',', '.')} m ({unit})"
            for name, unit, height in zip(names, units, heights, strict=False)
        ]
        columns = columns_of(headings, (SPEED, DIRECTION))
        if not columns or not all(column.match.sensor_height_m for column in columns):
            break
        return Table(
            path, columns, [row for _, row in numbered[3:]], [line for line, _ in numbered[3:]], warnings
        )
    raise InputError(
        f"{path} is not a SAM wind file. Lines 3 to 5 must give each column's name (Speed, Direction), "
        "unit and height, and the readings must follow."
    )
