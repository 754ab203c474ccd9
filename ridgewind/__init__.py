"""Ridgewind places wind turbines on real terrain.

The names below are the public interface, which docs/python.md describes. Everything else in this
and the other packages may change.
"""

import terrain  # noqa: F401  (mends the environment before rasterio and pyproj read it)
from ridgewind.base.errors import InputError
from ridgewind.interactive.inspection import Inspection, inspect
from ridgewind.outputs.export import export
from ridgewind.project.example import example_project
from ridgewind.project.file import Project, load_project, new_project
from ridgewind.project.losses import TYPICAL_LOSSES
from ridgewind.studies.results import FlowResult, Result, Step
from ridgewind.studies.run import evaluate, evaluate_steps, flow, optimize, optimize_steps

__all__ = [
    "TYPICAL_LOSSES",
    "FlowResult",
    "InputError",
    "Inspection",
    "Project",
    "Result",
    "Step",
    "evaluate",
    "evaluate_steps",
    "example_project",
    "export",
    "flow",
    "inspect",
    "load_project",
    "new_project",
    "optimize",
    "optimize_steps",
]
