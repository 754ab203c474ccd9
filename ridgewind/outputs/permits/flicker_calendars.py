"""Draws the days and times at which receptors get shadow."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from engine.arrays import Ints
from engine.permits.flicker.sun import DAYS, MINUTES_PER_DAY, month_of
from ridgewind.maps.colours import NEIGHBOUR, SERIES
from ridgewind.outputs.map_image import png_of
from ridgewind.studies.permits.flicker_results import Calendar

_COLOURS = {"Our turbines": SERIES[0], "Cleared by stops": SERIES[1], "Neighbours' turbines": NEIGHBOUR}
_COLUMNS = 3
_WIDTH, _ROW_HEIGHT, _LEGEND_HEIGHT = 10.0, 2.0, 0.3  # inches
# From one panel to the next. All share one pair of axes, which is much faster to draw than one for each.
_PITCH = np.array([DAYS + 52, 1.3])
_LONGEST_NAME = 40


def calendars_png(named: Sequence[tuple[str, Calendar]], our_count: int, shows_stops: bool) -> bytes:
    rows = math.ceil(len(named) / _COLUMNS)
    height = rows * _ROW_HEIGHT + _LEGEND_HEIGHT
    figure = Figure(figsize=(_WIDTH, height))
    axes = figure.add_axes((0, _LEGEND_HEIGHT / height, 1, 1 - _LEGEND_HEIGHT / height))
    axes.set(xlim=(-42, _COLUMNS * _PITCH[0] - 42), ylim=(1.17 - rows * _PITCH[1], 1.17))
    axes.set_axis_off()
    used = set()
    for index, (name, calendar) in enumerate(named):
        left, bottom = (_PITCH * (index % _COLUMNS, -(index // _COLUMNS))).tolist()
        clock = calendar.minute % MINUTES_PER_DAY
        first_hour, last_hour = int(clock.min()) // 60, int(clock.max()) // 60 + 1
        _frame(axes, name, left, bottom, first_hour, last_hour)
        is_ours, is_stopped = calendar.tower < our_count, calendar.is_stopped & shows_stops
        left_over = np.unique(calendar.minute[~is_stopped])
        ours = np.unique(calendar.minute[is_ours & ~is_stopped])
        kinds = ours, np.setdiff1d(calendar.minute, left_over), np.setdiff1d(left_over, ours)
        for (label, colour), minutes in zip(_COLOURS.items(), kinds, strict=True):
            if len(minutes):
                day, start, end = _runs(minutes)
                x = left + np.column_stack([day, day + 1, day + 1, day])
                y = bottom + (np.column_stack([start, start, end, end]) / 60 - first_hour) / (
                    last_hour - first_hour
                )
                axes.add_collection(
                    PolyCollection(list(np.dstack([x, y])), color=colour, lw=0.3), autolim=False
                )
                used.add(label)
    patches = [Patch(color=colour, label=label) for label, colour in _COLOURS.items() if label in used]
    figure.legend(handles=patches, loc="lower center", ncols=len(patches), frameon=False, fontsize=9)
    return png_of(figure)


def _runs(minutes: Ints) -> tuple[Ints, Ints, Ints]:
    """The day, the start and the end of each spell of shadow."""
    first = np.flatnonzero((np.diff(minutes, prepend=-2) > 1) | (minutes % MINUTES_PER_DAY == 0))
    day, start = np.divmod(minutes[first], MINUTES_PER_DAY)
    return day, start, start + np.diff(first, append=len(minutes))


def _frame(axes: Axes, name: str, left: float, bottom: float, first_hour: int, last_hour: int) -> None:
    months = np.flatnonzero(np.diff(month_of(np.arange(DAYS) * MINUTES_PER_DAY), prepend=-1))
    hours = np.arange(first_hour, last_hour + 1, math.ceil((last_hour - first_hour) / 4))
    heights = bottom + (hours - first_hour) / (last_hour - first_hour)
    upright = [
        point
        for day in [*months, DAYS]
        for point in ((left + day, bottom), (left + day, bottom + 1), (np.nan,) * 2)
    ]
    level = [point for y in [*heights, bottom + 1] for point in ((left, y), (left + DAYS, y), (np.nan,) * 2)]
    axes.plot(*np.transpose(upright + level), color="#d0d0d0", lw=0.6, zorder=0)
    for day, month in zip(months[::3], ("Jan", "Apr", "Jul", "Oct"), strict=True):
        axes.text(left + day + 15, bottom - 0.02, month, size=8, ha="center", va="top")
    for hour, y in zip(hours, heights, strict=True):
        axes.text(left - 4, y, f"{hour:02d}:00", size=8, ha="right", va="center")
    title = name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
    axes.text(left, bottom + 1.03, title, size=9, weight="bold", va="bottom", parse_math=False)
