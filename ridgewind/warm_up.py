"""Compiles the engine's kernels into their cache on disk. The window runs this as a process of its own.

In a thread, the compiler would hold the interpreter's lock against the window, and could not be stopped.
"""

import hashlib
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import numba

import engine
from engine.jit import CACHE_FOLDER
from engine.work import finish
from ridgewind.example import example_project
from ridgewind.inputs import Inputs, threads
from ridgewind.maps.wind import FlowCase, wake_layer
from ridgewind.study import search_steps
from ridgewind.workbench import Drag, Workbench

_SMALL = {
    "wind.illustrative": None,
    "wind.cases": [[0, 8, 0.5], [90, 9, 0.5]],
    "optimize.count": 3,
    "optimize.mesh_spacing": 500,
}


def _marker() -> Path:
    """Named after all that numba itself checks before it trusts its cache."""
    sources = [(path, path.stat().st_mtime) for path in sorted(Path(engine.__file__).parent.rglob("*.py"))]
    name = hashlib.sha256(repr((sys.version, numba.__version__, sources)).encode()).hexdigest()[:16]
    return Path(CACHE_FOLDER, f"{name}.complete")


def is_needed() -> bool:
    """False too where there is no cache to compile into."""
    with suppress(OSError):
        Path(CACHE_FOLDER).mkdir(parents=True, exist_ok=True)
    return os.access(CACHE_FOLDER, os.W_OK) and not _marker().exists()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, threads(1) as executor:
        os.environ["RIDGEWIND_CACHE"] = folder
        inputs = Inputs.load(example_project(folder).changed(_SMALL))
        *_, last = search_steps(inputs, [], executor)
        bench = finish(Workbench.build(inputs, executor))
        Drag(bench, last.layout, 0, last.result)
        finish(wake_layer(inputs, *bench.holding(last.layout), FlowCase(0, 8), 100))
    _marker().touch()


if __name__ == "__main__":
    main()
