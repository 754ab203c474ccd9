"""Ridgewind beside PyWake, FLORIS and TOPFARM, each on the same single core. Needs Linux.

A time is the median of runs that the sides take in turn, after a warm-up for each. Starting Python,
importing and compiling are left out. OpenFOAM has a command of its own: benchmarks.rivals.openfoam.
"""

import argparse
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.common import ROOT, chosen, require_data
from benchmarks.rivals import evaluation, searches
from benchmarks.rivals.timing import restart_on_one_core, rivals_in


class Part(NamedTuple):
    run: Callable
    runs: int


PARTS = {
    "pywake": Part(evaluation.beside_pywake, runs=9),
    "particles": Part(evaluation.particles_beside_niayifar, runs=9),
    "floris": Part(evaluation.beside_floris, runs=3),
    "iea-64": Part(searches.iea_case_1, runs=3),
    "smart-start-100": Part(partial(searches.smart_start, mesh_m=100), runs=3),
    "smart-start-50": Part(partial(searches.smart_start, mesh_m=50), runs=3),
}


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks.rivals", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument(
        "--environment",
        type=Path,
        default=ROOT / ".venv-rivals",
        help="the other tools' virtual environment, which is made if it is missing (.venv-rivals)",
    )
    parser.add_argument("--runs", type=int, help="in place of each part's own; 0 times only the warm-up")
    options = parser.parse_args()
    parts = chosen(PARTS, options.parts)
    require_data()
    restart_on_one_core()
    for name, part in parts.items():
        runs = part.runs if options.runs is None else options.runs
        print(f"{name}: one core, median of {runs} runs", flush=True)
        with (
            tempfile.TemporaryDirectory() as folder,
            rivals_in(options.environment.absolute(), folder) as theirs,
        ):
            part.run(theirs, Path(folder), runs)


if __name__ == "__main__":
    main()
