"""What the benchmarks share. Their reference data is public, but is not part of this project."""

import atexit
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("RIDGEWIND_REFERENCE_DATA", ROOT.parent / "shared" / "data"))


def require_data():
    if not DATA.is_dir():
        sys.exit(f"No reference data in {DATA}. Set RIDGEWIND_REFERENCE_DATA; see docs/validation.md.")


def empty_cache():
    """So that flow is solved, not read."""
    os.environ["RIDGEWIND_CACHE"] = folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder)


def read_csv(path):
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


def panels(columns, rows=1, size=(3.6, 3.0), **options):
    figure = Figure(figsize=(size[0] * columns, size[1] * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options).ravel()


def save_plot(figure, name):
    path = ROOT / "docs" / "images" / name
    path.parent.mkdir(exist_ok=True)
    figure.savefig(path, dpi=90)
    print(f"Wrote docs/images/{name}")
