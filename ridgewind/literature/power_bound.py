"""An upper bound on the power of any layout on a square mesh, for wind along its columns.

Each column is given the best arrangement of its turbines, and the wakes between columns are left out.
With a constant thrust, a further wake only ever lowers the power, so no layout can exceed the bound.
"""

import tempfile
from itertools import product
from pathlib import Path

import numpy as np

from ridgewind.literature.case import Runner, csv_text

_COLUMNS_PER_FARM = 64  # keeps each evaluation within the limits on a site's size and its turbines
_MWH_PER_KW = 8.76  # in a year


def power_bound_kw(runner: Runner, *, turbines: int, cells: int, cell_m: float) -> float:
    """For a mesh of `cells` × `cells`, and a project whose wind is from the north."""
    column_kw = _best_columns_kw(runner, cells, cell_m)
    farm_kw = {0: 0.0}  # by the number of turbines in the columns so far
    for _ in range(cells):
        wider: dict[int, float] = {}
        for (before, before_kw), (added, added_kw) in product(farm_kw.items(), enumerate(column_kw)):
            wider[before + added] = max(wider.get(before + added, 0.0), before_kw + added_kw)
        farm_kw = wider
    return farm_kw[turbines]


def _best_columns_kw(runner: Runner, cells: int, cell_m: float) -> list[float]:
    """The most that a column can give with 0, 1, ... turbines, from every arrangement of them."""
    # Moving a whole column changes nothing, so its first cell can always be taken.
    arrangements = np.array([(True, *rest) for rest in product((False, True), repeat=cells - 1)])
    runner = runner.changed({"site.boundary": None})
    best_kw = np.zeros(cells + 1)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        layout = Path(folder, "columns.csv")
        for first in range(0, len(arrangements), _COLUMNS_PER_FARM):
            column, row = np.nonzero(arrangements[first : first + _COLUMNS_PER_FARM])
            # The columns stand as far apart as the mesh is long, where no wake reaches.
            layout.write_text(
                csv_text("x,y", zip(column * cells * cell_m, row * cell_m, strict=True)), "utf-8"
            )
            power_kw = [turbine.aep_mwh / _MWH_PER_KW for turbine in runner.evaluate(str(layout)).turbines]
            np.maximum.at(best_kw, np.bincount(column), np.bincount(column, power_kw))
    return best_kw.tolist()
