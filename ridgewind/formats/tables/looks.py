"""Judges a table's columns by their values, where its headings do not say enough."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import islice, product

import numpy as np

from engine.arrays import Floats
from ridgewind.base.errors import InputError, listed
from ridgewind.formats.common import angles, numbers
from ridgewind.formats.common.headings import names_another
from ridgewind.formats.common.quantities import DIRECTION, HUB_HEIGHT, SPEED, Quantity, X, Y
from ridgewind.formats.common.source import Preview, Source

_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.](\d\d?|[A-Za-z]{3})[-/.]\d{2,4})([ T,]|$)"
    r"|(19|20)\d\d(0[1-9]|1[012])[0-3]\d(:?\d\d){0,3}$"
)
_MOST_ANSWERS = 4
FREQUENCY_MATRIX = (
    "it has a row or a column for each sector of the wind, as a table of frequencies by speed does, and that "
    'form is not read. Give each cell a row, under "direction_deg", "speed_ms" and "probability"; '
    "or save it as a WAsP .tab file."
)


def values_of(preview: Preview) -> Floats:
    """[column, row] of the first rows, with NaN for what is no number."""
    width = len(preview.headings)
    return numbers.columns_of([(row + [""] * width)[:width] for row in preview.rows])


def dated_columns(preview: Preview) -> list[int]:
    rows = preview.rows[:20]
    return [
        index
        for index in range(len(preview.headings))
        if 2 * sum(index < len(row) and bool(_DATE.match(row[index].strip())) for row in rows) > len(rows)
    ]


def distinct_rows(preview: Preview, indices: Sequence[int]) -> int:
    """Among the first, by these columns."""
    return len({tuple(row[index] for index in indices if index < len(row)) for row in preview.rows})


def are_places(preview: Preview, indices: Sequence[int]) -> bool:
    """And not the one place of a record, in each of its rows or in a note above them."""
    rows = preview.rows
    figures = sum(any(re.search(r"\d", cell) for cell in row[indices[0] :][:1]) for row in rows)
    return len(rows) <= 3 or (distinct_rows(preview, indices) > 1 and 2 * figures > len(rows))


def is_frequency_matrix(preview: Preview) -> bool:
    """The sectors of a whole circle run down its first column or along its top."""
    rows = [preview.headings, *preview.rows] if any(preview.headings) else preview.rows
    if not 4 < len(rows) < 100 or len(rows[0]) < 5:
        return False
    return _are_sectors(rows[0]) or _are_sectors([row[0] for row in rows if row])


def _are_sectors(cells: list[str]) -> bool:
    bearings = []
    for cell in cells:
        with suppress(ValueError):
            bearings.append(angles.bearing(cell.strip()) % 360)
    steps = np.diff(np.unique(bearings))
    return (
        len(bearings) >= max(8, len(cells) - 3)
        and len(steps) > 6
        and bool(np.allclose(steps, 360 / (len(steps) + 1)))
    )


def is_counter(values: Floats) -> bool:
    return len(values) > 2 and bool(np.all(np.diff(np.sort(values)) == 1)) and values.min() in (0, 1)


def _readings(values: Floats) -> Floats:
    """Without gaps and loggers' marks. Empty if those are most of it, or if it only counts."""
    kept = values[(values > -90) & (np.abs(values - 999) > 10) & (values < 9000)]
    is_varied = len(np.unique(kept)) >= min(5, len(values)) and 2 * len(kept) > len(values)
    is_clock = (
        len(kept) > 5 and np.mean(np.diff(kept) == np.median(np.diff(kept))) > 0.8 and not np.any(kept % 1)
    )
    return kept if is_varied and not is_clock else kept[:0]


def _are_speeds(values: Floats) -> bool:
    kept = _readings(values)
    return (
        len(kept) > 0 and kept.min() >= 0 and kept.max() <= 60 and 1 < kept.mean() < min(25, 8 * kept.std())
    )


def _are_directions(values: Floats) -> bool:
    kept = _readings(values)
    return len(kept) > 0 and kept.min() >= 0 and 110 < kept.max() <= 360


def _are_coordinates(values: Floats) -> bool:
    """Of a projected system: large, and close together."""
    is_large = np.all((np.abs(values) > 10_000) & (np.abs(values) < 2e7))
    return bool(is_large and 0 < np.ptp(values) < 300_000) and not np.all(np.diff(values) == 1)


def _are_hub_heights(values: Floats) -> bool:
    """Towers come in few sizes."""
    return bool(np.all((values >= 20) & (values <= 250))) and len(np.unique(values)) <= max(
        2, len(values) // 3
    )


_LOOKS: dict[Quantity, Callable[[Floats], bool]] = {
    SPEED: _are_speeds,
    DIRECTION: _are_directions,
    HUB_HEIGHT: _are_hub_heights,
    X: _are_coordinates,
    Y: _are_coordinates,
}


def _free_columns(preview: Preview, quantity: Quantity, taken: Sequence[int]) -> list[int]:
    """Those that are not known to hold something else."""
    barred = {*taken, *dated_columns(preview)}
    return [
        index
        for index, heading in enumerate(preview.headings)
        if index not in barred and not names_another(heading[:200], quantity)
    ]


def likely_columns(preview: Preview, quantity: Quantity, taken: Sequence[int] = ()) -> list[int]:
    if quantity not in _LOOKS or not preview.rows:
        return []
    values = values_of(preview)
    return [index for index in _free_columns(preview, quantity, taken) if _LOOKS[quantity](values[index])]


def headings_found(preview: Preview) -> str:
    """A clause."""
    names = [heading[:40] for heading in preview.headings if heading]
    return (
        f"its columns are headed {listed(names)}"
        if names
        else f"its {len(preview.headings)} columns have no headings"
    )


def ask_for_columns(
    source: Source, finding: str, missing: Sequence[Quantity], taken: Sequence[int]
) -> InputError:
    """Columns are advised only where their values suit them, and leave no doubt which is which."""
    if len(set(range(len(source.preview.headings))) - {*taken, *dated_columns(source.preview)}) < len(
        missing
    ):
        return source.fault(finding)  # no correction could help
    likely = [likely_columns(source.preview, quantity, taken) for quantity in missing]
    ways = [way for way in islice(product(*likely), 100) if len(set(way)) == len(way)]
    if tuple(missing) == (X, Y):
        ways = [way for way in ways if way[0] < way[1]]
    answers = [
        "columns = { "
        + ", ".join(f"{one.key} = {at + 1}" for one, at in zip(missing, way, strict=True))
        + " }"
        for way in ways
    ]
    hints = [
        f"column {' or '.join(str(index + 1) for index in indices)} could hold the {quantity.key}"
        for quantity, indices in zip(missing, likely, strict=True)
        if 0 < len(indices) <= _MOST_ANSWERS and ways and quantity not in (X, Y)
    ]
    return source.question(
        finding + (f" By the values, {' and '.join(hints)}." if hints else ""),
        *answers * (len(answers) == 1),
        otherwise=f"columns, giving the heading or the number for {' and '.join(one.key for one in missing)}",
    )
