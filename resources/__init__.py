"""Files that ship with Ridgewind: the example site and the turbine library."""

from pathlib import Path

EXAMPLE = Path(__file__).parent / "example"
TURBINES = Path(__file__).parent / "turbines"
