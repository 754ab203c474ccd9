"""Files that ship with Ridgewind: the example site, the turbine library, icons and the report's template."""

from pathlib import Path

WIND_SOURCES = Path(__file__).with_name("wind_sources.toml")
EXAMPLE = Path(__file__).parent / "example"
ICONS = Path(__file__).parent / "icons"
REPORT = Path(__file__).parent / "report.html"
TURBINES = Path(__file__).parent / "turbines"
